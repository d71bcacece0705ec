package org.pulsegate.server.association;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.function.LongFunction;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.Association;
import org.pulsegate.persistence.association.DeviceSession;
import org.pulsegate.server.association.AttributedPeriod.Basis;

/**
 * Compares the periods that a session should have with the associations that it has, and changes
 * nothing. An association's ticks count from its start, so it and the ids of its results last as
 * long as a patient's period begins there.
 */
final class AssociationPlanner {
  /** What to do about one association. */
  sealed interface Step {}

  /** Adds an association. */
  record Create(String patientId, Span span, boolean closed, Basis basis) implements Step {}

  /** Keeps an association, whose end may move either way. */
  record Keep(Association association, Span span, boolean closed) implements Step {}

  /** Gives an association to another patient, or puts a retired one back in force. */
  record Move(Association association, String patientId, Span span, boolean closed, Basis basis)
      implements Step {}

  /** Withdraws an association with all its results. */
  record Retire(Association association) implements Step {}

  private AssociationPlanner() {}

  /**
   * Returns what to create, keep and move, earliest first, and then what to retire.
   *
   * @param periods those of the whole session, earliest first
   * @param existing the session's associations, earliest first
   * @param retiredAt gives its retired associations that began at a time, the newest first
   */
  static List<Step> plan(
      DeviceSession session,
      List<AttributedPeriod> periods,
      List<Association> existing,
      LongFunction<List<Association>> retiredAt) {
    List<Association> usable = existing.stream().filter(old -> fits(old, session)).toList();
    List<Association> unmatched = new ArrayList<>(existing);
    List<Step> steps = new ArrayList<>();
    for (AttributedPeriod period : joinedByPatient(periods)) {
      String patientId = Objects.requireNonNull(period.patientId());
      for (Span span : split(period.span(), usable)) {
        boolean closed = session.isClosed() || span.endUs() < session.span().endUs();
        Association match =
            usable.stream()
                .filter(old -> old.span().startUs() == span.startUs())
                .findFirst()
                .orElse(null);
        unmatched.remove(match);
        if (match != null && match.patientId().equals(patientId)) {
          steps.add(new Keep(match, span, closed));
          continue;
        }
        Association moved =
            match != null ? match : revived(retiredAt.apply(span.startUs()), session, patientId);
        steps.add(
            moved == null
                ? new Create(patientId, span, closed, period.basis())
                : new Move(moved, patientId, span, closed, period.basis()));
      }
    }
    unmatched.forEach(old -> steps.add(new Retire(old)));
    return steps;
  }

  /** Joins neighbouring periods of one patient, and leaves out those that are nobody's. */
  private static List<AttributedPeriod> joinedByPatient(List<AttributedPeriod> periods) {
    List<AttributedPeriod> joined = new ArrayList<>();
    for (AttributedPeriod period : periods) {
      AttributedPeriod last = joined.isEmpty() ? null : joined.get(joined.size() - 1);
      if (last != null && Objects.equals(last.patientId(), period.patientId())) {
        joined.set(joined.size() - 1, last.during(last.span().hull(period.span())));
      } else {
        joined.add(period);
      }
    }
    return joined.stream().filter(period -> period.patientId() != null).toList();
  }

  /**
   * Splits a patient's period wherever an association begins, whoever's that was. Otherwise its
   * results would be replaced by ones with other ids.
   */
  private static List<Span> split(Span period, List<Association> existing) {
    List<Span> parts = new ArrayList<>();
    long fromUs = period.startUs();
    for (Association old : existing) {
      long startUs = old.span().startUs();
      if (startUs > fromUs && startUs < period.endUs()) {
        parts.add(new Span(fromUs, startUs));
        fromUs = startUs;
      }
    }
    parts.add(new Span(fromUs, period.endUs()));
    return parts;
  }

  /** Earlier releases may have left several with one start. The patient's own goes first. */
  private static @Nullable Association revived(
      List<Association> retired, DeviceSession session, String patientId) {
    return retired.stream()
        .filter(old -> fits(old, session))
        .min(Comparator.comparing(old -> !old.patientId().equals(patientId)))
        .orElse(null);
  }

  /** Results of test data are never the same results as real ones. */
  private static boolean fits(Association association, DeviceSession session) {
    return association.isSimulated() == session.isSimulated();
  }
}
