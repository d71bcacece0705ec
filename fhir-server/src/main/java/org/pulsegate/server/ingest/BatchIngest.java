package org.pulsegate.server.ingest;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.time.Instant;
import org.pulsegate.adapters.ingest.Batch;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.Association;
import org.pulsegate.persistence.Associations;
import org.pulsegate.persistence.ChunkStore;
import org.pulsegate.server.store.Catalogue;

/** Stores a live batch, and gives its samples the patient that it names and no other. */
@ApplicationScoped
class BatchIngest {
  /** After a longer silence, even the same patient starts afresh. */
  private static final long LONGEST_PAUSE_US = 86_400 * Span.SECOND_US;

  /** The step that an agent's clock can make between two batches that follow each other. */
  private static final long DRIFT_US = 10_000;

  @Inject private ChunkStore chunks;
  @Inject private Associations associations;
  @Inject private Catalogue catalogue;

  /** Gives false if the batch was stored before. */
  @Transactional
  boolean store(Batch batch, byte[] sha256) {
    ChunkStore.Receipt receipt = chunks.register(batch.stream(), batch.sequence(), sha256);
    if (receipt == ChunkStore.Receipt.CONFLICT) {
      throw new ConflictException(
          "batch " + batch.sequence() + " of this stream was stored before with other content");
    }
    if (receipt == ChunkStore.Receipt.REPEAT) {
      return false;
    }
    String deviceId = batch.source().deviceId();
    associations.lockDevice(deviceId);
    associate(batch, batch.span());
    batch.chunks().forEach(chunk -> chunks.add(deviceId, chunk));
    return true;
  }

  private void associate(Batch batch, Span span) {
    Association last = associations.latest(batch.source().deviceId(), span.endUs()).orElse(null);
    if (last != null && continues(last, batch, span)) {
      long joinUs = Math.max(span.startUs(), last.span().startUs());
      associations.received(last, new Span(joinUs, span.endUs()));
      if (joinUs > span.startUs()) {
        associate(batch, new Span(span.startUs(), joinUs));
      }
      return;
    }
    if (last != null && last.span().overlaps(span)) {
      throw new ConflictException(
          "the samples from %s overlap the time until %s that Device/%s spent on Patient/%s"
              .formatted(
                  Span.instant(span.startUs()),
                  Span.instant(last.span().endUs()),
                  last.deviceId(),
                  last.patientId()));
    }
    if (last != null) {
      last.close();
    }
    // Samples from the future, by a clock that was wrong, say nothing of where the device is now.
    boolean current =
        associations
            .latest(batch.source().deviceId(), Span.micros(Instant.now()))
            .map(newest -> newest.span().startUs() < span.endUs())
            .orElse(true);
    String patient = batch.patient();
    if (patient != null) {
      catalogue.registerPatient(patient, batch.source().simulated());
    }
    if (current) {
      catalogue.registerDevice(batch.source(), patient);
    }
    if (patient != null) {
      associations.add(
          new Association(batch.source().deviceId(), patient, span, batch.source().simulated()));
    }
  }

  private static boolean continues(Association last, Batch batch, Span span) {
    return last.patientId().equals(batch.patient())
        && last.isSimulated() == batch.source().simulated()
        && span.startUs() - last.span().endUs() <= (last.isClosed() ? DRIFT_US : LONGEST_PAUSE_US);
  }
}
