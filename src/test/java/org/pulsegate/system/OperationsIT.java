package org.pulsegate.system;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.awaitility.core.ConditionFactory;
import org.hl7.fhir.r4.model.AuditEvent;
import org.hl7.fhir.r4.model.Observation;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.pulsegate.adapters.link.PseudoTerminal;
import tools.jackson.databind.JsonNode;

/**
 * One server on an external database, restored from what the first release stored. It keeps samples
 * from February 2015 on.
 */
class OperationsIT {
  private static final Path STORED = TestStack.ROOT.resolve("src/test/resources/stored/0.1.0");
  private static final String LIKE_A_BACKUP = "lock table expiry in access share mode";

  @TempDir static Path folder;

  private static Site site;
  private static Path data;
  private static Program server;
  private static Api api;
  private static Instant started;

  @BeforeAll
  static void start() throws IOException, SQLException {
    started = Instant.now();
    site = new Site(folder);
    data = folder.resolve("data");
    try (Connection unused = site.holding("set application_name = 'pulsegate left-running'")) {
      assertThat(
              refused("restore", STORED.resolve("database.zip"), "--config site.conf --data", data))
          .contains("stop every node first");
    }
    Program.run(
        folder, "restore", STORED.resolve("database.zip"), "--config site.conf --data", data);
    long days = Duration.between(Instant.parse("2015-02-14T00:00:00Z"), Instant.now()).toDays();
    server =
        new Program(
            folder,
            Program.script(),
            Map.of("PULSEGATE_RETENTION_SAMPLE_DAYS", Long.toString(days)),
            "serve --port 0 --config site.conf --data",
            data);
    api = server.awaitReady(data);
  }

  @AfterAll
  static void stop() throws IOException {
    try (Site unused = site) {
      if (server != null) {
        server.close();
      }
    }
  }

  private static ConditionFactory soon() {
    return await().atMost(Api.PATIENCE).pollInterval(Duration.ofMillis(250));
  }

  /** NaN if there is no such line. */
  private static double metric(String name) {
    return api.ok("GET", "/metrics", "")
        .lines()
        .filter(line -> line.startsWith("pulsegate_" + name + " "))
        .mapToDouble(line -> Double.parseDouble(line.substring(line.lastIndexOf(' '))))
        .findFirst()
        .orElse(Double.NaN);
  }

  private static List<String> everything(String patient) {
    return api.all(Observation.class, "_count=1000&patient=" + patient).stream()
        .map(ReleasedDataIT::summary)
        .toList();
  }

  private static JsonNode verify(String request) {
    return api.json("POST", "/api/verify", request);
  }

  private static String refused(Object... words) throws IOException {
    Program program = Program.start(folder, words);
    assertThat(program.exitStatus()).isEqualTo(1);
    return program.err();
  }

  private static String log() throws IOException {
    return Files.readString(data.resolve("log/pulsegate.log"));
  }

  private static void awaitReadiness(String answer) {
    soon()
        .untilAsserted(
            () -> assertThat(api.send("GET", "/health/ready", "").body()).contains(answer));
  }

  @Test
  void whatTheFirstReleaseStoredOpensWholeAndVerifies() throws IOException, SQLException {
    List<String> answers = Files.readAllLines(STORED.resolve("observations.txt"));
    assertThat(answers).hasSize(77);
    for (String answer : answers) {
      String version = answer.replaceFirst("(\\S+) (\\d+).*", "Observation/$1/_history/$2");
      assertThat(ReleasedDataIT.summary(api.read(Observation.class, version))).isEqualTo(answer);
    }
    assertThat(answers).containsAll(everything("recorded"));
    api.awaitValues("bedside", "spo2", 85.0);
    JsonNode report = verify("{\"patient\":\"recorded\"}");
    assertThat(report.path("faults")).isEmpty();
    assertThat(report.path("counts").path("reproduced").asInt()).isEqualTo(52);
    assertThat(api.json("GET", "/health", "").path("deliveries").path("waiting").asInt())
        .isPositive();
    assertThat(api.exported("/fhir/$export-status/" + site.sql("select id from export"), "output"))
        .hasSize(2);
    // The original, had it gone on, would have given the next association the id 3.
    api.ingest().send(new LiveDevice("2025-04-01T00:00:00Z").spo2("a", 0, 1, 97).encode());
    assertThat(Long.parseLong(site.sql("select min(id) from association where id > 2")))
        .isGreaterThan(1_000_000);
    assertThat(api.ok("GET", "/settings/bedside", "")).contains("single");
    // The upgrade reads no stored samples to index them.
    String indexes = "select count(*) from pg_indexes where tablename = ";
    assertThat(site.sql(indexes + "'chunk_2025_02'")).isEqualTo("1");
    assertThat(site.sql(indexes + "'chunk_2025_04'")).isEqualTo("2");
  }

  @Test
  void theAgentsArchiveSendsTheFirstReleasesSpoolAndReportsDamagedFrames() throws IOException {
    Path left = Files.createDirectories(folder.resolve("spool/stored-spool"));
    try (Stream<Path> batches = Files.list(STORED.resolve("spool/stored-spool"))) {
      for (Path batch : batches.toList()) {
        Files.copy(batch, left.resolve(batch.getFileName()));
      }
    }
    String line = "01/01/26 22:47:45 SN=0000000001 SPO2=098% BPM=080 ALARM=0000 EXC=000800\r\n";
    byte[] lines = (line.repeat(4) + line.replace("098", "08")).getBytes(US_ASCII);

    try (PseudoTerminal oximeter = new PseudoTerminal();
        Program agent =
            new Program(
                folder,
                List.of(Archives.unpack(folder, true).toString()),
                Map.of(),
                "agent --name noisy --spool spool --device masimo@" + oximeter.path())) {
      soon().until(() -> agent.err().contains("is Device/pg-noisy"));
      soon()
          .until(
              () -> {
                oximeter.write(lines);
                return metric("rejected_frames_total{device=\"pg-noisy\"}") > 0;
              });
      api.awaitValues("spooled", "spo2", 96.0);
    }

    assertThat(
            api
                .page(
                    "Observation/$waveform?patient=spooled&start=2025-03-02T10:00:00Z&end=2025-03-02T10:01:00Z")
                .getEntry()
                .stream()
                .map(entry -> (Observation) entry.getResource())
                .flatMap(wave -> Stream.of(wave.getValueSampledData().getData().split(" "))))
        .isEqualTo(IntStream.range(0, 4500).mapToObj(i -> Integer.toString(i % 50)).toList());
  }

  @Test
  void anExpiredMonthIsDroppedAndItsResultsStandAndVerify() throws IOException, SQLException {
    Program.run(folder, "simulate --duration 600 --out old.hea");
    String options = "import old.hea --only ppg,ecg --start 2015-01-31T23:57:00Z --patient ";
    LiveDevice cutOff = new LiveDevice("2015-01-31T23:59:00Z");
    String bed = cutOff.patient("a");
    api.ok("PUT", "/fhir/Patient/" + bed, "{\"resourceType\":\"Patient\",\"id\":\"" + bed + "\"}");
    api.ok("POST", "/settings/" + bed, "summary-s=10");
    List<String> before;
    try (Connection unused = site.holding(LIKE_A_BACKUP)) {
      api.ingest().send(cutOff.spo2("a", 0, 10, 95).encode());
      api.ingest().send(cutOff.spo2("a", 410, 10, 96).encode());
      Program.run(folder, options + "old --cuff 30=120/80");
      before = everything("old");
      // The silence lets its cursor run on, past the samples that are yet to come.
      soon()
          .until(
              () ->
                  site.sql(
                          "select count(*) from derivation join association on id = association_id"
                              + " where next_tick > 42 and device_id = '"
                              + cutOff.source.deviceId()
                              + "'")
                      .equals("1"));
      soon().until(() -> log().contains("2015-01 are due to expire, but a backup"));
    }

    soon().until(() -> log().contains("The samples of 2015-01 have expired"));

    assertThat(site.sql("select string_agg(tablename, ' ') from pg_tables"))
        .contains("chunk_2015_02", "chunk_2025_02")
        .doesNotContain("chunk_2015_01");
    assertThat(api.all(AuditEvent.class, "subtype=retention"))
        .singleElement()
        .satisfies(event -> assertThat(event.getOutcomeDesc()).contains("2015-01 expired"));
    api.ingest().send(cutOff.spo2("a", 420, 10, 97).encode());
    api.awaitValues(bed, "spo2", 95.0, 96.0, 97.0);
    // A late event would have all that follows it derived again.
    api.ok(
        "POST",
        "/fhir/Procedure",
        """
        {"resourceType":"Procedure","status":"completed","subject":{"reference":"Patient/old"},
         "code":{"coding":[{"system":"urn:pulsegate:event","code":"induction"}]},"performedDateTime":"2015-01-31T23:58:00Z"}\
        """);
    assertThat(site.sql("select count(*) from entry where patient_id = 'old'")).isEqualTo("2");
    soon().until(() -> site.sql("select count(*) from change where from_us < 1.5e15").equals("0"));
    assertThat(everything("old")).hasSizeGreaterThan(100).isEqualTo(before);
    assertThat(refused(options + "old --cuff 30=140/90")).contains("have expired by retention");
    // That import made the month's partition anew, so the month is dropped a second time.
    soon().until(() -> site.sql("select count(*) from expiry").equals("2"));

    List<Observation> rates = api.results("old", "heart-rate");
    String first = rates.get(0).getIdPart();
    String later = rates.get(5).getIdPart();
    assertThat(api.verdict(first))
        .isEqualTo("cannot-be-reproduced its samples have expired by retention");
    assertThat(api.ok("GET", "/fhir/Observation/" + first + "/$trail", ""))
        .contains("began before 2015-02-01T00:00:00Z have expired by retention")
        .doesNotContain("\"chunk\"");
    assertThat(api.verdict(later)).isEqualTo("reproduced");
    assertThat(api.ok("GET", "/fhir/Observation/" + later + "/$trail", ""))
        .contains("\"chunk\"")
        .doesNotContain("expired");
    // Three minutes of two signals, at a chunk a minute, and the bedside's one.
    assertThat(Program.run(folder, "verify --patient old").out())
        .contains("Retention has dropped 7 more chunks, in 1 months", " 0 differ");

    assertThat(Program.run(folder, "verify --sample 0 --chain-since", started).out())
        .contains("Retention has dropped 7 more chunks, in 1 months", "Not checked");

    expiryExcusesNoLaterDeletion(options + "older");
    aCorrectionStillWithdraws("old");
  }

  private static void aCorrectionStillWithdraws(String patient) throws SQLException {
    String device =
        site.sql("select device_id from association where patient_id = '" + patient + "'");
    api.ok(
        "POST",
        "/api/devices/" + device + "/associations",
        "{\"nobody\":true,\"correction\":true}");
    api.awaitValues(patient, "heart-rate");
  }

  private static void expiryExcusesNoLaterDeletion(String anotherImport)
      throws IOException, SQLException {
    try (Connection unused = site.holding(LIKE_A_BACKUP)) {
      Program.run(folder, anotherImport);
      site.sql("create table stolen as select * from chunk_2015_01; delete from chunk_2015_01");
      assertThat(verify("{\"percent\":0}").path("faults"))
          .hasSize(6)
          .allMatch(fault -> fault.asString().endsWith("has been deleted"));
      site.sql("insert into chunk select * from stolen; drop table stolen");
    }
  }

  @Test
  void metricsShowHowFarIngestAndDerivationAreBehind()
      throws IOException, SQLException, InterruptedException {
    LiveDevice device = new LiveDevice(Instant.now().minusSeconds(1800).toString());
    String id = device.source.deviceId();
    api.ingest().send(device.spo2("a", 0, 1, 97).encode());
    try (Connection unused =
        site.holding(
            "select 1 from derivation where association_id = (select id from association where"
                + " device_id = '"
                + id
                + "') for no key update")) {
      for (int fromS = 1; fromS < 1200; fromS += 300) {
        api.ingest().send(device.spo2("a", fromS, 300, 97).encode());
      }

      assertThat(metric("derivation_lag_seconds")).isBetween(1200.0, 1201.0);
      assertThat(metric("derivation_queue_depth")).isPositive();
      long earliestS = Duration.between(device.start, Instant.now()).toSeconds() - 1201;
      assertThat(metric("ingest_lag_seconds{device=\"" + id + "\"}"))
          .isBetween(
              (double) earliestS,
              Duration.between(device.start, Instant.now()).toSeconds() - 1200.0);
    }
    soon().until(() -> metric("derivation_lag_seconds") <= 14);

    api.send("POST", "/ingest", "no batch");
    new Api(api.root(), "guess").send("POST", "/ingest", "");
    for (int status : List.of(400, 401)) {
      soon()
          .until(
              () ->
                  metric("http_responses_total{route=\"ingest\",status=\"" + status + "\"}") == 1);
    }
    assertThat(api.ok("GET", "/metrics", "").lines())
        .allMatch(
            line ->
                line.matches(
                    "# (HELP|TYPE) \\w+ .+|\\w+(\\{(\\w+=\"[^\"]*\",?)+})? \\d+(\\.\\d+)?"));
  }

  @Test
  void readinessSaysWhyNotWhileTheNodeStaysLive()
      throws IOException, SQLException, InterruptedException {
    awaitReadiness("UP");
    try {
      site.alter("allow_connections false");
      awaitReadiness("the database does not answer");
      assertThat(Stream.of("/health/live", "/health/ready", "/health"))
          .map(path -> api.json("GET", path, "").path("status").asString())
          .containsExactly("UP", "DOWN", "DOWN");
      assertThat(api.send("GET", "/health/ready", "").statusCode()).isEqualTo(503);
      assertThat(metric("ready")).isZero();
      soon().until(() -> log().contains("WARN  Not ready: the database"));

      site.alter("set default_transaction_read_only = on");
      site.alter("allow_connections true");
      awaitReadiness("the database is read-only");
    } finally {
      site.alter("allow_connections true");
      site.alter("reset all");
    }
    awaitReadiness("UP");
    soon().until(() -> log().contains("INFO  Ready again"));
    assertThat(log().lines()).allMatch(line -> line.matches("\\S+Z (INFO |WARN |ERROR) \\S.*"));
  }

  @Test
  void aDatabaseOfALaterReleaseIsRefused() throws IOException, SQLException {
    site.sql(
        "insert into flyway_schema_history values (999, '999', 'later', 'SQL', 'V999__later.sql',"
            + " 0, 'ward', now(), 0, true)");
    try {
      awaitReadiness("the database is newer than this program");
      assertThat(refused("serve --port 0 --config site.conf --data second"))
          .contains("the database is newer than this program", "V999__later.sql");
    } finally {
      site.sql("delete from flyway_schema_history where version = '999'");
    }
  }

  @Test
  void anExternalDatabaseIsBackedUpAndNeverRestoredOver() throws IOException {
    assertThat(refused("backup site.zip"))
        .contains("holds no database; give the server's --config");
    assertThat(Program.run(folder, "backup site.zip --config site.conf").out())
        .contains("its external database");

    assertThat(refused("backup site.zip --config site.conf")).contains("exists already");
    Path foreign = Files.createDirectory(folder.resolve("foreign"));
    Files.writeString(foreign.resolve("admin.token"), "another server's");
    Files.writeString(foreign.resolve("checkpoints.log"), "\nanother.servers.checkpoint \n");
    assertThat(refused("backup mixed.zip --config site.conf --data", foreign))
        .contains("the database is not the one that the server of");
    assertThat(folder.resolve("mixed.zip")).doesNotExist();
    assertThat(refused("restore site.zip --config site.conf --data other"))
        .contains("the database is not empty");
    assertThat(folder.resolve("other")).isEmptyDirectory();
    assertThat(everything("recorded")).hasSize(53);
    assertThat(api.all(AuditEvent.class, "subtype=settings"))
        .isNotEmpty()
        .noneMatch(event -> event.getOutcomeDesc().contains("db."));
  }
}
