package org.pulsegate.server.ingest;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.ingest.Batch;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.Association;
import org.pulsegate.persistence.association.AssociationRepository;
import org.pulsegate.persistence.association.DeviceSession;
import org.pulsegate.persistence.association.DeviceSessionRepository;
import org.pulsegate.persistence.ingest.BatchAppender;
import org.pulsegate.persistence.ingest.SpoolRepository;
import org.pulsegate.persistence.samples.ChunkRepository;
import org.pulsegate.server.alerts.SampleAlertEvaluator;
import org.pulsegate.server.association.AttributedPeriod;
import org.pulsegate.server.association.AttributionService;
import org.pulsegate.server.support.ConflictException;

/** Stores an agent's batch, once, in a transaction of its own. */
@ApplicationScoped
class SingleBatchWriter {
  /** Not stored is a repeat. The course is null where the next batch needs a look too. */
  record Outcome(boolean stored, @Nullable AttributionLease course) {}

  @Inject private ChunkRepository chunks;
  @Inject private DeviceSessionRepository deviceSessions;
  @Inject private LiveSampleWriter samples;
  @Inject private AttributionService attributions;
  @Inject private AssociationRepository associations;
  @Inject private BatchAppender appender;
  @Inject private SpoolRepository spools;
  @Inject private SampleAlertEvaluator watch;

  @Transactional
  Outcome store(LiveSampleWriter.Claim claim, Batch batch, byte[] sha256, long unsentUs) {
    deviceSessions.lockDevice(batch.source().deviceId());
    ChunkRepository.Receipt receipt = chunks.register(batch.stream(), batch.sequence(), sha256);
    if (receipt == ChunkRepository.Receipt.CONFLICT) {
      throw new ConflictException(
          "batch " + batch.sequence() + " of this stream was stored before with other content");
    }
    spools.note(Map.of(batch.source().deviceId(), unsentUs));
    boolean fresh = receipt == ChunkRepository.Receipt.NEW;
    return new Outcome(
        fresh,
        fresh && samples.store(claim, batch.chunks())
            ? course(claim, batch.span(), unsentUs)
            : null);
  }

  /** Null unless a batch's samples are the device's newest, and have a patient. */
  private @Nullable AttributionLease course(
      LiveSampleWriter.Claim claim, Span batch, long unsentUs) {
    long endUs = batch.endUs();
    DeviceSession session =
        deviceSessions.latest(claim.source().deviceId(), Long.MAX_VALUE).orElseThrow();
    Association association =
        associations.of(session).stream().reduce((earlier, later) -> later).orElse(null);
    // Beds that began together must not all come back here together.
    long lengthUs =
        ThreadLocalRandom.current()
            .nextLong(AttributionLease.LONGEST_US / 2, AttributionLease.LONGEST_US);
    AttributedPeriod then = attributions.first(session, new Span(endUs - 1, endUs + lengthUs));
    if (association == null
        || association.isClosed()
        || association.span().endUs() != endUs
        || !claim.fits(session)
        || !association.patientId().equals(then.patientId())
        || !isStillSo(then, session.deviceId())) {
      return null;
    }
    long fromUs =
        unsentUs < endUs
            ? AttributionLease.earliestUs(batch, unsentUs)
            : endUs - SpoolRepository.SKEW_US;
    Span span = new Span(Math.max(association.span().startUs() + 1, fromUs), then.span().endUs());
    return appender
        .begin(association)
        .map(
            lease ->
                new AttributionLease(
                    lease, claim, span, watch.calm(association), System.nanoTime()))
        .orElse(null);
  }

  /** Alert limits are those of the ward where the device is now, and a course keeps them. */
  private boolean isStillSo(AttributedPeriod then, String deviceId) {
    AttributedPeriod now = attributions.present(deviceId);
    return Objects.equals(now.patientId(), then.patientId())
        && Objects.equals(now.bed(), then.bed());
  }
}
