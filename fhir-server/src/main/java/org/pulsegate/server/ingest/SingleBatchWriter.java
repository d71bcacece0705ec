package org.pulsegate.server.ingest;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.util.Map;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.ingest.Batch;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.Association;
import org.pulsegate.persistence.association.AssociationRepository;
import org.pulsegate.persistence.association.DeviceSession;
import org.pulsegate.persistence.association.DeviceSessionRepository;
import org.pulsegate.persistence.association.LeaseRepository;
import org.pulsegate.persistence.ingest.SpoolRepository;
import org.pulsegate.persistence.samples.ChunkRepository;
import org.pulsegate.server.alerts.SampleAlertEvaluator;
import org.pulsegate.server.association.AttributedPeriod;
import org.pulsegate.server.association.AttributionService;
import org.pulsegate.server.support.ConflictException;

/** Stores an agent's batch, once, in a transaction of its own. */
@ApplicationScoped
class SingleBatchWriter {
  /**
   * What became of a batch.
   *
   * @param stored false for a repeat
   * @param lease null if the next batch must be stored alone too
   */
  record Outcome(boolean stored, @Nullable AttributionLease lease) {}

  @Inject private ChunkRepository chunks;
  @Inject private DeviceSessionRepository deviceSessions;
  @Inject private LiveSampleWriter samples;
  @Inject private AttributionService attributions;
  @Inject private AssociationRepository associations;
  @Inject private LeaseRepository leases;
  @Inject private SpoolRepository spools;
  @Inject private SampleAlertEvaluator sampleAlerts;

  @Transactional
  Outcome store(LiveSampleWriter.Claim claim, Batch batch, byte[] sha256, long unsentUs) {
    deviceSessions.lockDevice(batch.source().deviceId());
    ChunkRepository.Receipt receipt = chunks.register(batch.stream(), batch.sequence(), sha256);
    if (receipt == ChunkRepository.Receipt.CONFLICT) {
      throw new ConflictException(
          "batch " + batch.sequence() + " of this stream was stored before with other content");
    }
    spools.note(Map.of(batch.source().deviceId(), unsentUs));
    boolean isNew = receipt == ChunkRepository.Receipt.NEW;
    return new Outcome(
        isNew,
        isNew && samples.store(claim, batch.chunks())
            ? beginLease(claim, batch.span(), unsentUs)
            : null);
  }

  /** Returns null unless the batch's samples are the device's newest, and have a patient. */
  private @Nullable AttributionLease beginLease(
      LiveSampleWriter.Claim claim, Span batch, long unsentUs) {
    DeviceSession session =
        deviceSessions.latest(claim.source().deviceId(), Long.MAX_VALUE).orElseThrow();
    Association association =
        associations.of(session).stream().reduce((earlier, later) -> later).orElse(null);
    // The length is random so that the leases of beds that began together do not all end together.
    long lengthUs =
        ThreadLocalRandom.current()
            .nextLong(AttributionLease.LONGEST_US / 2, AttributionLease.LONGEST_US);
    AttributedPeriod ahead =
        attributions.first(session, new Span(batch.endUs() - 1, batch.endUs() + lengthUs));
    if (association == null
        || !claim.fits(session)
        || !AttributionLease.mayBegin(association, batch, ahead)
        || !AttributionLease.isCurrent(ahead, attributions.current(session.deviceId()))) {
      return null;
    }
    Span span = AttributionLease.spanFor(association, batch, unsentUs, ahead);
    return leases
        .begin(association)
        .map(
            stored ->
                new AttributionLease(
                    stored, claim, span, sampleAlerts.prefilter(association), System.nanoTime()))
        .orElse(null);
  }
}
