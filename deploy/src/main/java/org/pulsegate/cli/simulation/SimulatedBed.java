package org.pulsegate.cli.simulation;

import java.io.IOException;
import java.util.UUID;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.ingest.Batch;
import org.pulsegate.adapters.ingest.Bed;
import org.pulsegate.adapters.ingest.IngestClient;
import org.pulsegate.adapters.ingest.Source;
import org.pulsegate.adapters.simulator.Scenario;
import org.pulsegate.adapters.simulator.Simulator;
import org.pulsegate.computation.signal.Entry;
import org.pulsegate.computation.signal.Sha256;

/** Sends a simulated patient to a server as a bed would: samples by ingest, entries as FHIR. */
public final class SimulatedBed extends SimulatedPatient {
  private final @Nullable Bed bed;
  private final Source source;
  private final UUID stream = UUID.randomUUID();

  /** The start is in Unix seconds. */
  public SimulatedBed(
      IngestClient client,
      String patient,
      @Nullable String bed,
      Scenario scenario,
      long seed,
      long startS) {
    super(client, patient, new Simulator(scenario, seed), startS);
    this.bed = bed == null ? null : Bed.parse(bed);
    source =
        source(
            "simulator-" + Sha256.hex(patient).substring(0, 12),
            "Pulsegate",
            "Simulator, " + scenario.id());
  }

  @Override
  int send(long fromS, int seconds) throws IOException {
    for (Entry entry : entries(fromS, seconds)) {
      put(entry, source);
    }
    client.send(new Batch(stream, fromS, source, patient, chunks(fromS, seconds), bed).encode());
    return seconds;
  }
}
