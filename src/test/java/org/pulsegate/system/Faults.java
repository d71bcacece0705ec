package org.pulsegate.system;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntSupplier;
import java.util.stream.Stream;
import org.pulsegate.adapters.ingest.Ids;

/**
 * Injects faults into a running ward. The seed fixes which, in what order, and how large; where in
 * the work each strikes is up to the scheduler.
 */
final class Faults {
  /** The slow ones wait for a node to start, or for its work to move. */
  enum Kind {
    SERVER_KILLED(true),
    NODE_KILLED(true),
    NODE_HUNG(true),
    METHOD_THROWS(true),
    COMMITS_CUT(true),
    POSTGRES_KILLED(false),
    AGENT_KILLED(false),
    NETWORK_CUT(false),
    DATABASE_LINK_CUT(false),
    SUBSCRIBER_DOWN(false),
    DISK_FULL(false),
    CLOCK_STEPS(false),
    BATCHES_REPEATED(false),
    BATCHES_REORDERED(false),
    BATCHES_LATE(false);

    private final boolean slow;

    Kind(boolean slow) {
      this.slow = slow;
    }
  }

  final Map<Kind, Integer> injected = new EnumMap<>(Kind.class);
  private final Cluster cluster;
  private final Ward ward;
  private final Takeover takeover;
  private final Random random;

  Faults(Cluster cluster, Ward ward, Takeover takeover, Random random) {
    this.cluster = cluster;
    this.ward = ward;
    this.takeover = takeover;
    this.random = random;
  }

  /** Why a kind cannot be injected on this machine; empty if it can. */
  String obstacle(Kind kind) {
    if (kind == Kind.DISK_FULL && !cluster.disk.mounted) {
      return "a full disk needs the right to mount a tmpfs";
    }
    return kind == Kind.CLOCK_STEPS && SteppedClock.LIBRARY.isEmpty()
        ? "a clock that steps needs libfaketime"
        : "";
  }

  /** Shuffled rounds of every kind, the slow ones in every second round; at least one round. */
  void inject(int count) throws Exception {
    for (int round = 0, done = 0; round == 0 || done < count; round++) {
      boolean all = round % 2 == 0;
      List<Kind> kinds = new ArrayList<>(List.of(Kind.values()));
      Collections.shuffle(kinds, random);
      kinds.removeIf(kind -> (kind.slow && !all) || !obstacle(kind).isEmpty());
      for (Kind kind : kinds) {
        long startNs = System.nanoTime();
        System.out.printf("Fault %d, %s: ", ++done, kind);
        String what = inject(kind);
        ward.awaitFlow();
        injected.merge(kind, 1, Integer::sum);
        System.out.printf(
            "%s (%d s)%n", what, TimeUnit.NANOSECONDS.toSeconds(System.nanoTime() - startNs));
      }
    }
  }

  private String inject(Kind kind) throws Exception {
    return switch (kind) {
      case SERVER_KILLED -> killServer();
      case NODE_KILLED -> killNode();
      case NODE_HUNG -> hangNode(any(cluster.nodes()));
      case METHOD_THROWS -> spoil(any(ward.beds));
      case COMMITS_CUT -> cutCommits();
      case POSTGRES_KILLED -> killPostgres();
      case AGENT_KILLED -> killAgent();
      case NETWORK_CUT -> cutNetwork(anyCut());
      case DATABASE_LINK_CUT -> cutLink(anyCut());
      case SUBSCRIBER_DOWN -> refuseAlerts(any(ward.pagers));
      case DISK_FULL -> fillDisk();
      case CLOCK_STEPS -> stepClocks();
      case BATCHES_REPEATED -> repeat(any(ward.ledger.devices()));
      case BATCHES_REORDERED -> delay(8, 0, 8);
      case BATCHES_LATE -> delay(1 + random.nextInt(15), 20, 60);
    };
  }

  private String killServer() throws IOException {
    ProcessHandle postmaster = cluster.postmaster();
    cluster.first.kill();
    boolean databaseToo = random.nextInt(3) > 0;
    if (databaseToo) {
      postmaster.destroyForcibly();
    }
    cluster.first.start();
    return databaseToo ? "with its PostgreSQL" : "its PostgreSQL left running";
  }

  private String killNode() throws Exception {
    takeover.lose(cluster.second, "killed", cluster.second::kill);
    cluster.second.start();
    return takeover.measured.get(takeover.measured.size() - 1).toString();
  }

  private String hangNode(Cluster.Node node) throws Exception {
    ProcessHandle wildFly = node.wildFly();
    try {
      takeover.lose(node, "hung", () -> Shell.signal("STOP", wildFly));
    } finally {
      Shell.signal("CONT", wildFly);
    }
    return node.name + ", " + takeover.measured.get(takeover.measured.size() - 1);
  }

  /** A chunk that fails its hash makes whichever method reads it throw. */
  private String spoil(WardBed bed) throws Exception {
    String device = Ids.RESERVED_PREFIX + bed.name;
    String cursors =
        "select count(*) from derivation d join association a on a.id = d.association_id where ";
    try {
      until(
          () -> {
            cluster.number(
                "with spoilt as (update chunk set data = data || '\\x00' where device_id = ? and"
                    + " signal = 'ppg' and sha256(data) = sha256 and start_us > (select max(end_us)"
                    + " - 5000000 from association where device_id = chunk.device_id)) select 1",
                device);
            return cluster.number(cursors + "device_id = ? and failure like '%its hash%'", device)
                > 0;
          });
      long sinceUs = cluster.number("select cast(extract(epoch from now()) * 1000000 as bigint)");
      // It holds up no other bed.
      until(
          () ->
              cluster.number(
                      cursors + "device_id ~ '^pg-bed-[0-9]+$' and device_id <> ? and turn_us < ?",
                      device,
                      sinceUs)
                  == 0);
    } finally {
      cluster.number(
          "with mended as (update chunk set data = substr(data, 1, length(data) - 1) where"
              + " device_id = ? and sha256(data) <> sha256) select 1",
          device);
    }
    return bed.name;
  }

  /** The next commits of ingest and of each kind of worker lose their connection. */
  private String cutCommits() throws Exception {
    List<String> tables = List.of("batch", "derivation", "watch", "outlet", "block");
    try (Connection database = cluster.connect()) {
      Rows.run(
          database,
          """
          create or replace function cut() returns trigger language plpgsql as $$ begin
            if nextval('cuts_of_' || tg_table_name) <= 4 then perform pg_terminate_backend(pg_backend_pid()), pg_sleep(5); end if;
            return null;
          end $$
          """);
      for (String table : tables) {
        Rows.run(database, "create sequence cuts_of_" + table);
        Rows.run(
            database,
            "create constraint trigger cut after %s on %s initially deferred for each row execute function cut()"
                .formatted(table.equals("watch") ? "delete" : "insert or update", table));
      }
      takeover.causeEvent(cluster.first);
      for (String table : tables) {
        until(() -> cluster.number("select last_value from cuts_of_" + table) > 4);
      }
      for (String table : tables) {
        Rows.run(database, "drop trigger cut on " + table);
        Rows.run(database, "drop sequence cuts_of_" + table);
      }
    }
    return "4 each of " + tables;
  }

  private String killPostgres() throws Exception {
    ProcessHandle postmaster = cluster.postmaster();
    // When any of its processes is killed, PostgreSQL ends all sessions and recovers from its log.
    boolean whole = random.nextInt(3) > 0;
    String writer = "select pid from pg_stat_activity where backend_type = 'walwriter'";
    long before = cluster.number(writer);
    (whole ? Stream.of(postmaster) : postmaster.children().filter(child -> child.pid() == before))
        .forEach(ProcessHandle::destroyForcibly);
    await().atMost(Api.PATIENCE).ignoreExceptions().until(() -> cluster.number(writer) != before);
    return whole ? "the postmaster" : "the WAL writer";
  }

  private String killAgent() throws IOException {
    ward.taps.forEach(tap -> tap.state = Relay.State.DOWN);
    int waiting = 1 + random.nextInt(3);
    until(() -> ward.spooled().size() > waiting);
    ward.killAgent();
    List<Path> spooled = ward.spooled();
    for (Path batch : spooled) {
      ward.ledger.add(Files.readAllBytes(batch));
    }
    ward.taps.forEach(tap -> tap.state = Relay.State.UP);
    ward.startAgent();
    return spooled.size() + " batches in its spool";
  }

  private String cutNetwork(Relay.State how) {
    IntSupplier lost = () -> ward.taps.stream().mapToInt(tap -> tap.lost.get()).sum();
    int enough = lost.getAsInt() + 5 + random.nextInt(30);
    ward.taps.forEach(tap -> tap.state = how);
    until(() -> lost.getAsInt() >= enough);
    ward.taps.forEach(tap -> tap.state = Relay.State.UP);
    return how.name();
  }

  /**
   * In short bursts, so that some fall inside a transaction, or between a commit and its answer.
   */
  private String cutLink(Relay.State how) throws InterruptedException {
    takeover.steerTo(cluster.second);
    Random bursts = new Random(random.nextLong());
    Tap tap = ward.tap(cluster.second);
    int before = tap.deferred.get();
    ward.tap(cluster.first).state = Relay.State.DOWN;
    for (int i = 0; i < 1000 && tap.deferred.get() == before; i++) {
      cluster.link.state = how;
      Thread.sleep(5 + bursts.nextInt(40));
      cluster.link.state = Relay.State.UP;
      Thread.sleep(5 + bursts.nextInt(40));
    }
    ward.tap(cluster.first).state = Relay.State.UP;
    assertThat(tap.deferred.get()).as("batches that met the cut").isGreaterThan(before);
    return how.name();
  }

  /** The subscriber fails the next few attempts, whenever they come. */
  private String refuseAlerts(Receiver pager) {
    AtomicInteger left = new AtomicInteger(2 + random.nextInt(4));
    int status = any(List.of(500, 503, 404));
    String what = left + " attempts get " + status;
    pager.replies = request -> new Receiver.Reply(left.getAndDecrement() > 0 ? status : 200, "");
    return what;
  }

  /** The database, the first node's own files and the agent's spool share the disk. */
  private String fillDisk() throws IOException {
    IntSupplier deferred = () -> ward.taps.stream().mapToInt(tap -> tap.deferred.get()).sum();
    int batches = 3 + random.nextInt(8);
    int enough = deferred.getAsInt() + batches;
    try {
      until(
          () -> {
            cluster.disk.fill();
            return deferred.getAsInt() >= enough;
          });
    } finally {
      cluster.disk.free();
    }
    return "until " + batches + " batches had been answered with 503";
  }

  /** Each machine's clock steps the other way than last time, and stays there. */
  private String stepClocks() throws IOException {
    List<Integer> stepsS = new ArrayList<>();
    for (SteppedClock clock : List.of(cluster.first.clock, cluster.second.clock, ward.agentClock)) {
      int beforeS = clock.offsetS();
      clock.set(
          (beforeS < 0 ? 1 : -1) * (10 + random.nextInt(clock == ward.agentClock ? 60 : 3600)));
      stepsS.add(clock.offsetS() - beforeS);
    }
    until(
        () ->
            Math.abs(
                    cluster.number("select cast(extract(epoch from now()) as bigint)")
                        - Instant.now().getEpochSecond()
                        - cluster.first.clock.offsetS())
                < 5);
    return "the first node with the database, the second node and the agent, by " + stepsS + " s";
  }

  /** Old batches and the newest, each to both nodes at once. */
  private String repeat(String device) {
    List<byte[]> sent = ward.ledger.of(device);
    for (int i = 0; i < 10; i++) {
      byte[] batch = sent.get((int) ((i == 0 ? 1 : random.nextDouble()) * (sent.size() - 1)));
      cluster.nodes().parallelStream()
          .forEach(
              node ->
                  await()
                      .atMost(Api.PATIENCE)
                      .pollDelay(Duration.ZERO)
                      .until(
                          () -> node.api.send("POST", "/ingest", batch).body().strip(),
                          "status=repeat"::equals));
    }
    return "10 of " + device;
  }

  private String delay(int batches, int leastS, int mostS) {
    ward.beds.forEach(bed -> bed.delay(random.ints(batches, leastS, mostS + 1).boxed().toList()));
    return "%d of each bed, by %d to %d s".formatted(batches, leastS, mostS);
  }

  private Relay.State anyCut() {
    return any(List.of(Relay.State.DOWN, Relay.State.LOSING_ANSWERS));
  }

  private <T> T any(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }

  private static void until(Callable<Boolean> condition) {
    await().atMost(Api.PATIENCE).pollInterval(Duration.ofMillis(250)).until(condition);
  }
}
