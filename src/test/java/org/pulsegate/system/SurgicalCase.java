package org.pulsegate.system;

import java.io.IOException;
import java.nio.file.Files;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.pulsegate.adapters.RecordingFiles;
import org.pulsegate.adapters.ingest.Batch;
import org.pulsegate.adapters.ingest.Bed;
import org.pulsegate.adapters.ingest.Source;
import org.pulsegate.adapters.recording.ReadOptions;
import org.pulsegate.adapters.recording.Recording;
import org.pulsegate.adapters.simulator.Physiology;
import org.pulsegate.adapters.simulator.Scenario;
import org.pulsegate.adapters.simulator.Simulator;
import org.pulsegate.computation.signal.Channel;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Event;
import org.pulsegate.computation.signal.Sha256;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;

/**
 * One patient's signals, to be played on any arrangement of devices. Times count from its start.
 *
 * @param chunks with the cuff readings among them
 */
record SurgicalCase(List<Chunk> chunks, int seconds, int inductionS, int surgeryEndS) {
  /**
   * What one device sends from one bed.
   *
   * @param aheadMs how far its clock is ahead
   * @param gain by which its pulse wave is larger
   */
  record Part(
      String device, Set<Signal> signals, int fromS, int toS, String bed, int aheadMs, int gain) {}

  static final Set<Signal> MONITOR = Set.of(Signal.ECG);
  static final Set<Signal> OXIMETER = Set.of(Signal.PPG, Signal.SPO2);
  static final Set<Signal> CUFF = Set.of(Signal.CUFF_SYSTOLIC, Signal.CUFF_DIASTOLIC);
  static final Set<Signal> ALL =
      Set.of(Signal.ECG, Signal.PPG, Signal.SPO2, Signal.CUFF_SYSTOLIC, Signal.CUFF_DIASTOLIC);

  private static final int SIMULATED_INDUCTION_S = 600;
  private static final int SIMULATED_SURGERY_END_S = 11_400;

  /** The simulator's operation with its middle cut out, and the SpO2 of its night of apneas. */
  static SurgicalCase simulated(long seed, int inductionS, int surgeryEndS, int seconds) {
    Simulator operation = new Simulator(Scenario.OPERATION, seed);
    Simulator night = new Simulator(Scenario.APNEA_NIGHT, seed);
    List<Chunk> chunks = new ArrayList<>();
    for (int second = 0; second < seconds; second += 60) {
      int aheadS =
          second < surgeryEndS - 60
              ? SIMULATED_INDUCTION_S - inductionS
              : SIMULATED_SURGERY_END_S - surgeryEndS;
      for (Channel channel : operation.channels()) {
        if (channel.signal() == Signal.SPO2) {
          chunks.add(minute(channel, second, timeS -> night.value(Signal.SPO2, timeS)));
        } else if (ALL.contains(channel.signal())) {
          chunks.add(
              minute(channel, second, timeS -> operation.value(channel.signal(), timeS + aheadS)));
        }
      }
      if (second % 300 == 60) {
        Physiology truth = operation.truth(second + aheadS - 15);
        chunks.addAll(cuff(second, truth.systolicMmHg(), truth.diastolicMmHg()));
      }
    }
    return new SurgicalCase(chunks, seconds, inductionS, surgeryEndS);
  }

  /**
   * An intensive care patient's ECG, pleth and cuff readings, beside another patient's SpO2 from a
   * sleep laboratory. The two events are made up.
   */
  static SurgicalCase recorded(int seconds) throws IOException {
    List<Chunk> chunks = new ArrayList<>();
    for (String name : List.of("mimic4/81739927_0010.hea", "ucddb/ucddb020.csv")) {
      try (Recording recording = new Recording()) {
        RecordingFiles.read(
            TestStack.shared("data/" + name),
            new ReadOptions(null, null, Map.of(), Set.of(), null, ZoneOffset.UTC),
            recording);
        recording.chunks().forEach(chunks::add);
      }
    }
    for (String line :
        Files.readAllLines(TestStack.shared("data/mimic4/81739927_0010_cuff.csv")).stream()
            .skip(1)
            .toList()) {
      double[] cells = Stream.of(line.split(",")).mapToDouble(Double::parseDouble).toArray();
      chunks.addAll(cuff(cells[0], cells[1], cells[2]));
    }
    return new SurgicalCase(chunks, seconds, 900, 1800);
  }

  /** A part's batches, in order. Each patient has devices of their own. */
  List<Batch> batches(Part part, String patientId, Instant start, int batchS) {
    Source source =
        new Source(
            "stay-" + Sha256.hex(patientId).substring(0, 8) + "-" + part.device(),
            "Test",
            part.device(),
            false);
    List<Batch> batches = new ArrayList<>();
    for (int second = part.fromS(); second < part.toS(); second += batchS) {
      Span span =
          new Span(second * Span.SECOND_US, Math.min(part.toS(), second + batchS) * Span.SECOND_US);
      List<Chunk> own =
          chunks.stream()
              .filter(chunk -> part.signals().contains(chunk.signal()))
              .flatMap(chunk -> chunk.within(span).stream())
              .map(
                  chunk ->
                      scaled(chunk, part.gain())
                          .shifted(Span.micros(start) + part.aheadMs() * 1000L))
              .toList();
      if (!own.isEmpty()) {
        batches.add(new Batch(UUID.randomUUID(), 0, source, patientId, own, Bed.parse(part.bed())));
      }
    }
    return batches;
  }

  void enterEvents(Api api, String patientId, Instant start) {
    Map.of(Event.INDUCTION, inductionS, Event.SURGERY_END, surgeryEndS)
        .forEach(
            (event, second) ->
                api.ok(
                    "POST",
                    "/fhir/Procedure",
                    """
                    {"resourceType": "Procedure", "status": "completed", "subject": {"reference": "Patient/%s"},
                     "code": {"coding": [{"system": "urn:pulsegate:event", "code": "%s"}]}, "performedDateTime": "%s"}
                    """
                        .formatted(patientId, event.id(), start.plusSeconds(second))));
  }

  private static Chunk scaled(Chunk chunk, int gain) {
    Channel channel = chunk.channel();
    return chunk.signal() != Signal.PPG
        ? chunk
        : chunk.with(
            new Channel(Signal.PPG, channel.rateHz(), channel.gain() / gain, channel.baseline()),
            IntStream.range(0, chunk.size()).map(chunk::count).toArray());
  }

  private static Chunk minute(Channel channel, int fromS, DoubleUnaryOperator wave) {
    int rateHz = (int) channel.rateHz();
    return new Chunk(
        channel,
        0,
        (long) fromS * rateHz,
        IntStream.range(0, 60 * rateHz)
            .map(
                i ->
                    (int)
                        Math.round(
                            channel.gain() * wave.applyAsDouble(fromS + (double) i / rateHz)))
            .toArray());
  }

  private static List<Chunk> cuff(double timeS, double systolic, double diastolic) {
    return List.of(
        new Chunk(
            Channel.spot(Signal.CUFF_SYSTOLIC, 1),
            Span.micros(timeS),
            0,
            new int[] {(int) Math.round(systolic)}),
        new Chunk(
            Channel.spot(Signal.CUFF_DIASTOLIC, 1),
            Span.micros(timeS),
            0,
            new int[] {(int) Math.round(diastolic)}));
  }
}
