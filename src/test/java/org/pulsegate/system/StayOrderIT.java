package org.pulsegate.system;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;

import java.io.IOException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.TreeMap;
import java.util.UUID;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.pulsegate.adapters.ingest.Batch;
import org.pulsegate.adapters.ingest.Bed;
import org.pulsegate.computation.signal.Channel;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.system.SurgicalCase.Part;

/**
 * Sends one stay to two nodes in seeded orders, a patient for each seed, and kills and restarts a
 * node meanwhile. {@code -Dstay.seeds=N} tries more orders.
 */
class StayOrderIT {
  private static final Instant START = Instant.parse("2026-02-01T10:00:03.250Z");
  private static final int END_S = 1080;

  /**
   * The oximeter is changed, a spare one overlaps both, and the monitor travels with the patient.
   */
  private static final List<Part> PARTS =
      List.of(
          new Part("monitor", SurgicalCase.MONITOR, 0, 530, "OR^1", 370, 1),
          new Part("monitor", SurgicalCase.MONITOR, 530, END_S, "PACU^1", 370, 1),
          new Part("cuff", SurgicalCase.CUFF, 0, END_S, "OR^1", 1800, 1),
          new Part("oximeter", SurgicalCase.OXIMETER, 7, 540, "OR^1", 0, 1),
          new Part("spare", SurgicalCase.OXIMETER, 450, 600, "OR^1", 120, 2),
          new Part("ward", SurgicalCase.OXIMETER, 560, END_S, "PACU^1", 40, 3));

  private final SurgicalCase operation = SurgicalCase.simulated(5, 320, 480, END_S);

  @Test
  void anyOrderOfArrivalOnTwoNodesWithARestartGivesTheSameResults(@TempDir Path folder)
      throws Exception {
    int seeds = Integer.getInteger("stay.seeds", 4);
    try (Cluster cluster = new Cluster(folder)) {
      cluster.start();
      Api first = cluster.first.api;
      operation.enterEvents(first, "in-order", START);
      for (Batch batch :
          byDevice("in-order").stream()
              .flatMap(List::stream)
              .sorted(Comparator.comparingLong(one -> one.span().startUs()))
              .toList()) {
        first.ingest().send(batch.encode());
      }

      Random random = new Random(0);
      List<Deque<Consumer<Api>>> plans =
          IntStream.rangeClosed(1, seeds).mapToObj(this::plan).toList();
      int steps = plans.get(0).size();
      for (int step = 0; step < steps; step++) {
        for (Deque<Consumer<Api>> plan : plans) {
          plan.remove().accept(cluster.nodes().get(random.nextInt(2)).api);
        }
        if (step == steps / 2) {
          cluster.second.kill();
          cluster.second.start();
        }
      }
      await()
          .atMost(Api.PATIENCE.multipliedBy(3))
          .until(
              () ->
                  cluster.number(
                          """
                          select (select count(*) from change) + (select count(*) from stay_change) + (select count(*) from derivation
                            join association on id = association_id where due_us is not null and patient_id <> 'next')
                          """)
                      == 0);

      List<String> expected = results(cluster, "in-order");
      for (String quantity :
          List.of("blood-pressure-estimate", "anesthesia-depth", "hrv-hf", "odi3")) {
        assertThat(expected)
            .anyMatch(
                body ->
                    body.contains("\"quantity\":\"" + quantity + "\"")
                        && !body.contains("\"absent\""));
      }
      for (int seed = 1; seed <= seeds; seed++) {
        assertThat(results(cluster, "seed-" + seed))
            .as("seed " + seed)
            .containsExactlyElementsOf(expected);
      }
      assertThat(cluster.number("select count(*) from observation where status = 'amended'"))
          .isPositive();
      assertThat(cluster.number("select count(distinct node) from derivation")).isGreaterThan(1);
    }
  }

  /**
   * The devices send in any order, some of them long after the others, and the events come at any
   * time. With an odd seed, each device's own batches are shuffled too.
   */
  private Deque<Consumer<Api>> plan(int seed) {
    Random random = new Random(seed);
    String patientId = "seed-" + seed;
    List<Deque<Batch>> devices = new ArrayList<>();
    byDevice(patientId)
        .forEach(
            batches ->
                devices.add(
                    new ArrayDeque<>(seed % 2 == 1 ? asBacklog(batches, random) : batches)));
    List<Consumer<Api>> steps = new ArrayList<>();
    while (!devices.isEmpty()) {
      Deque<Batch> device = devices.get(random.nextInt(devices.size()));
      for (int run = 1 + random.nextInt(12); run > 0 && !device.isEmpty(); run--) {
        Batch batch = device.remove();
        steps.add(api -> assertDoesNotThrow(() -> api.ingest().send(batch.encode())));
      }
      devices.removeIf(Deque::isEmpty);
    }
    steps.add(random.nextInt(steps.size()), api -> operation.enterEvents(api, patientId, START));
    return new ArrayDeque<>(steps);
  }

  /**
   * As docs/formats.md asks of a sender, the first and last batch of each bed and patient go first.
   */
  private static List<Batch> asBacklog(List<Batch> batches, Random random) {
    List<Batch> bounds = new ArrayList<>();
    List<Batch> rest = new ArrayList<>();
    for (int i = 0; i < batches.size(); i++) {
      boolean inside =
          i > 0
              && i < batches.size() - 1
              && Objects.equals(batches.get(i - 1).bed(), batches.get(i + 1).bed());
      (inside ? rest : bounds).add(batches.get(i));
    }
    Collections.shuffle(rest, random);
    return Stream.concat(bounds.stream(), rest.stream()).toList();
  }

  /**
   * Each device's batches. The last is of its next patient, so that no result waits for the clock.
   */
  private Collection<List<Batch>> byDevice(String patientId) {
    Map<String, List<Batch>> byDevice = new TreeMap<>();
    PARTS.forEach(
        part ->
            byDevice
                .computeIfAbsent(part.device(), key -> new ArrayList<>())
                .addAll(operation.batches(part, patientId, START, 37)));
    Chunk later =
        new Chunk(
            Channel.spot(Signal.BODY_TEMPERATURE, 1),
            Span.micros(START.plusSeconds(END_S + 60)),
            0,
            new int[] {37});
    byDevice
        .values()
        .forEach(
            batches ->
                batches.add(
                    new Batch(
                        UUID.randomUUID(),
                        0,
                        batches.get(0).source(),
                        "next",
                        List.of(later),
                        Bed.parse("ICU^1"))));
    return byDevice.values();
  }

  /** The stored results that stand, without the ids that tell one patient's from another's. */
  private static List<String> results(Cluster cluster, String patientId)
      throws IOException, SQLException {
    try (Connection database = cluster.connect()) {
      return Rows.of(
              database,
              row -> row.getString(1),
              "select body from observation where patient_id = ? and association_id is not null and"
                  + " status <> 'entered-in-error'",
              patientId)
          .stream()
          .map(
              body ->
                  body.replaceAll(
                      "\"association\":\\d+,\"patient\":\"[^\"]+\"|stay-\\w{8}|Procedure/[^/]+",
                      ""))
          .sorted()
          .toList();
    }
  }
}
