package org.pulsegate.system;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Device;
import org.hl7.fhir.r4.model.DeviceMetric;
import org.hl7.fhir.r4.model.Encounter;
import org.hl7.fhir.r4.model.Location;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Provenance;
import org.hl7.fhir.r4.model.Resource;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.pulsegate.adapters.hl7.Mllp;
import org.pulsegate.adapters.ingest.Batch;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.ChunkCodec;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;

/** Devices, the agent and the commands around them, as processes. The tests share one server. */
class BedsideIT {
  @TempDir static Path folder;
  private static Path data;
  private static int port;
  private static int hl7Port;
  private static Program server;
  private static Api api;

  @BeforeAll
  static void start() throws IOException {
    data = folder.resolve("data");
    port = port == 0 ? TestPorts.next() : port;
    hl7Port = TestPorts.next();
    server = Program.start(folder, "serve --port", port, "--hl7-port", hl7Port, "--data", data);
    api = server.awaitReady(data);
  }

  @AfterAll
  static void stop() {
    server.close();
  }

  private static String capture(String protocol, String name, String patient) throws IOException {
    Path file =
        Path.of(System.getProperty("pulsegate.shared"), "devices/captures", name).toAbsolutePath();
    assumeTrue(
        Files.exists(file), "needs the public captures; name their folder with -Dpulsegate.shared");
    return Program.run(
            folder, "import --set zone=UTC --protocol", protocol, "--patient", patient, file)
        .out()
        .replaceFirst("(?s).*Device/", "")
        .strip();
  }

  private static List<String> storedChunks(String device) throws IOException, SQLException {
    String url =
        "jdbc:postgresql://127.0.0.1:"
            + Files.readAllLines(data.resolve("postgres/data/postmaster.pid")).get(3)
            + "/postgres";
    List<String> found = new ArrayList<>();
    try (Connection connection =
            DriverManager.getConnection(
                url, "pulsegate", Files.readString(data.resolve("postgres/password")).strip());
        PreparedStatement query =
            connection.prepareStatement("select data from chunk where device_id = ?")) {
      query.setString(1, device);
      for (ResultSet rows = query.executeQuery(); rows.next(); ) {
        found.add(HexFormat.of().formatHex(rows.getBytes(1)));
      }
    }
    return found;
  }

  /**
   * A monitor and its agent have processors of their own, and gaps in their samples are timed to
   * the second. Where the user may raise a priority, they therefore go ahead of the other suites.
   */
  private static Program startAtBedside(Object... words) throws IOException {
    List<String> command = new ArrayList<>(List.of("nice", "-n", "-15"));
    command.addAll(Program.script());
    return new Program(folder, command, Map.of(), words);
  }

  private static List<Path> spooled(Path spool) throws IOException {
    try (Stream<Path> files = Files.walk(spool)) {
      return files.filter(file -> file.toString().endsWith(".batch")).toList();
    }
  }

  /** The expected values are those of the captures' own tables. */
  @Test
  void realCapturesGoThroughImportToValidFhir() throws IOException {
    capture("ge-s5", "ge-s5/level10-pleth-entropy.bin", "ge");
    String philips = capture("intellivue", "philips-intellivue/mib-ecg-pleth.bin", "philips");
    capture("hl7", "hl7-pcd/mindray-egateway-numerics.mllp", "mindray");
    capture("nellcor", "masimo-nellcor/n560.txt", "nellcor");

    assertThat(api.all(Observation.class, "patient=ge&method=device-cuff&_sort=date"))
        .extracting(
            reading -> reading.getComponentFirstRep().getValueQuantity().getValue().intValue())
        .containsExactly(86, 91);
    assertThat(
            api.all(
                Observation.class, "patient=ge&code=urn:pulsegate:device-code:ge-s5|entropy.state"))
        .hasSize(5);
    assertThat(api.results("ge", "anesthesia-depth-eeg")).anyMatch(Observation::hasValue);
    assertThat(api.results("philips", "heart-rate").get(0).getValueQuantity().getValue())
        .isEqualByComparingTo("60");
    assertThat(
            api.results("philips", "heart-rate")
                .get(0)
                .getEffectiveDateTimeType()
                .getValueAsString())
        .startsWith("2021-04-22T11:48:2");
    assertThat(api.results("philips", "spo2"))
        .isNotEmpty()
        .allMatch(Observation::hasDataAbsentReason);
    assertThat(api.read(Device.class, philips).getManufacturer()).isEqualTo("Philips");
    assertThat(api.all(Observation.class, "patient=mindray&code=151708"))
        .singleElement()
        .extracting(
            gas -> gas.getValueQuantity().getValue().intValue(),
            gas -> gas.getValueQuantity().getCode(),
            gas -> gas.getMeta().getSecurityFirstRep().getCode())
        .containsExactly(38, "mm[Hg]", "HTEST");
    Map<String, Resource> kinds = new HashMap<>();
    for (Observation result :
        api.all(
            Observation.class,
            "_count=1000&patient=ge,philips,mindray,nellcor&method=device-mean,device-cuff,device-latest,device-alarm")) {
      kinds.putIfAbsent(
          Api.ownCode(result.getCode())
              + result.getMethod().getText()
              + (result.hasValueQuantity()
                  ? result.getValueQuantity().getCode()
                  : result.hasValue()),
          result);
    }
    for (Resource result : kinds.values()) {
      assertThat(
              Stream.of(
                      result,
                      api.read(Provenance.class, result.getIdPart()),
                      api.read(
                          DeviceMetric.class, ((Observation) result).getDevice().getReference()))
                  .flatMap(resource -> Validator.errors(resource).stream()))
          .isEmpty();
    }
    assertThat(Validator.errors(api.all(Device.class, "patient=nellcor").get(0))).isEmpty();
  }

  @Test
  void aRecordingOnTheWrongPatientMovesWithItsCuffReading() throws IOException {
    Path file = folder.resolve("wrong.hea");
    Program.run(folder, "simulate --duration 120 --out", file);
    String device =
        Program.run(folder, "import", file, "--patient wrong --cuff 60=150/90")
            .out()
            .replaceFirst("(?s).*Device/", "")
            .strip();
    api.client().update().resource(new Patient().setId("right")).execute();

    assertThat(Program.run(folder, "associate", device, "--patient right --correct").out())
        .contains("is on Patient/right");

    await()
        .atMost(Api.PATIENCE)
        .until(
            () ->
                api.all(Observation.class, "patient=wrong&status=final,amended,preliminary")
                        .isEmpty()
                    && api.results("right", "blood-pressure-estimate").stream()
                        .anyMatch(result -> !result.hasDataAbsentReason()));
    Program again = Program.start(folder, "import", file, "--patient right");
    assertThat(again.exitStatus()).isEqualTo(1);
    assertThat(again.err()).contains("would count twice");
  }

  @Test
  void admissionsAreValidFhirAndARefusedMessageIsListed() throws IOException {
    try (Socket socket = new Socket(InetAddress.getLoopbackAddress(), hl7Port)) {
      for (String rest :
          List.of(
              "ADT^A01|1\rPID|||77||Doe^Jo||1980|F\rPV1||I|ICU^1^A^MAIN", "ORU^R01|2\rPID|||77")) {
        socket
            .getOutputStream()
            .write(Mllp.frame(("MSH|^~\\&|HIS||||20260101120000||" + rest).getBytes(UTF_8)));
        assertThat(socket.getInputStream().read(new byte[1000])).isPositive();
      }
    }
    Program.run(folder, "simulate --protocol hl7 --duration 2 --patient 77 --port", hl7Port);

    assertThat(Program.run(folder, "hl7").out())
        .containsPattern("HIS +ORU\\^R01 +it has no OBX segment\n1 refused");
    assertThat(Program.run(folder, "devices").out())
        .contains(api.all(Patient.class, "identifier=77").get(0).getIdPart());
    assertThat(
            Stream.of(Encounter.class, Location.class, Patient.class)
                .flatMap(type -> api.all(type, "").stream())
                .toList())
        .hasAtLeastOneElementOfType(Encounter.class)
        .allSatisfy(resource -> assertThat(Validator.errors(resource)).isEmpty());
  }

  /**
   * -Doutage.seconds sets how long the server stays down, beyond the time that it takes to start.
   */
  @Test
  void withTheServerDownAndTheAgentKilledEverySpooledSampleArrivesOnce()
      throws IOException, SQLException {
    Path spool = folder.resolve("spool");
    try (Program monitor = startAtBedside("simulate --protocol intellivue")) {
      String terminal =
          await().atMost(Api.PATIENCE).until(monitor::out, text -> text.endsWith("\n")).strip();
      Object[] command = {
        "agent --name outage --patient outage --device intellivue@" + terminal,
        "--server",
        api.root(),
        "--token-file",
        data.resolve("admin.token"),
        "--spool",
        spool
      };
      long killedUs;
      try (Program killed = startAtBedside(command)) {
        await().atMost(Api.PATIENCE).until(() -> storedChunks("pg-outage").size() > 20);
        assertThat(Program.run(folder, "devices").out()).contains("pg-outage");
        server.close();
        await()
            .atMost(Duration.ofMinutes(10))
            .until(() -> spooled(spool).size() >= Integer.getInteger("outage.seconds", 6) / 2);
        killed.kill();
        killedUs = Span.micros(Instant.now());
      }
      Set<String> waiting = new HashSet<>();
      try (Program agent = startAtBedside(command)) {
        await()
            .atMost(Duration.ofMinutes(10))
            .until(() -> spooled(spool).size() >= Integer.getInteger("outage.seconds", 6));
        for (Path batch : spooled(spool)) {
          Batch.decode(Files.readAllBytes(batch))
              .chunks()
              .forEach(chunk -> waiting.add(HexFormat.of().formatHex(ChunkCodec.encode(chunk))));
        }
        start();
        await().atMost(Api.PATIENCE).ignoreExceptions().until(() -> spooled(spool).isEmpty());
        assertThat(agent.err()).doesNotContain("refuses", "LOST");
      }

      List<String> stored = storedChunks("pg-outage");
      assertThat(stored.containsAll(waiting) && waiting.size() > 20).isTrue();
      List<Span> ecg =
          stored.stream()
              .map(hex -> ChunkCodec.decode(HexFormat.of().parseHex(hex)))
              .filter(chunk -> chunk.signal() == Signal.ECG)
              .map(Chunk::span)
              .sorted(Comparator.comparingLong(Span::startUs))
              .toList();
      List<Long> stepsUs =
          IntStream.range(1, ecg.size())
              .mapToObj(i -> ecg.get(i).startUs() - ecg.get(i - 1).endUs())
              .toList();
      assertThat(stepsUs).as("no sample twice").allMatch(stepUs -> stepUs > -2000);
      // The new agent first hears what the monitor still sends, and then associates anew, which is
      // a second break.
      List<Span> gaps =
          IntStream.range(1, ecg.size())
              .filter(i -> stepsUs.get(i - 1) > 2000)
              .mapToObj(
                  i -> new Span(ecg.get(i - 1).endUs(), ecg.get(i).startUs()).shifted(-killedUs))
              .toList();
      assertThat(gaps).hasSizeBetween(1, 2);
      // Samples are timed by their count, which may be up to 2 s off the host's clock either way.
      assertThat(gaps.get(0).startUs())
          .as("the first gap begins with the kill: %s", gaps)
          .isBetween(-2 * Span.SECOND_US, 2 * Span.SECOND_US);
      assertThat(gaps.get(gaps.size() - 1).endUs() - gaps.get(0).endUs())
          .as("none once the new agent has associated: %s", gaps)
          .isLessThan(3 * Span.SECOND_US);
      assertThat(api.read(Device.class, "pg-outage"))
          .extracting(Device::getSerialNumber, device -> device.getVersionFirstRep().getValue())
          .containsExactly("SIMULATED", "A.00.00");
    }
  }
}
