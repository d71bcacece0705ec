package org.pulsegate.cli.simulation;

import java.io.IOException;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.UUID;
import org.hl7.fhir.r4.model.Identifier;
import org.pulsegate.adapters.ingest.Batch;
import org.pulsegate.adapters.ingest.Bed;
import org.pulsegate.adapters.ingest.IngestClient;
import org.pulsegate.adapters.ingest.Source;
import org.pulsegate.adapters.simulator.Scenario;
import org.pulsegate.adapters.simulator.Simulator;
import org.pulsegate.cli.config.ServerOptions;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.Channel;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Entry;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.server.fhir.format.Json;
import tools.jackson.databind.JsonNode;

/**
 * A surgical patient on three devices, who is admitted and transferred by ADT messages. Theatre and
 * recovery each have a monitor for ECG and cuff, and an oximeter goes with the patient. The devices
 * name only their bed.
 */
public final class SimulatedStay extends SimulatedPatient {
  /** Five minutes after the end of surgery. */
  private static final long TRANSFER_S = 2700;

  private static final String AUTHORITY = "SIMULATOR";
  private static final String THEATRE = "THEATRE^^2";
  private static final String RECOVERY = "RECOVERY^^2";
  private static final DateTimeFormatter HL7_TIME =
      DateTimeFormatter.ofPattern("yyyyMMddHHmmssZ", Locale.ROOT).withZone(ZoneOffset.UTC);

  private final Source theatreMonitor;
  private final Source recoveryMonitor;
  private final Source oximeter;
  private final Map<Source, UUID> streams = new HashMap<>();

  /** The start is in Unix seconds, and is also the visit's number. */
  public SimulatedStay(IngestClient client, String patient, long startS) {
    super(client, patient, new Simulator(Scenario.SURGICAL_STAY, 1), startS);
    theatreMonitor = source(patient + "-theatre", "Pulsegate", "Simulator, theatre monitor");
    recoveryMonitor = source(patient + "-recovery", "Pulsegate", "Simulator, recovery monitor");
    oximeter = source(patient + "-oximeter", "Another simulated maker", "Simulator, oximeter");
  }

  /** What a Patient must have for the ADT messages to find it. */
  public static Identifier identifier(String patient) {
    return new Identifier().setSystem("urn:pulsegate:authority:" + AUTHORITY).setValue(patient);
  }

  @Override
  public void end(long sentS) throws IOException {
    if (sentS > 0) {
      announce("A03", sentS, sentS <= TRANSFER_S ? THEATRE : RECOVERY);
    }
  }

  @Override
  int send(long fromS, int mostSeconds) throws IOException {
    boolean inTheatre = fromS < TRANSFER_S;
    int seconds = inTheatre ? (int) Math.min(mostSeconds, TRANSFER_S - fromS) : mostSeconds;
    String bed = inTheatre ? THEATRE : RECOVERY;
    if (fromS == 0 || fromS == TRANSFER_S) {
      announce(inTheatre ? "A01" : "A02", fromS, bed);
    }
    Source monitor = inTheatre ? theatreMonitor : recoveryMonitor;
    List<Chunk> ofMonitor = new ArrayList<>();
    List<Chunk> ofOximeter = new ArrayList<>();
    chunks(fromS, seconds)
        .forEach(chunk -> (chunk.signal() == Signal.ECG ? ofMonitor : ofOximeter).add(chunk));
    for (Entry entry : entries(fromS, seconds)) {
      if (entry instanceof Entry.Cuff cuff) {
        ofMonitor.add(reading(Signal.CUFF_SYSTOLIC, cuff.timeUs(), cuff.systolicMmHg()));
        ofMonitor.add(reading(Signal.CUFF_DIASTOLIC, cuff.timeUs(), cuff.diastolicMmHg()));
      } else {
        put(entry, monitor);
      }
    }
    sendBatch(monitor, fromS, ofMonitor, bed);
    sendBatch(oximeter, fromS, ofOximeter, bed);
    return seconds;
  }

  private void sendBatch(Source device, long fromS, List<Chunk> chunks, String bed)
      throws IOException {
    UUID stream = streams.computeIfAbsent(device, key -> UUID.randomUUID());
    client.send(new Batch(stream, fromS, device, null, chunks, Bed.parse(bed)).encode());
  }

  private static Chunk reading(Signal signal, long timeUs, double mmHg) {
    return new Chunk(Channel.spot(signal, 1), timeUs, 0, new int[] {(int) mmHg});
  }

  /**
   * The same event always gives the same bytes, so a repeat changes nothing. MSH-11 marks it as
   * test data.
   */
  private void announce(String event, long atS, String bed) throws IOException {
    String time = HL7_TIME.format(Instant.ofEpochSecond(startS + atS));
    String text =
        String.join(
            "\r",
            "MSH|^~\\&|%s||||%s||ADT^%s|%s-%d|T|2.6"
                .formatted(AUTHORITY, time, event, event, startS),
            "EVN|" + event + "|" + time,
            "PID|||" + patient + "^^^" + AUTHORITY + "^MR",
            "PV1||I|" + bed + "|".repeat(16) + startS + "^^^" + AUTHORITY + "^VN");
    JsonNode answer =
        ServerOptions.call(
            client, "POST", "/hl7/messages", Json.write(Json.object().put("text", text)));
    if (!answer.path("accepted").asBoolean()) {
      throw new BadInputException(
          "its " + event + " was refused: " + answer.path("reason").asString());
    }
  }
}
