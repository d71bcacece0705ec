package org.pulsegate.system;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.File;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.pulsegate.adapters.ingest.Batch;
import org.pulsegate.adapters.ingest.IngestClient;
import org.pulsegate.adapters.ingest.Source;
import org.pulsegate.adapters.simulator.Scenario;
import org.pulsegate.computation.signal.Channel;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Signal;

/**
 * Simulated beds, one more bed that is read by a real agent from an oximeter on a pseudo-terminal,
 * and two subscribers to the alerts. Every sender knows both nodes.
 */
final class Ward implements AutoCloseable {
  static final String AGENT_BED = "bed-agent";

  /** Ends the names under which the undisturbed run is stored. */
  static final String CALM = "-calm";

  final Ledger ledger = new Ledger();
  final List<WardBed> beds = new ArrayList<>();
  final List<Receiver> pagers = List.of(new Receiver(), new Receiver());
  final List<Tap> taps = new ArrayList<>();
  final SteppedClock agentClock;
  final Path spool;
  private final Path folder;
  private final Cluster cluster;
  private final ExecutorService threads = Executors.newCachedThreadPool();
  private final List<Future<Void>> sending = new ArrayList<>();
  private Program oximeter;
  private Program agent;

  Ward(Path folder, Cluster cluster) throws IOException {
    this.folder = folder;
    this.cluster = cluster;
    agentClock = new SteppedClock(folder.resolve("agent.clock"));
    spool = cluster.disk.folder.resolve("spool");
    for (Cluster.Node node : cluster.nodes()) {
      taps.add(new Tap(node, ledger));
    }
  }

  void start(int count, Random random) throws IOException {
    pagers.forEach(pager -> pager.subscribe(cluster.first.api, "Observation?category=alert"));
    String token = cluster.second.api.credential("agent", "\"devices\":\"bed-*\"").token();
    Files.writeString(folder.resolve("agent.token"), token);
    for (int i = 0; i < count; i++) {
      List<URI> nodes = List.of(taps.get(i % 2).root(), taps.get(1 - i % 2).root());
      Scenario scenario =
          List.of(Scenario.OPERATION, Scenario.RECOVERY, Scenario.APNEA_NIGHT).get(i % 3);
      beds.add(
          new WardBed("bed-" + i, scenario, random.nextLong(), new IngestClient(nodes, token)));
      sending.add(threads.submit(beds.get(i)));
    }
    oximeter = Program.start(folder, "simulate --protocol nonin");
    await().atMost(Api.PATIENCE).until(oximeter::out, text -> text.endsWith("\n"));
    startAgent();
  }

  Tap tap(Cluster.Node node) {
    return taps.get(cluster.nodes().indexOf(node));
  }

  void startAgent() throws IOException {
    agent =
        new Program(
            folder,
            Program.script(),
            agentClock.environment(),
            "agent --simulated --name %1$s --patient %1$s --device nonin@%2$s --server %3$s,%4$s"
                .formatted(
                    AGENT_BED, oximeter.out().strip(), taps.get(1).root(), taps.get(0).root()),
            "--token-file agent.token --spool",
            spool);
  }

  void killAgent() {
    agent.kill();
  }

  List<Path> spooled() {
    return Stream.ofNullable(spool.resolve(AGENT_BED).toFile().listFiles())
        .flatMap(Stream::of)
        .filter(file -> file.getName().endsWith(".batch"))
        .map(File::toPath)
        .toList();
  }

  /** Waits until every bed has had a batch acknowledged that it has not yet made. */
  void awaitFlow() {
    Map<WardBed, Integer> fromS =
        beds.stream().collect(Collectors.toMap(bed -> bed, WardBed::nowS));
    int fromAgent = ledger.of(AGENT_BED).size() + spooled().size();
    await()
        .atMost(Api.PATIENCE)
        .untilAsserted(
            () -> {
              for (Future<Void> bed : sending) {
                assertThat(bed.isDone() ? "ended: " + bed.get() : "sending").isEqualTo("sending");
              }
              assertThat(beds).allMatch(bed -> bed.doneS > fromS.get(bed));
              assertThat(ledger.of(AGENT_BED).size()).as(agent.err()).isGreaterThan(fromAgent);
            });
  }

  /** Stops the patients, once all that they have made is acknowledged. */
  void finish() throws Exception {
    beds.forEach(bed -> bed.stopping = true);
    for (Future<Void> bed : sending) {
      bed.get(Api.PATIENCE.toSeconds(), TimeUnit.SECONDS);
    }
    oximeter.close();
    await().atMost(Api.PATIENCE).until(() -> spooled().isEmpty());
    agent.close();
    // A batch with no patient ends each stay, so its last slots need not wait for the clock.
    for (String device : ledger.devices()) {
      long endUs =
          ledger.of(device).stream()
              .mapToLong(batch -> Batch.decode(batch).span().endUs())
              .max()
              .orElseThrow();
      Chunk last = new Chunk(new Channel(Signal.SPO2, 1, 1, 0), endUs, 1, new int[] {97});
      byte[] batch =
          new Batch(
                  UUID.randomUUID(),
                  0,
                  new Source(device, "Test", "Monitor", true),
                  null,
                  List.of(last))
              .encode();
      cluster.first.api.ingest().send(batch);
      ledger.add(batch);
    }
  }

  /** Sends each device's batches again under another name: once, in order, and to one node. */
  void repeatUndisturbed() throws Exception {
    IngestClient client = cluster.first.api.ingest();
    List<Callable<Void>> devices = new ArrayList<>();
    for (String device : ledger.devices()) {
      devices.add(
          () -> {
            UUID stream = UUID.randomUUID();
            long sequence = 0;
            for (byte[] encoded : ledger.of(device)) {
              Batch batch = Batch.decode(encoded);
              Source source = new Source(device + CALM, "Test", "Monitor", true);
              String patient = batch.patient() == null ? null : device + CALM;
              client.send(new Batch(stream, sequence++, source, patient, batch.chunks()).encode());
            }
            return null;
          });
    }
    for (Future<Void> device : threads.invokeAll(devices)) {
      device.get();
    }
  }

  @Override
  public void close() {
    beds.forEach(bed -> bed.stopping = true);
    threads.shutdownNow();
    Stream.of(agent, oximeter).filter(Objects::nonNull).forEach(Program::close);
    taps.forEach(Tap::close);
    pagers.forEach(Receiver::close);
  }
}
