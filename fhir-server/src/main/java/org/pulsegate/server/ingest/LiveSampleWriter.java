package org.pulsegate.server.ingest;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.ingest.Source;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.DeviceSession;
import org.pulsegate.persistence.association.DeviceSessionRepository;
import org.pulsegate.persistence.samples.ChunkRepository;
import org.pulsegate.server.association.AttributionService;
import org.pulsegate.server.audit.AuditAction;
import org.pulsegate.server.audit.AuditCounter;
import org.pulsegate.server.identity.Caller;
import org.pulsegate.server.store.ResourceRegistrar;
import org.pulsegate.server.support.ConflictException;

/** Stores live samples, from an agent or an HL7 message, with what their sender says of them. */
@ApplicationScoped
public class LiveSampleWriter {
  /** After a longer silence, even the same patient starts afresh. */
  private static final long LONGEST_PAUSE_US = 86_400 * Span.SECOND_US;

  /** The step that an agent's clock can make between two batches that follow each other. */
  private static final long DRIFT_US = 10_000;

  /** A monitor's messages of waves and of numerics overtake each other by about this much. */
  private static final long DISORDER_US = 5 * Span.SECOND_US;

  /** What a sender says of its samples. The patient and the bed are null where it names none. */
  public record Claim(
      Caller sender, Source source, @Nullable String patientId, @Nullable String bed) {
    boolean fits(DeviceSession session) {
      return Objects.equals(session.patientId(), patientId)
          && (Objects.equals(session.bed(), bed) || (bed == null && patientId != null))
          && session.isSimulated() == source.simulated()
          && isCompatible(session.serial(), source.serial())
          && isCompatible(session.firmware(), source.firmware());
    }

    /** Counts a batch or a message for the audit trail. */
    void count(AuditCounter auditCounter) {
      auditCounter.add(
          sender,
          AuditAction.INGEST,
          Objects.toString(patientId, ""),
          "Device/" + source.deviceId(),
          1);
    }

    /** A monitor that names one patient throughout has only moved with them. */
    private boolean contradicts(DeviceSession session) {
      return session.patientId() != null
          ? !session.patientId().equals(patientId)
          : session.bed() != null && bed != null && !bed.equals(session.bed());
    }

    private static boolean isCompatible(String known, String said) {
      return known.isEmpty() || said.isEmpty() || known.equals(said);
    }
  }

  @Inject private ChunkRepository chunks;
  @Inject private DeviceSessionRepository deviceSessions;
  @Inject private AttributionService attributions;
  @Inject private ResourceRegistrar registrar;
  @Inject private AuditCounter auditCounter;

  /**
   * Tells whether all chunks were new; those that are stored already change nothing. The caller
   * holds {@link DeviceSessionRepository#lockDevice}.
   */
  public boolean store(Claim claim, List<Chunk> given) {
    claim.count(auditCounter);
    List<Chunk> added = chunks.add(claim.source().deviceId(), given);
    added.stream().map(Chunk::span).reduce(Span::hull).ifPresent(span -> place(claim, span));
    return added.size() == given.size();
  }

  /** Whether a span overlaps a session of which the sender said something else. */
  public boolean isTaken(Claim claim, Span span) {
    return deviceSessions.of(claim.source().deviceId(), span, 1).stream()
        .anyMatch(session -> !claim.fits(session));
  }

  /** Puts new samples into the session that they continue, or into a new one. */
  private void place(Claim claim, Span span) {
    DeviceSession last =
        deviceSessions.latest(claim.source().deviceId(), span.endUs()).orElse(null);
    boolean overlaps = last != null && last.span().overlaps(span);
    if (last != null && overlaps && !claim.fits(last)) {
      resolveOverlap(last, claim, span);
    } else if (last != null
        && claim.fits(last)
        && span.startUs() - last.span().endUs()
            <= (last.isClosed() ? DRIFT_US : LONGEST_PAUSE_US)) {
      join(last, claim, span);
    } else {
      begin(last, claim, span);
    }
  }

  private void join(DeviceSession session, Claim claim, Span span) {
    Span own = new Span(Math.max(span.startUs(), session.span().startUs()), span.endUs());
    session.resize(session.span().hull(own));
    recordSamples(session, claim, own, false);
    if (own.startUs() > span.startUs()) {
      place(claim, new Span(span.startUs(), own.startUs()));
    }
  }

  private void begin(@Nullable DeviceSession last, Claim claim, Span span) {
    String deviceId = claim.source().deviceId();
    if (last != null && !last.isClosed()) {
      last.close();
      attributions.reconcile(last, null);
    }
    DeviceSession next =
        deviceSessions.of(deviceId, new Span(span.endUs(), span.endUs() + DISORDER_US), 1).stream()
            .filter(
                later -> claim.fits(later) && later.span().lengthS() < Span.seconds(DISORDER_US))
            .filter(later -> deviceSessions.of(deviceId, span.hull(later.span()), 2).size() == 1)
            .findFirst()
            .orElse(null);
    if (next != null) {
      // That session has only just begun, so it can begin a moment earlier at no cost to any
      // result.
      next.resize(span.hull(next.span()));
      attributions.restart(next);
    } else {
      next =
          new DeviceSession(
              deviceId, span, claim.patientId(), claim.bed(), claim.source().simulated());
      deviceSessions.add(next);
    }
    recordSamples(next, claim, span, true);
  }

  /**
   * Places samples that overlap a session with another claim. When a monitor is given a patient,
   * moves with one, or is put in demonstration mode, its messages disagree for a moment; any other
   * overlap is refused.
   */
  private void resolveOverlap(DeviceSession last, Claim claim, Span span) {
    Span old = last.span();
    if (claim.contradicts(last) || old.endUs() - span.startUs() > DISORDER_US) {
      throw new ConflictException(
          "the samples from %s overlap the time until %s that Device/%s spent %s"
              .formatted(
                  Span.instant(span.startUs()),
                  Span.instant(old.endUs()),
                  last.deviceId(),
                  last.patientId() != null
                      ? "on Patient/" + last.patientId()
                      : last.bed() != null ? "at bed " + last.bed() : "on no patient"));
    }
    if (claim.source().simulated() && !last.isSimulated()) {
      if (old.startUs() < span.startUs()) {
        last.resize(new Span(old.startUs(), span.startUs()));
      } else {
        last.markSimulated();
      }
      attributions.reconcile(last, null);
      place(claim, span);
      return;
    }
    attributions.reconcile(last, span);
    if (span.startUs() < old.startUs()) {
      place(claim, new Span(span.startUs(), old.startUs()));
    }
    if (span.endUs() > old.endUs()) {
      place(claim, new Span(old.endUs(), span.endUs()));
    }
  }

  private void recordSamples(DeviceSession session, Claim claim, Span samples, boolean begun) {
    Source source = claim.source();
    session.receive(Span.micros(Instant.now()));
    session.addTransport(
        new DeviceSession.Transport(samples.startUs(), claim.sender().name(), source.software()));
    boolean identityChanged =
        session.updateIdentity(source.model(), source.serial(), source.firmware());
    if (begun && claim.patientId() != null) {
      registrar.registerPatient(claim.patientId(), source.simulated());
    }
    if ((identityChanged || begun)
        && deviceSessions.latest(source.deviceId(), Span.micros(Instant.now())).stream()
            .noneMatch(newest -> newest.span().startUs() > session.span().startUs())) {
      registrar.describe(source.with(source.simulated(), session.serial(), session.firmware()));
    }
    if (attributions.reconcile(session, samples) || begun) {
      attributions.publishPlace(source.deviceId());
    }
  }
}
