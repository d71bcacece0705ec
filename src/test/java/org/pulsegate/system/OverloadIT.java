package org.pulsegate.system;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.Socket;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.pulsegate.adapters.hl7.MllpClient;
import org.pulsegate.adapters.ingest.Batch;
import org.pulsegate.adapters.ingest.IngestClient;
import org.pulsegate.adapters.ingest.Source;
import org.pulsegate.computation.signal.Channel;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.runtime.DataFolder;
import org.pulsegate.runtime.Database;
import org.pulsegate.runtime.EmbeddedPostgres;
import org.pulsegate.runtime.Ports;

/** More than a server can take. It runs with its usual heap, and ends at once if that runs out. */
class OverloadIT {
  private static final int POOL = 30;
  private static final int LARGEST = 16 << 20;
  private static final HttpClient HTTP =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

  @TempDir static Path folder;
  private static DataFolder databaseFolder;
  private static EmbeddedPostgres postgres;
  private static Program server;
  private static Api api;
  private static int hl7Port;

  @BeforeAll
  static void start() throws IOException {
    databaseFolder = new DataFolder(folder.resolve("database"));
    postgres = new EmbeddedPostgres(databaseFolder);
    postgres.ensureRunning();
    Map<String, String> environment = new HashMap<>(postgres.database().environment());
    environment.put("PULSEGATE_SERVER_OPTS", "-XX:+ExitOnOutOfMemoryError");
    Path data = folder.resolve("data");
    hl7Port = TestPorts.next();
    server =
        new Program(
            folder,
            Program.script(),
            environment,
            "serve --port 0 --data",
            data,
            "--hl7-port",
            hl7Port);
    api = server.awaitReady(data);
  }

  @AfterAll
  static void stop() throws IOException {
    try (DataFolder data = databaseFolder;
        EmbeddedPostgres database = postgres;
        Program program = server) {
      assertThat(server.isAlive()).as(server.err()).isTrue();
    }
  }

  private static Connection connect() throws SQLException {
    Database login = postgres.database();
    return DriverManager.getConnection(login.url(), login.user(), login.password());
  }

  private static long number(String sql) throws SQLException {
    try (Connection connection = connect()) {
      return Rows.of(connection, row -> row.getLong(1), sql).get(0);
    }
  }

  private static CompletableFuture<HttpResponse<String>> post(
      Api as, String path, byte[] body, String... headers) {
    HttpRequest.Builder request =
        HttpRequest.newBuilder(as.root().resolve(path))
            .timeout(Api.PATIENCE.multipliedBy(3))
            .header("Authorization", "Bearer " + as.token())
            .header("Content-Type", "application/fhir+json")
            .POST(HttpRequest.BodyPublishers.ofByteArray(body));
    return HTTP.sendAsync(
        (headers.length == 0 ? request : request.headers(headers)).build(),
        HttpResponse.BodyHandlers.ofString());
  }

  /**
   * Every request has an answer, and each 503 says when to come again. Gives the count by status.
   */
  private static Map<Integer, Long> statuses(List<CompletableFuture<HttpResponse<String>>> sent) {
    List<HttpResponse<String>> answers = sent.stream().map(CompletableFuture::join).toList();
    assertThat(answers)
        .allMatch(
            answer ->
                answer.statusCode() != 503
                    || answer.headers().firstValueAsLong("Retry-After").orElse(0) > 0);
    return answers.stream()
        .collect(Collectors.groupingBy(HttpResponse::statusCode, Collectors.counting()));
  }

  private static byte[] batch(String device, int second) {
    Chunk spo2 =
        new Chunk(
            new Channel(Signal.SPO2, 1, 1, 0), 1_767_225_600_000_000L, second, new int[] {97});
    return new Batch(
            UUID.randomUUID(), 0, new Source(device, "Test", "Oximeter", true), null, List.of(spo2))
        .encode();
  }

  private static byte[] patient(String family, String part, int parts) {
    return ("{\"resourceType\":\"Patient\",\"name\":[{\"family\":\"%s\"}],\"photo\":[%s]}"
            .formatted(family, String.join(",", Collections.nCopies(parts, part))))
        .getBytes(UTF_8);
  }

  private static byte[] gzip(byte[] bytes) throws IOException {
    ByteArrayOutputStream packed = new ByteArrayOutputStream();
    try (OutputStream out = new GZIPOutputStream(packed)) {
      out.write(bytes);
    }
    return packed.toByteArray();
  }

  @Test
  void manyLargeBodiesAtOnceLeaveTheHeapAndTheBedsAlone() throws Exception {
    byte[] large = patient("Large", "{\"size\":1,\"title\":\"a small one\"}", 390_000);
    byte[] packed = gzip(large);
    byte[] dense = patient("Dense", "{}", (LARGEST - 100) / 3);
    byte[] xml =
        ("<Patient xmlns=\"http://hl7.org/fhir\">" + "<a/>".repeat(1_190_000) + "</Patient>")
            .getBytes(UTF_8);
    List<CompletableFuture<HttpResponse<String>>> sent = new ArrayList<>();
    for (int i = 0; i < 12; i++) {
      sent.add(post(api, "/fhir/Patient", large));
      sent.add(post(api, "/fhir/Patient", packed, "Content-Encoding", "gzip"));
      sent.add(post(api, "/fhir/Patient", dense));
      sent.add(post(api, "/fhir/Patient", xml));
    }
    api.ingest().send(batch("beside-large", 0));
    Map<Integer, Long> statuses = statuses(sent);
    assertThat(sent)
        .map(CompletableFuture::join)
        .filteredOn(answer -> answer.body().contains("nothing was done"))
        .allMatch(answer -> answer.headers().firstValue("Pulsegate-Unprocessed").isPresent());
    System.out.println("48 large bodies at once: " + statuses);
    assertThat(statuses.keySet()).isSubsetOf(201, 400, 413, 503);
    assertThat(number("select count(*) from resource where body like '%\"family\":\"Large\"%'"))
        .isEqualTo(statuses.getOrDefault(201, 0L));
    // Each alone gets the answer that it deserves.
    assertThat(post(api, "/fhir/Patient", large).join().statusCode()).isEqualTo(201);
    assertThat(post(api, "/fhir/Patient", xml).join().statusCode()).isEqualTo(400);
    assertThat(post(api, "/fhir/Patient", dense).join().body())
        .contains("at most 1200000 elements");
  }

  @Test
  void withEveryConnectionInUseRequestsAreToldToComeAgainAndTheClientDoes() throws Exception {
    Api agent = api.credential("agent", "\"devices\":\"pool-*\"");
    api.ingest().send(batch("first-of-the-month", 0));
    List<CompletableFuture<HttpResponse<String>>> batches = new ArrayList<>();
    List<CompletableFuture<HttpResponse<String>>> writes = new ArrayList<>();
    List<CompletableFuture<HttpResponse<String>>> reports = new ArrayList<>();
    CompletableFuture<Void> patient;
    CompletableFuture<Long> firstAnswerNs;
    try (Connection blocker = connect()) {
      blocker.setAutoCommit(false);
      await().atMost(Api.PATIENCE).pollInSameThread().until(() -> locksOutAllWork(blocker));
      for (int i = 0; i < 300; i++) {
        writes.add(
            post(api, "/fhir/Patient", patient("Pool", "{\"size\":1}", i < 10 ? 10_000 : 1)));
      }
      // It takes every lane together to use up the pool.
      for (int i = 0; i < 10; i++) {
        reports.add(post(api, "/ingest/health/reporter-" + i, "state=reading".getBytes(UTF_8)));
      }
      long sentNs = System.nanoTime();
      for (int i = 0; i < 500; i++) {
        batches.add(post(api, "/ingest", batch("pool-" + i, 0)));
      }
      firstAnswerNs =
          CompletableFuture.anyOf(batches.toArray(CompletableFuture<?>[]::new))
              .thenApply(answer -> System.nanoTime() - sentNs);
      await()
          .atMost(Api.PATIENCE)
          .until(
              () ->
                  number("select count(*) from pg_stat_activity where wait_event_type = 'Lock'")
                      == POOL);
      // This token is in the database, so not even the sign-in can be done.
      assertThat(statuses(List.of(post(agent, "/ingest", batch("pool-late", 0)))))
          .containsOnlyKeys(503);
      patient =
          CompletableFuture.runAsync(
              () -> assertDoesNotThrow(() -> api.ingest().send(batch("patient", 0))));
      await().atMost(Api.PATIENCE).until(() -> writes.stream().anyMatch(CompletableFuture::isDone));
      // Longer than a batch may wait for a place, so the client has been turned away by then.
      assertThat(statuses(List.of(post(api, "/ingest", batch("pool-later", 0)))))
          .containsOnlyKeys(503);
    }
    patient.join();
    assertThat(firstAnswerNs.join())
        .as("each of 500 beds has a place to wait")
        .isGreaterThanOrEqualTo(3_000_000_000L);
    assertThat(number("select count(*) from chunk where device_id = 'pg-patient'")).isOne();
    assertThat(statuses(batches))
        .containsOnlyKeys(200, 503)
        .containsEntry(200, number("select count(*) from chunk where device_id like 'pg-pool-%'"));
    assertThat(statuses(reports)).containsOnlyKeys(200, 503);
    assertThat(statuses(writes))
        .containsOnlyKeys(201, 503)
        .containsEntry(
            201, number("select count(*) from resource where body like '%\"family\":\"Pool\"%'"));
  }

  /** Without waiting, since that could deadlock with a worker. */
  private static boolean locksOutAllWork(Connection blocker) throws SQLException {
    try {
      Rows.run(blocker, "lock table unsealed, watch, derivation, outlet, outbox nowait");
      return true;
    } catch (SQLException e) {
      blocker.rollback();
      return false;
    }
  }

  @Test
  void fiveHundredBedsSendingInTheSameInstantAreAllStored() throws Exception {
    IngestClient client = api.credential("agent", "\"devices\":\"ward-*\"").ingest();
    ExecutorService beds = Executors.newFixedThreadPool(500);
    try {
      for (Future<Boolean> bed :
          beds.invokeAll(
              IntStream.range(0, 500)
                  .<Callable<Boolean>>mapToObj(
                      i ->
                          () -> {
                            byte[] batch = batch("ward-" + i, 0);
                            await()
                                .atMost(Api.PATIENCE)
                                .pollInSameThread()
                                .ignoreExceptionsInstanceOf(IOException.class)
                                .untilAsserted(() -> client.send(batch));
                            return true;
                          })
                  .toList())) {
        assertThat(bed.get()).isTrue();
      }
    } finally {
      beds.shutdownNow();
    }
    assertThat(number("select count(*) from chunk where device_id like 'pg-ward-%'"))
        .isEqualTo(500);
  }

  @Test
  void sendersThatStallInTheMiddleOfABatchKeepNoOtherOut() throws Exception {
    List<Socket> stalled = new ArrayList<>();
    try {
      for (int i = 0; i < 50; i++) {
        stalled.add(new Socket(InetAddress.getLoopbackAddress(), api.root().getPort()));
        stalled
            .get(i)
            .getOutputStream()
            .write(
                ("POST /ingest HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer "
                        + api.token()
                        + "\r\nContent-Length: 2000\r\n\r\nPGB3")
                    .getBytes(UTF_8));
      }
      for (int second = 0; second < 20; second++) {
        api.ingest().send(batch("beside-stalled", second));
      }
      assertThat(number("select count(*) from chunk where device_id = 'pg-beside-stalled'"))
          .isEqualTo(20);
    } finally {
      for (Socket socket : stalled) {
        socket.close();
      }
    }
  }

  @Test
  void manyLargeHl7MessagesAtOnceAreEachAnswered() throws Exception {
    String note = "NTE|1||" + "x".repeat(300_000);
    ExecutorService senders = Executors.newCachedThreadPool();
    try {
      for (Future<Optional<String>> answer :
          senders.invokeAll(
              IntStream.range(0, 20)
                  .<Callable<Optional<String>>>mapToObj(
                      i ->
                          () -> {
                            try (MllpClient gateway =
                                new MllpClient(Ports.LOOPBACK, hl7Port, Api.PATIENCE)) {
                              return gateway.send(
                                  "MSH|^~\\&|GW||||20260101120000||ORU^R01|%d|P|2.6\rPID|||77\r%s"
                                      .formatted(i, note)
                                      .getBytes(UTF_8));
                            }
                          })
                  .toList())) {
        assertThat(answer.get()).get().asString().contains("no OBX");
      }
    } finally {
      senders.shutdownNow();
    }
    assertThat(number("select count(*) from hl7_message")).isEqualTo(20);
  }
}
