package org.pulsegate.server.ingest;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import org.pulsegate.adapters.ingest.Batch;
import org.pulsegate.persistence.ChunkStore;
import org.pulsegate.persistence.Sightings;
import org.pulsegate.server.ConflictException;
import org.pulsegate.server.Environment;
import org.pulsegate.server.access.Caller;
import org.pulsegate.server.hl7.Hl7Settings;

/** Stores an agent's batch, once. */
@ApplicationScoped
class BatchIngest {
  @Inject private ChunkStore chunks;
  @Inject private Sightings sightings;
  @Inject private LiveSamples samples;

  private final Hl7Settings settings = new Hl7Settings(Environment.siteSettings());

  /** Gives false if the batch was stored before. */
  @Transactional
  boolean store(Batch batch, byte[] sha256, Caller sender) {
    sightings.lockDevice(batch.source().deviceId());
    ChunkStore.Receipt receipt = chunks.register(batch.stream(), batch.sequence(), sha256);
    if (receipt == ChunkStore.Receipt.CONFLICT) {
      throw new ConflictException(
          "batch " + batch.sequence() + " of this stream was stored before with other content");
    }
    if (receipt == ChunkStore.Receipt.NEW) {
      samples.store(
          new LiveSamples.Claim(
              sender, batch.source(), batch.patient(), settings.name(batch.bed())),
          batch.chunks());
    }
    return receipt == ChunkStore.Receipt.NEW;
  }
}
