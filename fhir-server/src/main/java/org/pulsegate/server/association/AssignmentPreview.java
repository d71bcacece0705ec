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
import org.pulsegate.persistence.association.AdmissionRepository;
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
   * A span whose samples go from one patient to another. Null stands for nobody.
   *
   * @param span ends at {@link Long#MAX_VALUE} if it is open
   */
  public record Move(Span span, @Nullable String from, @Nullable String to) {}

  /**
   * Stored samples that change hands, and what the patient who loses them has of that time.
   *
   * @param laterResults the results after that time, which stay that patient's but are derived
   *     afresh
   * @param importedEntries the entries that move with a recording
   * @param writtenEntries the entries that clients wrote, which stay with the patient whom they
   *     name
   * @param samplesLost whether some samples are erased or expired, so that no new results can come
   *     of them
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

  @Inject private AssignmentService assignmentService;
  @Inject private AttributionLoader loader;
  @Inject private AdmissionRepository admissions;
  @Inject private DeviceSessionRepository deviceSessions;
  @Inject private AssociationRepository associations;
  @Inject private AssociationCounts counts;
  @Inject private SampleExpiry expiries;

  /** Throws for any request that {@link AssignmentService#assign} would refuse. */
  @Transactional
  public Preview of(Assignment wanted, boolean correction) {
    assignmentService.check(wanted);
    String deviceId = wanted.deviceId();
    List<Effect> stored = new ArrayList<>();
    for (DeviceSession session : deviceSessions.of(deviceId, wanted.span(), Integer.MAX_VALUE)) {
      moves(session, session.span(), wanted, correction)
          .forEach(move -> stored.add(effect(session, move)));
    }
    stored.sort(Comparator.comparingLong(effect -> effect.move().span().startUs()));
    DeviceSession emptySession = new DeviceSession(deviceId, wanted.span(), null, null, false);
    if (!correction) {
      // This throws if an earlier assignment gives the time to a patient, even one with no samples.
      moves(emptySession, wanted.span(), wanted, false);
    }
    DeviceSession last = deviceSessions.latest(deviceId, Long.MAX_VALUE).orElse(null);
    long fromUs =
        Math.max(wanted.span().startUs(), last == null ? Long.MIN_VALUE : last.span().endUs());
    return new Preview(
        stored,
        fromUs >= wanted.span().endUs() || (last != null && last.isRecording())
            ? List.of()
            : moves(
                Objects.requireNonNullElse(last, emptySession),
                new Span(fromUs, wanted.span().endUs()),
                wanted,
                true));
  }

  private List<Move> moves(
      DeviceSession session, Span span, Assignment wanted, boolean correction) {
    List<AttributedPeriod> before = loader.periods(session, span);
    List<AttributedPeriod> after = loader.periods(session, span, List.of(wanted));
    if (!correction) {
      AttributionChanges.refuseLosses(before, after, wanted.deviceId(), admissions::survivor);
    }
    return AttributionChanges.moves(before, after);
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
