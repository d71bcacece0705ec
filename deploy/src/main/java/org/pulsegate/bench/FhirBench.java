package org.pulsegate.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.SplittableRandom;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import org.pulsegate.persistence.operations.StorageStats;

/** Writes and searches vital signs by the FHIR API, beside the floor that raw COPY sets. */
public final class FhirBench {
  private static final int CONNECTIONS = 4;
  private static final int BUNDLE = 100;
  private static final int WARM_UP = 20_000;
  private static final int SINGLES = 5000;
  private static final int SEARCHES = 500;
  private static final int WINDOW = 60;

  /** Bodies are made between the timed stretches, this many Observations at a time. */
  private static final int STRETCH = 25_000;

  private interface Sender {
    void send(int connection, byte[] body) throws IOException;
  }

  private final ScratchServer scratch;
  private final BenchClient link;
  private final Consumer<String> report;
  private int written;

  public FhirBench(ScratchServer scratch, Consumer<String> report) throws IOException {
    this.scratch = scratch;
    this.report = report;
    link = scratch.as("integration", "");
  }

  /** Throws if the server gives a wrong answer. */
  public void run(int observations) throws IOException, InterruptedException {
    for (int patient = 0; patient < VitalSignGenerator.PATIENTS; patient++) {
      for (String type : List.of("Patient", "Device")) {
        String id = VitalSignGenerator.id(patient);
        link.call(
            "PUT",
            "/fhir/" + type + "/" + id,
            "{\"resourceType\":\"%s\",\"id\":\"%s\"}".formatted(type, id));
      }
    }
    bundles(WARM_UP);
    singles(SINGLES);
    search(WINDOW);
    search(1);
    double floor = floor(Math.min(observations, 100_000));
    try (StorageStats storage = scratch.gauge()) {
      long before = storage.bytes();
      double rate = bundles(observations);
      report.accept("Floor, raw COPY: %.0f rows/s".formatted(floor));
      report.accept(
          "Transactions: %.0f Observations/s, %.1f%% of the floor"
              .formatted(rate, 100 * rate / floor));
      report.accept(
          "Database: %d bytes an Observation".formatted((storage.bytes() - before) / observations));
    }
    report.accept("Single POSTs: %.0f a second".formatted(singles(SINGLES)));
    report.accept("Range search of %d: %s".formatted(WINDOW, search(WINDOW)));
    report.accept("Latest value: " + search(1));
    report.accept("Server memory: %.0f MB at most".formatted(scratch.peakMemoryMb()));
  }

  private double bundles(int count) throws IOException, InterruptedException {
    return write(count, BUNDLE, VitalSignGenerator::transaction, "/fhir", 200);
  }

  private double singles(int count) throws IOException, InterruptedException {
    return write(
        count, 1, (from, to) -> VitalSignGenerator.observation(from), "/fhir/Observation", 201);
  }

  private double write(
      int count, int each, BiFunction<Integer, Integer, String> body, String path, int status)
      throws IOException, InterruptedException {
    double rate =
        rate(
            count,
            each,
            body,
            (connection, bytes) -> {
              BenchClient.Reply reply = link.send("POST", path, bytes);
              if (reply.status() != status) {
                throw new IOException("a write got " + reply.status() + ": " + reply.body());
              }
            });
    written += count;
    return rate;
  }

  private double floor(int count) throws IOException, InterruptedException {
    List<StorageStats> gauges = new ArrayList<>();
    try {
      while (gauges.size() < CONNECTIONS) {
        gauges.add(scratch.gauge());
      }
      gauges.get(0).createFloor();
      Sender copy = (connection, lines) -> gauges.get(connection).copyToFloor(lines);
      rate(WARM_UP, BUNDLE, VitalSignGenerator::lines, copy);
      return rate(count, BUNDLE, VitalSignGenerator::lines, copy);
    } finally {
      for (StorageStats storage : gauges) {
        storage.close();
      }
    }
  }

  /** Writes the next Observations in requests of some size, and gives the rate per second. */
  private double rate(int count, int each, BiFunction<Integer, Integer, String> body, Sender sender)
      throws IOException, InterruptedException {
    long spentNs = 0;
    for (int done = 0; done < count; done += STRETCH) {
      Queue<byte[]> bodies = new ConcurrentLinkedQueue<>();
      int end = written + Math.min(count, done + STRETCH);
      for (int from = written + done; from < end; from += each) {
        bodies.add(body.apply(from, Math.min(end, from + each)).getBytes(UTF_8));
      }
      long startNs = System.nanoTime();
      ParallelJobs.run(
          CONNECTIONS,
          connection -> {
            for (byte[] next = bodies.poll(); next != null; next = bodies.poll()) {
              sender.send(connection, next);
            }
          });
      spentNs += System.nanoTime() - startNs;
    }
    return count * 1e9 / spentNs;
  }

  private Timings search(int count) throws IOException {
    SplittableRandom random = new SplittableRandom(written + (long) count);
    Timings timings = new Timings();
    for (int i = 0; i < SEARCHES; i++) {
      int series = random.nextInt(VitalSignGenerator.SERIES);
      int toMinute = random.nextInt(WINDOW, written / VitalSignGenerator.SERIES + 1);
      String path =
          VitalSignGenerator.search(series, toMinute - WINDOW, toMinute, count == 1 ? 1 : BUNDLE);
      long startNs = System.nanoTime();
      String page = link.call("GET", path, "");
      timings.add(System.nanoTime() - startNs);
      if (!VitalSignGenerator.answers(page, series, toMinute, count)) {
        throw new IOException("the answer to " + path + " is wrong");
      }
    }
    return timings;
  }
}
