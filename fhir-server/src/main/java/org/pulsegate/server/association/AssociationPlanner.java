package org.pulsegate.server.association;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.BiPredicate;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.Association;
import org.pulsegate.persistence.association.DeviceSession;
import org.pulsegate.server.association.AttributedPeriod.Basis;

/**
 * Compares the periods that a session should have with the associations that it has, and changes
 * nothing. An association's ticks count from its start, so it is kept only if its start and its
 * patient stay the same.
 */
final class AssociationPlanner {
  /** What to do about one association. */
  sealed interface Step {}

  /** Adds an association. */
  record Create(String patientId, Span span, boolean closed, Basis basis) implements Step {}

  /** Keeps an association, whose end may move either way. */
  record Keep(Association association, Span span, boolean closed) implements Step {}

  /** Withdraws an association with all its results. */
  record Retire(Association association) implements Step {}

  private AssociationPlanner() {}

  /**
   * Returns what to create and keep, earliest first, and then what to retire.
   *
   * @param periods those of the whole session, earliest first
   * @param existing the session's associations, earliest first
   * @param outlivesMerge whether an association stays under its retired id although its samples are
   *     now the given patient's
   */
  static List<Step> plan(
      DeviceSession session,
      List<AttributedPeriod> periods,
      List<Association> existing,
      BiPredicate<Association, String> outlivesMerge) {
    List<Association> unmatched = new ArrayList<>(existing);
    List<Step> steps = new ArrayList<>();
    for (AttributedPeriod period : joinedByPatient(periods)) {
      for (AttributedPeriod part : split(session, period, existing, outlivesMerge)) {
        Span span = part.span();
        boolean closed = session.isClosed() || span.endUs() < session.span().endUs();
        Association match =
            unmatched.stream()
                .filter(old -> old.span().startUs() == span.startUs() && isFor(old, part, session))
                .findFirst()
                .orElse(null);
        if (match == null) {
          steps.add(
              new Create(Objects.requireNonNull(part.patientId()), span, closed, part.basis()));
        } else {
          unmatched.remove(match);
          steps.add(new Keep(match, span, closed));
        }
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
   * Splits a patient's period where one of their associations begins, and around one that outlives
   * a merge. Otherwise that association would get a new start, and its correct results would be
   * marked as errors.
   */
  private static List<AttributedPeriod> split(
      DeviceSession session,
      AttributedPeriod period,
      List<Association> existing,
      BiPredicate<Association, String> outlivesMerge) {
    String patientId = Objects.requireNonNull(period.patientId());
    List<AttributedPeriod> parts = new ArrayList<>();
    long fromUs = period.span().startUs();
    long endUs = period.span().endUs();
    for (Association old : existing) {
      long startUs = old.span().startUs();
      if (isFor(old, period, session) && startUs > fromUs && startUs < endUs) {
        parts.add(period.during(new Span(fromUs, startUs)));
        fromUs = startUs;
      } else if (startUs >= fromUs
          && startUs < endUs
          && !old.patientId().equals(patientId)
          && outlivesMerge.test(old, patientId)) {
        parts.add(period.during(new Span(fromUs, startUs)));
        fromUs = Math.min(endUs, old.span().endUs());
        parts.add(
            new AttributedPeriod(
                new Span(startUs, fromUs), old.patientId(), period.bed(), period.basis()));
      }
    }
    parts.add(period.during(new Span(fromUs, endUs)));
    parts.removeIf(part -> part.span().startUs() == part.span().endUs());
    return parts;
  }

  private static boolean isFor(
      Association association, AttributedPeriod period, DeviceSession session) {
    return association.patientId().equals(period.patientId())
        && association.isSimulated() == session.isSimulated();
  }
}
