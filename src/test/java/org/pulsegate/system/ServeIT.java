package org.pulsegate.system;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Device;
import org.hl7.fhir.r4.model.DeviceMetric;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Procedure;
import org.hl7.fhir.r4.model.Provenance;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.io.TempDir;
import org.pulsegate.adapters.link.PseudoTerminal;
import org.pulsegate.runtime.Database;

/** {@code serve}, {@code import} and {@code agent} as processes. The tests share one server. */
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class ServeIT {
  @TempDir static Path folder;

  private static Path data;
  private static Program server;
  private static Api api;

  @BeforeAll
  static void start() throws IOException {
    data = folder.resolve("data of ward 'A'");
    Path config =
        Files.writeString(
            folder.resolve("site.conf"), "summary-s = 10\nfhir.zone = Pacific/Auckland\n");
    server = Program.start(folder, "serve --port 0 --data", data, "--config", config);
    api = server.awaitReady(data);
  }

  @AfterAll
  static void stop() {
    server.close();
  }

  private static ProcessHandle postmaster() throws IOException {
    return ProcessHandle.of(
            Long.parseLong(Files.readAllLines(data.resolve("postgres/data/postmaster.pid")).get(0)))
        .orElseThrow();
  }

  private static Path simulated(String name, int seed) throws IOException {
    Path file = folder.resolve(name + ".hea");
    Program.run(folder, "simulate --duration 400 --seed", seed, "--out", file);
    return file;
  }

  /** Imports a file, and checks that FHIR then holds exactly what {@code analyze} prints. */
  private static Program importLikeAnalyze(Path file, String patient, String options)
      throws IOException {
    Program imported = Program.run(folder, "import", file, "--patient " + patient + " " + options);
    Matcher receipt = Pattern.compile("(Device/\\S+): .* from (\\S+),").matcher(imported.out());
    assertThat(receipt.find()).isTrue();
    List<String> stored =
        Api.asRows(
            api.all(Observation.class, "_count=1000&device=" + receipt.group(1)),
            api.all(Provenance.class, "_count=1000&patient=" + patient),
            Instant.parse(receipt.group(2)));

    assertThat(stored)
        .isNotEmpty()
        .isEqualTo(
            Api.asRows(
                Program.run(folder, "analyze", file, "--format csv --config site.conf " + options)
                    .out()));
    return imported;
  }

  private static List<String> everything(String patient) {
    return Stream.of(Observation.class, Provenance.class, Procedure.class, Device.class)
        .flatMap(type -> api.all(type, "_count=1000&patient=" + patient).stream())
        .map(Api.CONTEXT.newJsonParser()::encodeResourceToString)
        .toList();
  }

  @Test
  void realRecordingsGiveAllFourKindsOfResultWithTheNumbersOfAnalyze() throws IOException {
    importLikeAnalyze(
        TestStack.shared("data/uci-bp/p1_0101.hea"),
        "real",
        "--cuff 30=150/70 --event induction=60 --event surgery-end=120");
    importLikeAnalyze(TestStack.shared("data/ucddb/ucddb027.csv"), "real", "--only spo2");

    for (String quantity :
        List.of(
            "blood-pressure",
            "blood-pressure-estimate",
            "anesthesia-depth",
            "hrv-lf",
            "hrv-hf",
            "odi3")) {
      assertThat(api.results("real", quantity))
          .as(quantity)
          .anyMatch(result -> result.hasMethod() && !result.hasDataAbsentReason());
    }
    assertThat(api.results("real", "recovery"))
        .last()
        .satisfies(
            result ->
                assertThat(result.getDataAbsentReason().getText()).contains("needs 15 minutes"));
    assertThat(api.results("real", "odi3"))
        .allMatch(result -> result.getMeta().getSecurity().isEmpty());
  }

  @Test
  void aSecondImportAddsNothingAndCorrectedOptionsAmend() throws IOException {
    Path file = simulated("twice", 2);
    String options = "--cuff 30=120/80 --cuff 200=100/60 --event induction=100";
    assertThat(importLikeAnalyze(file, "twice", options).err()).contains("modification time");
    List<String> first = everything("twice");
    assertThat(api.results("twice", "heart-rate"))
        .allMatch(
            result ->
                result.getMeta().getTag("urn:pulsegate:tag", "assumed-time") != null
                    && result.getMeta().getSecurityFirstRep().getCode().equals("HTEST"));

    FileTime written = Files.getLastModifiedTime(file);
    Files.setLastModifiedTime(file, FileTime.from(Instant.parse("2026-01-01T00:00:00Z")));
    assertThat(Program.run(folder, "import", file, "--patient twice " + options).out())
        .contains("nothing was added");
    assertThat(everything("twice")).isEqualTo(first);

    // Some results depend on the time of day, so analyze must assume the start that was stored.
    Files.setLastModifiedTime(file, written);
    importLikeAnalyze(file, "twice", "--cuff 40=130/85 --set summary-s=30");
    Program part = Program.start(folder, "import", file, "--patient twice --only ecg");
    assertThat(part.exitStatus()).isEqualTo(1);
    assertThat(part.err()).contains("would count twice");
    assertThat(Program.run(folder, "import", file, "--patient other").err())
        .contains("another patient: twice");
  }

  @Test
  void aFileThatIsCutOffStoresNothing() throws IOException {
    Path file = simulated("cut", 3);
    byte[] samples = Files.readAllBytes(folder.resolve("cut.dat"));
    Files.write(folder.resolve("cut.dat"), Arrays.copyOf(samples, samples.length - 1));

    Program refused = Program.start(folder, "import", file, "--patient cut");

    assertThat(refused.exitStatus()).isEqualTo(1);
    // On a busy machine, the command also says how far it has read.
    assertThat(refused.err().lines().filter(line -> !line.endsWith(" so far")))
        .singleElement()
        .asString()
        .contains("cut off");
    assertThat(api.all(Patient.class, "_id=cut")).isEmpty();
  }

  /** The bytes are written here from Nonin's specification, not by our simulator. */
  @Test
  void noninBytesOnAPseudoTerminalBecomeTheRightSpo2() throws IOException, InterruptedException {
    byte[] packet =
        HexFormat.of()
            .parseHex("01817a01fd" + "01807a0c07" + "01807a5d58" + "01807a00fb".repeat(22));
    try (PseudoTerminal oximeter = new PseudoTerminal();
        Program agent =
            Program.start(folder, "agent --patient bedside --device nonin@" + oximeter.path())) {
      await().atMost(Api.PATIENCE).until(() -> agent.err().contains("on Patient/bedside"));
      try (Program second =
          Program.start(folder, "agent --patient bedside --device nonin@" + oximeter.path())) {
        assertThat(second.exitStatus()).isEqualTo(1);
        assertThat(second.err()).contains("is in use by another program").hasLineCount(1);
      }

      await()
          .atMost(Api.PATIENCE)
          .pollInterval(Duration.ofMillis(250))
          .until(
              () -> {
                oximeter.write(packet);
                return !api.results("bedside", "spo2").isEmpty();
              });

      Observation spo2 =
          api.all(Observation.class, "patient=bedside&code=http://loinc.org|59408-5").get(0);
      assertThat(spo2.getValueQuantity().getValue()).isEqualByComparingTo("93");
      assertThat(spo2.getEffectiveDateTimeType().getValue())
          .isCloseTo(Instant.now(), Api.PATIENCE.toMillis());
      assertThat(api.results("bedside", "pulse-rate").get(0).getValueQuantity().getValue())
          .isEqualByComparingTo("140");
      assertThat(
              api.read(
                      Device.class,
                      api.read(DeviceMetric.class, spo2.getDevice().getReference())
                          .getSource()
                          .getReference())
                  .getManufacturer())
          .isEqualTo("Nonin");
    }
  }

  @Test
  void everythingIsStillThereAfterAStopAndAfterAKill() throws IOException, InterruptedException {
    Program.run(folder, "import", simulated("kept", 4), "--patient kept --cuff 30=120/80");
    List<String> before = everything("kept");
    String token = api.token();
    String export = api.export("/fhir/$export?_type=Observation");
    List<String> exported = api.exported(export, "output");
    List<ProcessHandle> children = new ArrayList<>(server.children());
    children.add(postmaster());

    server.close();

    assertThat(server.exitStatus()).isZero();
    assertThat(server.err()).isEmpty();
    await().until(() -> children.stream().allMatch(child -> child.info().command().isEmpty()));
    start();
    assertThat(everything("kept")).isEqualTo(before);

    // The launcher alone is killed, so WildFly and PostgreSQL are left running.
    List<ProcessHandle> orphans =
        Stream.concat(server.children().stream(), Stream.of(postmaster())).toList();
    server.kill();
    start();

    assertThat(everything("kept")).isEqualTo(before);
    assertThat(api.token()).isEqualTo(token);
    assertThat(api.exported(export, "output")).isNotEmpty().isEqualTo(exported);
    assertThat(orphans).allMatch(orphan -> orphan.info().command().isEmpty());
  }

  /** It comes last, since the server reports it where another test expects silence. */
  @Test
  @Order(Integer.MAX_VALUE)
  void aDatabaseThatDiesIsStartedAgain() throws IOException {
    ProcessHandle killed = postmaster();

    killed.destroyForcibly();

    await()
        .atMost(Api.PATIENCE)
        .ignoreExceptions()
        .until(
            () ->
                postmaster().pid() != killed.pid()
                    && api.send("GET", "/fhir/Patient", "").statusCode() == 200);
  }

  @Test
  void aSecondServerOnTheSameFolderIsRefusedAndTheTokenIsPrivate() throws IOException {
    Program second = Program.start(folder, "serve --port 0 --data", data);

    assertThat(second.exitStatus()).isEqualTo(1);
    assertThat(second.err()).contains("is in use by another Pulsegate").hasLineCount(1);
    assertThat(
            PosixFilePermissions.toString(
                Files.getPosixFilePermissions(data.resolve("admin.token"))))
        .isEqualTo("rw-------");
  }

  @Test
  void aSecondNodeServesTheSameDatabaseByItsUrl() throws IOException {
    Program.run(folder, "import", simulated("shared", 5), "--patient shared");
    Path home = Files.createDirectory(folder.resolve("node-2"));
    String port = Files.readAllLines(data.resolve("postgres/data/postmaster.pid")).get(3);
    Map<String, String> login =
        new HashMap<>(
            new Database(
                    "jdbc:postgresql://127.0.0.1:" + port + "/postgres",
                    "pulsegate",
                    Files.readString(data.resolve("postgres/password")).strip())
                .environment());

    try (Program node = new Program(home, Program.script(), login, "serve --port 0 --data", home)) {
      Api second = node.awaitReady(home);
      assertThat(second.results("shared", "heart-rate")).hasSize(40);
      // It was given neither the first node's settings nor its key, and says so.
      await()
          .atMost(Api.PATIENCE)
          .untilAsserted(
              () -> {
                second.ok("GET", "/fhir/Patient/shared", "");
                assertThat(home.resolve("log/server.log"))
                    .content()
                    .contains("has other settings than this one", "signed by another key");
              });
      assertThat(home.resolve("postgres")).doesNotExist();
    }
    login.put(Database.PASSWORD, "guess");
    Program refused = new Program(home, Program.script(), login, "serve --port 0 --data", home);
    assertThat(refused.exitStatus()).isEqualTo(1);
    assertThat(refused.err()).contains("password authentication failed").hasLineCount(1);
  }

  @Test
  void aCalibrationBecomesOnePatientsSettingsAndGivesResults() throws IOException {
    Path file = simulated("output", 6);
    api.client().update().resource(new Patient().setId("output")).execute();
    Path fitted =
        Files.writeString(
            folder.resolve("output.conf"),
            Program.run(
                    folder, "calibrate cardiac-output", file, "--cuff 30=120/80 --reference 5.2")
                .out());

    assertThat(Program.run(folder, "settings --patient output --config", fitted).out())
        .contains("cardiac-output.enabled = true", "may change: odi.end-time, odi.start-time");
    Program.run(folder, "import", file, "--patient output --cuff 30=120/80");

    assertThat(
            api.results("output", "cardiac-output")
                .get(3)
                .getValueQuantity()
                .getValue()
                .doubleValue())
        .isCloseTo(5.2, withinPercentage(5));
  }

  @Test
  void aDateWithoutAZoneIsInTheSitesZone() {
    api.ok(
        "PUT",
        "/fhir/Observation/edge",
        """
        {"resourceType":"Observation","id":"edge","status":"final","code":{"text":"x"},"effectiveDateTime":"2025-12-31T11:00:00Z"}\
        """);
    assertThat(api.all(Observation.class, "_id=edge&date=2026")).hasSize(1);
    assertThat(api.all(Observation.class, "_id=edge&date=2025")).isEmpty();
  }
}
