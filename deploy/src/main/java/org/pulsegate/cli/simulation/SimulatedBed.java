package org.pulsegate.cli.simulation;

import java.io.IOException;
import java.time.Instant;
import java.util.List;
import java.util.UUID;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.ingest.Batch;
import org.pulsegate.adapters.ingest.Bed;
import org.pulsegate.adapters.ingest.Ids;
import org.pulsegate.adapters.ingest.IngestClient;
import org.pulsegate.adapters.ingest.Source;
import org.pulsegate.adapters.simulator.Scenario;
import org.pulsegate.adapters.simulator.Simulator;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Entry;
import org.pulsegate.computation.signal.Sha256;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.server.fhir.format.Fhir;
import org.pulsegate.server.fhir.mapping.EntryMapper;

/** Sends a simulated patient to a server as a bed would: samples by ingest, entries as FHIR. */
public final class SimulatedBed {
  private static final int CATCH_UP_S = 120;

  private final IngestClient client;
  private final String patient;
  private final @Nullable Bed bed;
  private final Simulator simulator;
  private final Source source;
  private final long startS;
  private final UUID stream = UUID.randomUUID();

  /** The start is in Unix seconds. */
  public SimulatedBed(
      IngestClient client,
      String patient,
      @Nullable String bed,
      Scenario scenario,
      long seed,
      long startS) {
    this.bed = bed == null ? null : Bed.parse(bed);
    this.client = client;
    this.patient = Ids.patient(patient);
    this.startS = startS;
    simulator = new Simulator(scenario, seed);
    source =
        new Source(
                "simulator-" + Sha256.hex(patient).substring(0, 12),
                "Pulsegate",
                "Simulator, " + scenario.id(),
                true)
            .readBy("simulator of " + Source.RELEASE);
  }

  /**
   * Waits until there is something after the seconds sent so far, sends it, and gives the new
   * count.
   */
  public long sendNext(long sentS) throws IOException, InterruptedException {
    Thread.sleep(Math.max(0, (startS + sentS + 1) * 1000 - System.currentTimeMillis()));
    // The first second goes alone and creates the patient. Then entries go before their samples.
    int seconds =
        sentS == 0
            ? 1
            : (int)
                Math.max(1, Math.min(CATCH_UP_S, Instant.now().getEpochSecond() - startS - sentS));
    long startUs = startS * Span.SECOND_US;
    List<Chunk> chunks =
        simulator.chunks(sentS, seconds).stream().map(chunk -> chunk.shifted(startUs)).toList();
    for (Entry entry :
        simulator.entries(new Span(sentS * Span.SECOND_US, (sentS + seconds) * Span.SECOND_US))) {
      Resource resource = Fhir.labelled(EntryMapper.of(entry.shifted(startUs), patient), true);
      if (resource instanceof Observation reading) {
        reading.setDevice(new Reference("Device/" + source.deviceId()));
      }
      resource.setId(source.name() + "-" + (startS + entry.timeUs() / Span.SECOND_US));
      client.put(resource.fhirType() + "/" + resource.getIdPart(), Fhir.json(resource));
    }
    client.send(new Batch(stream, sentS, source, patient, chunks, bed).encode());
    return sentS + seconds;
  }
}
