package org.pulsegate.server.association;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.AdmissionRepository;
import org.pulsegate.persistence.association.Association;
import org.pulsegate.persistence.association.AssociationRepository;
import org.pulsegate.persistence.association.DeviceSession;
import org.pulsegate.persistence.association.DeviceSessionRepository;
import org.pulsegate.persistence.ingest.BatchAppender;
import org.pulsegate.persistence.retention.SampleExpiry;
import org.pulsegate.server.audit.AuditAction;
import org.pulsegate.server.audit.AuditRecorder;
import org.pulsegate.server.identity.Caller;
import org.pulsegate.server.store.ResourceRegistrar;

/**
 * Keeps the associations equal to what {@link AttributionRules} says. The caller holds a lock of
 * the sightings.
 */
@ApplicationScoped
public class AttributionService {
  @Inject private AttributionRules attributionRules;
  @Inject private AssociationRepository associations;
  @Inject private DeviceSessionRepository deviceSessions;
  @Inject private ResourceRegistrar registrar;
  @Inject private ImportedEntries given;
  @Inject private AuditRecorder audit;
  @Inject private BatchAppender appender;
  @Inject private AdmissionRepository admissions;
  @Inject private SampleExpiry expiries;

  /**
   * Brings a sighting's associations up to date, and tells whether any began or ended.
   *
   * @param samples the span of those that were just stored, if any were
   */
  public boolean settle(DeviceSession session, @Nullable Span samples) {
    appender.end(session.deviceId());
    List<Association> stale = new ArrayList<>(associations.of(session));
    boolean changed = false;
    for (AttributedPeriod period : stretches(session, stale)) {
      Span span = period.span();
      boolean closed = session.isClosed() || span.endUs() < session.span().endUs();
      Association kept =
          stale.stream()
              .filter(old -> old.span().startUs() == span.startUs() && isFor(old, period, session))
              .findFirst()
              .orElse(null);
      if (kept == null) {
        Association added =
            new Association(session, Objects.requireNonNull(period.patientId()), span);
        added.setClosed(closed);
        associations.add(added);
        note(added, "began at " + Span.instant(span.startUs()) + ", basis " + period.basis().id());
        given.replace(added, session.entries());
        changed = true;
        continue;
      }
      stale.remove(kept);
      if (closed && (!span.equals(kept.span()) || !kept.isClosed())) {
        note(kept, "ends at " + Span.instant(span.endUs()));
      }
      changed |= kept.isClosed() != closed;
      kept.setClosed(closed);
      associations.endAt(kept, span.endUs());
      if (samples != null && samples.overlaps(span)) {
        associations.received(kept, Math.max(samples.startUs(), span.startUs()));
      }
    }
    for (Association wrong : stale) {
      associations.retire(wrong);
      note(wrong, "withdrawn, from " + Span.instant(wrong.span().startUs()));
      given.replace(wrong, List.of());
    }
    return changed || !stale.isEmpty();
  }

  /** Drops the associations of a sighting that now begins earlier, so that they begin with it. */
  public void restart(DeviceSession session) {
    associations.of(session).forEach(associations::retire);
  }

  /** After a change in who was where. */
  public void settle(List<DeviceSession> concerned) {
    concerned.forEach(session -> settle(session, null));
    concerned.stream().map(DeviceSession::deviceId).distinct().forEach(this::publishPlace);
  }

  /** Says in the Device whom it is on now, and where. */
  public void publishPlace(String deviceId) {
    AttributedPeriod now = present(deviceId);
    registrar.place(deviceId, now.patientId(), now.bed());
  }

  /** Whose the device's next sample would be, or whose a recording is. */
  public AttributedPeriod present(String deviceId) {
    long nowUs = Span.micros(Instant.now());
    // Samples from the future, by a clock that was wrong, say nothing of where the device is now.
    DeviceSession last =
        deviceSessions
            .latest(deviceId, nowUs)
            .or(() -> deviceSessions.latest(deviceId, Long.MAX_VALUE))
            .orElseGet(
                () -> new DeviceSession(deviceId, new Span(nowUs, nowUs + 1), null, null, false));
    long atUs = last.isRecording() ? last.span().startUs() : Math.max(nowUs, last.span().startUs());
    return attributionRules.of(last, new Span(atUs, atUs + 1)).get(0);
  }

  /** The start of a span, until anything that is known so far changes the patient or the bed. */
  public AttributedPeriod first(DeviceSession session, Span span) {
    return attributionRules.of(session, span).get(0);
  }

  /** The periods of a sighting, earliest first. */
  public List<AttributedPeriod> periods(DeviceSession session) {
    return attributionRules.of(session, session.span());
  }

  /**
   * Each patient's unbroken stretches. One is not joined to an association that follows it: that
   * would give the later a new start, and so mark its right results as errors.
   */
  private List<AttributedPeriod> stretches(DeviceSession session, List<Association> existing) {
    List<AttributedPeriod> joined = new ArrayList<>();
    for (AttributedPeriod period : periods(session)) {
      AttributedPeriod last = joined.isEmpty() ? null : joined.get(joined.size() - 1);
      if (last != null && Objects.equals(last.patientId(), period.patientId())) {
        joined.set(joined.size() - 1, within(last, last.span().hull(period.span())));
      } else {
        joined.add(period);
      }
    }
    List<AttributedPeriod> stretches = new ArrayList<>();
    for (AttributedPeriod period :
        joined.stream().filter(one -> one.patientId() != null).toList()) {
      long fromUs = period.span().startUs();
      long endUs = period.span().endUs();
      for (Association old : existing) {
        long startUs = old.span().startUs();
        if (isFor(old, period, session) && startUs > fromUs && startUs < endUs) {
          stretches.add(within(period, new Span(fromUs, startUs)));
          fromUs = startUs;
        } else if (startUs >= fromUs && startUs < endUs && outlivesMerge(old, period)) {
          stretches.add(within(period, new Span(fromUs, startUs)));
          fromUs = Math.min(endUs, old.span().endUs());
          stretches.add(
              new AttributedPeriod(
                  new Span(startUs, fromUs), old.patientId(), period.bed(), period.basis()));
        }
      }
      stretches.add(within(period, new Span(fromUs, endUs)));
    }
    stretches.removeIf(stretch -> stretch.span().startUs() == stretch.span().endUs());
    return stretches;
  }

  /**
   * A merge moves results by deriving them again. Those that cannot be are still that person's, so
   * they stay under the retired id.
   */
  private boolean outlivesMerge(Association old, AttributedPeriod period) {
    return !old.patientId().equals(period.patientId())
        && admissions.survivor(old.patientId()).equals(period.patientId())
        && expiries.hasLostSamples(old.id());
  }

  private void note(Association association, String what) {
    audit.note(
        Caller.server(),
        AuditAction.ASSOCIATION,
        association.patientId(),
        "Device/" + association.deviceId(),
        what);
  }

  private static boolean isFor(
      Association association, AttributedPeriod period, DeviceSession session) {
    return association.patientId().equals(period.patientId())
        && association.isSimulated() == session.isSimulated();
  }

  private static AttributedPeriod within(AttributedPeriod period, Span span) {
    return new AttributedPeriod(span, period.patientId(), period.bed(), period.basis());
  }
}
