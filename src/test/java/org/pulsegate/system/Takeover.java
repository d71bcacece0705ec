package org.pulsegate.system;

import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.concurrent.Semaphore;
import java.util.stream.Collectors;

/** Takes a node away in the middle of its work, and times how soon the other has all of it. */
final class Takeover implements AutoCloseable {
  private static final String LIVE_BEDS =
      " from derivation d join association a on a.id = d.association_id where a.patient_id ~"
          + " '^bed-[0-9]+$'";

  /**
   * Seconds from the loss until every bed had samples stored, every bed had results derived, and
   * the event that was under way was delivered.
   */
  record Times(String how, double samplesS, double resultsS, double deliveryS) {
    @Override
    public String toString() {
      return String.format(
          Locale.ROOT,
          "%s: samples after %.1f s, results after %.1f s, the delivery after %.1f s",
          how,
          samplesS,
          resultsS,
          deliveryS);
    }

    double longestS() {
      return Math.max(samplesS, Math.max(resultsS, deliveryS));
    }
  }

  final List<Times> measured = new ArrayList<>();
  private final Cluster cluster;
  private final Ward ward;
  private final Receiver subscriber = new Receiver();
  private final String outlet;

  Takeover(Cluster cluster, Ward ward) throws IOException {
    this.cluster = cluster;
    this.ward = ward;
    outlet = "Subscription/" + subscriber.subscribe(cluster.first.api, "Patient?_id=probe");
  }

  /** Has every sender go to one node. */
  void steerTo(Cluster.Node node) {
    ward.taps.forEach(tap -> tap.state = tap == ward.tap(node) ? Relay.State.UP : Relay.State.DOWN);
    ward.awaitFlow();
    ward.taps.forEach(tap -> tap.state = Relay.State.UP);
  }

  /** Gives the subscriber something to be sent. */
  void causeEvent(Cluster.Node node) {
    node.api.ok(
        "PUT",
        "/fhir/Patient/probe",
        "{\"resourceType\":\"Patient\",\"id\":\"probe\",\"name\":[{\"text\":\"%s\"}]}"
            .formatted(UUID.randomUUID()));
  }

  void awaitDelivered() {
    until(
        () ->
            cluster.number(
                    "select count(*) from outbox where outlet = ? and state = 'waiting'", outlet)
                == 0);
  }

  void lose(Cluster.Node node, String how, Runnable loss) throws Exception {
    awaitDelivered();
    steerTo(node);
    // The node that stores a bed's samples is woken first, and so mostly takes the next turn.
    cluster.number("with freed as (update derivation set node = null) select 1");
    until(() -> cluster.number("select count(*)" + LIVE_BEDS + " and d.node is null") == 0);

    Semaphore answer = new Semaphore(0);
    int attempts = subscriber.attempts.size();
    subscriber.replies =
        request -> {
          answer.acquireUninterruptibly();
          return new Receiver.Reply(200, "");
        };
    long lostNs;
    try (Connection blocker = cluster.connect()) {
      causeEvent(node);
      until(() -> subscriber.attempts.size() > attempts);
      // Each writer ends at this table, so the node is caught holding the locks of its beds.
      blocker.setAutoCommit(false);
      Rows.run(blocker, "lock table unsealed in share mode");
      String id = node.id();
      until(
          () ->
              cluster.number(
                      "select count(*) from pg_stat_activity join pg_locks using (pid) where"
                          + " strpos(application_name, ?) > 0 and wait_event_type = 'Lock' and"
                          + " locktype = 'advisory' and mode = 'ShareLock' and granted",
                      id)
                  > 0);
      loss.run();
      lostNs = System.nanoTime();
    } finally {
      answer.release(1000);
    }
    measure(how, lostNs);
  }

  private void measure(String how, long lostNs) throws Exception {
    long lostUs = cluster.number("select cast(extract(epoch from now()) * 1000000 as bigint)");
    Map<WardBed, Integer> fromS =
        ward.beds.stream().collect(Collectors.toMap(bed -> bed, WardBed::nowS));
    int fromAgent = ward.ledger.of(Ward.AGENT_BED).size();
    double[] seconds = new double[3];
    try (Connection connection = cluster.connect()) {
      List<Callable<Boolean>> moved =
          List.of(
              () ->
                  ward.beds.stream().allMatch(bed -> bed.doneS > fromS.get(bed))
                      && ward.ledger.of(Ward.AGENT_BED).size() > fromAgent,
              () -> isEmpty(connection, "select 1" + LIVE_BEDS + " and d.turn_us < ?", lostUs),
              () ->
                  isEmpty(
                      connection,
                      "select 1 from outbox where outlet = ? and state = 'waiting'",
                      outlet));
      until(
          () -> {
            for (int i = 0; i < seconds.length; i++) {
              if (seconds[i] == 0 && moved.get(i).call()) {
                seconds[i] = (System.nanoTime() - lostNs) / 1e9;
              }
            }
            return Arrays.stream(seconds).allMatch(taken -> taken > 0);
          });
    }
    measured.add(new Times(how, seconds[0], seconds[1], seconds[2]));
  }

  private static boolean isEmpty(Connection connection, String sql, Object value)
      throws SQLException {
    return Rows.of(connection, row -> true, sql, value).isEmpty();
  }

  private static void until(Callable<Boolean> condition) {
    await().atMost(Api.PATIENCE).pollInterval(Duration.ofMillis(200)).until(condition);
  }

  @Override
  public void close() {
    subscriber.close();
  }
}
