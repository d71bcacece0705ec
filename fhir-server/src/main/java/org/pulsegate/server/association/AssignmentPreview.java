package org.pulsegate.server.association;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.analysis.Ticks;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.Assignment;
import org.pulsegate.persistence.association.Association;
import org.pulsegate.persistence.association.AssociationCounts;
import org.pulsegate.persistence.association.AssociationRepository;
import org.pulsegate.persistence.association.DeviceSession;
import org.pulsegate.persistence.association.DeviceSessionRepository;
import org.pulsegate.persistence.retention.SampleExpiry;

/** Says what an assignment would move, and changes nothing. */
@ApplicationScoped
public class AssignmentPreview {
  /**
   * A time that changes hands. A patient is null for nobody.
   *
   * @param span ends at the largest long if it goes on
   */
  public record Move(Span span, @Nullable String from, @Nullable String to) {}

  /**
   * Stored samples that change hands, and what the patient who loses them has of that time.
   *
   * @param laterResults those after it, which stay that patient's but are derived afresh
   * @param importedEntries move with a recording
   * @param writtenEntries stay with the patient whom they name
   * @param samplesLost whether some are erased or expired, so that no new results can come of them
   */
  public record Effect(
      Move move,
      long results,
      long alerts,
      long laterResults,
      long importedEntries,
      long writtenEntries,
      boolean samplesLost) {}

  /** What happens to the samples that are stored, and to those that are yet to come. */
  public record Preview(List<Effect> stored, List<Move> coming) {}

  @Inject private AssignmentService assigner;
  @Inject private AttributionRules attributionRules;
  @Inject private DeviceSessionRepository deviceSessions;
  @Inject private AssociationRepository associations;
  @Inject private AssociationCounts counts;
  @Inject private SampleExpiry expiries;

  /** Refuses what {@link AssignmentService#assign} would. */
  @Transactional
  public Preview of(Assignment wanted, boolean correction) {
    assigner.check(wanted);
    String deviceId = wanted.deviceId();
    List<Effect> stored = new ArrayList<>();
    for (DeviceSession session : deviceSessions.of(deviceId, wanted.span(), Integer.MAX_VALUE)) {
      moves(session, session.span(), wanted, correction)
          .forEach(move -> stored.add(effect(session, move)));
    }
    stored.sort(Comparator.comparingLong(effect -> effect.move().span().startUs()));
    DeviceSession silence = new DeviceSession(deviceId, wanted.span(), null, null, false);
    if (!correction) {
      moves(silence, wanted.span(), wanted, false);
    }
    DeviceSession last = deviceSessions.latest(deviceId, Long.MAX_VALUE).orElse(null);
    long fromUs =
        Math.max(wanted.span().startUs(), last == null ? Long.MIN_VALUE : last.span().endUs());
    return new Preview(
        stored,
        fromUs >= wanted.span().endUs() || (last != null && last.isRecording())
            ? List.of()
            : moves(
                Objects.requireNonNullElse(last, silence),
                new Span(fromUs, wanted.span().endUs()),
                wanted,
                true));
  }

  private List<Move> moves(
      DeviceSession session, Span span, Assignment wanted, boolean correction) {
    List<AttributedPeriod> before = attributionRules.of(session, span);
    List<AttributedPeriod> after = attributionRules.of(session, span, List.of(wanted));
    if (!correction) {
      assigner.refuseLosses(before, after, wanted.deviceId());
    }
    return moves(before, after);
  }

  /** Both are of one span, earliest first. */
  static List<Move> moves(List<AttributedPeriod> before, List<AttributedPeriod> after) {
    List<Move> moves = new ArrayList<>();
    for (AttributedPeriod old : before) {
      for (AttributedPeriod now : after) {
        if (!old.span().overlaps(now.span()) || Objects.equals(old.patientId(), now.patientId())) {
          continue;
        }
        long startUs = Math.max(old.span().startUs(), now.span().startUs());
        Move last = moves.isEmpty() ? null : moves.get(moves.size() - 1);
        if (last != null
            && last.equals(
                new Move(
                    new Span(last.span().startUs(), startUs), old.patientId(), now.patientId()))) {
          startUs = moves.remove(moves.size() - 1).span().startUs();
        }
        moves.add(
            new Move(
                new Span(startUs, Math.min(old.span().endUs(), now.span().endUs())),
                old.patientId(),
                now.patientId()));
      }
    }
    return moves;
  }

  private Effect effect(DeviceSession session, Move move) {
    Span span = move.span();
    long results = 0;
    long alerts = 0;
    long laterResults = 0;
    boolean lost = false;
    for (Association one : associations.of(session)) {
      if (one.span().overlaps(span)) {
        long originUs = one.span().startUs();
        long toTick =
            span.endUs() < one.span().endUs() ? Ticks.at(span.endUs() - originUs) : Long.MAX_VALUE;
        results += counts.results(one.id(), Ticks.at(span.startUs() - originUs), toTick);
        laterResults += counts.results(one.id(), toTick, Long.MAX_VALUE);
        alerts += counts.alerts(one.id(), span);
        lost |= expiries.hasLostSamples(one.id());
      }
    }
    String loser = move.from();
    return new Effect(
        move,
        results,
        alerts,
        laterResults,
        session.entries().size(),
        loser == null ? 0 : counts.writtenEntries(loser, span),
        lost);
  }
}
