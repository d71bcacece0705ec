package org.pulsegate.cli.simulation;

import java.io.IOException;
import java.time.Instant;
import java.util.List;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.pulsegate.adapters.ingest.Ids;
import org.pulsegate.adapters.ingest.IngestClient;
import org.pulsegate.adapters.ingest.Source;
import org.pulsegate.adapters.simulator.Simulator;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Entry;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.server.fhir.format.Fhir;
import org.pulsegate.server.fhir.mapping.EntryMapper;

/**
 * Sends a simulated patient to a server: the past as fast as it will go, and then each second as it
 * comes.
 */
public abstract class SimulatedPatient {
  private static final int CATCH_UP_S = 120;

  final IngestClient client;
  final String patient;
  final Simulator simulator;
  final long startS;

  /** The start is in Unix seconds. */
  SimulatedPatient(IngestClient client, String patient, Simulator simulator, long startS) {
    this.client = client;
    this.patient = Ids.patient(patient);
    this.simulator = simulator;
    this.startS = startS;
  }

  /**
   * Waits until there is something after the seconds sent so far, sends it, and gives the new
   * count.
   */
  public final long sendNext(long sentS) throws IOException, InterruptedException {
    Thread.sleep(Math.max(0, (startS + sentS + 1) * 1000 - System.currentTimeMillis()));
    // The first second goes alone and creates the patient. Then entries go before their samples.
    int seconds =
        sentS == 0
            ? 1
            : (int)
                Math.max(1, Math.min(CATCH_UP_S, Instant.now().getEpochSecond() - startS - sentS));
    return sentS + send(sentS, seconds);
  }

  /** Says that no more will follow the seconds that were sent. */
  public void end(long sentS) throws IOException {
    // A patient who was never admitted needs no discharge.
  }

  /** Sends up to some seconds, and returns how many it sent. */
  abstract int send(long fromS, int mostSeconds) throws IOException;

  /** Every signal's samples, in Unix time. */
  final List<Chunk> chunks(long fromS, int seconds) {
    return simulator.chunks(fromS, seconds).stream()
        .map(chunk -> chunk.shifted(startS * Span.SECOND_US))
        .toList();
  }

  /** The cuff readings and events, in Unix time. */
  final List<Entry> entries(long fromS, int seconds) {
    return simulator
        .entries(new Span(fromS * Span.SECOND_US, (fromS + seconds) * Span.SECOND_US))
        .stream()
        .map(entry -> entry.shifted(startS * Span.SECOND_US))
        .toList();
  }

  /** Writes an entry as FHIR, under an id that makes a repeat harmless. */
  final void put(Entry entry, Source source) throws IOException {
    Resource resource = Fhir.labelled(EntryMapper.of(entry, patient), true);
    if (resource instanceof Observation reading) {
      reading.setDevice(new Reference("Device/" + source.deviceId()));
    }
    resource.setId(source.name() + "-" + entry.timeUs() / Span.SECOND_US);
    client.put(resource.fhirType() + "/" + resource.getIdPart(), Fhir.json(resource));
  }

  static Source source(String name, String manufacturer, String model) {
    return new Source(name, manufacturer, model, true).readBy("simulator of " + Source.RELEASE);
  }
}
