package org.pulsegate.system;

import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.time.Instant;
import java.util.List;
import java.util.UUID;
import java.util.stream.IntStream;
import org.hl7.fhir.r4.model.Observation;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.ingest.Batch;
import org.pulsegate.adapters.ingest.Source;
import org.pulsegate.computation.signal.Channel;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;

/** Sends constructed batches as one device, with its own patients, starting some hours ago. */
final class LiveDevice {
  private static final Channel SPO2 = new Channel(Signal.SPO2, 1, 1, 0);

  final Instant start;
  final Source source;

  private final UUID stream = UUID.randomUUID();
  private long sequence;

  LiveDevice(String start) {
    this(start, true);
  }

  LiveDevice(String start, boolean simulated) {
    source =
        new Source(
            "test-" + UUID.randomUUID().toString().substring(0, 8), "Test", "Oximeter", simulated);
    this.start = Instant.parse(start);
  }

  String patient(String name) {
    return source.name() + "-" + name;
  }

  /** A constant SpO2, for a patient's short name or for nobody. */
  Batch spo2(@Nullable String name, int fromS, int seconds, int percent) {
    return batch(
        name,
        List.of(
            new Chunk(SPO2, 0, fromS, IntStream.generate(() -> percent).limit(seconds).toArray())));
  }

  /** A quarter of an hour with the sensor on, for a patient's full id. */
  void wear(Api server, String patientId, int fromS) throws IOException {
    for (int second = fromS; second < fromS + 900; second += 300) {
      Batch own = spo2(null, second, 300, 96);
      server
          .ingest()
          .send(new Batch(own.stream(), own.sequence(), source, patientId, own.chunks()).encode());
    }
  }

  Batch batch(@Nullable String name, List<Chunk> chunks) {
    return new Batch(
        stream,
        sequence++,
        source,
        name == null ? null : patient(name),
        chunks.stream().map(chunk -> chunk.shifted(Span.micros(start))).toList());
  }

  void send(Batch... batches) throws IOException {
    for (Batch batch : batches) {
      TestStack.api().ingest().send(batch.encode());
    }
  }

  /** Waits until a patient has exactly these SpO2 values, earliest first. */
  List<Observation> awaitSpo2(String name, Double... percents) {
    return await()
        .atMost(Api.PATIENCE)
        .until(
            () -> TestStack.api().results(patient(name), "spo2"),
            found ->
                found.stream()
                    .map(
                        result ->
                            result.hasValue()
                                ? result.getValueQuantity().getValue().doubleValue()
                                : Double.NaN)
                    .toList()
                    .equals(List.of(percents)));
  }
}
