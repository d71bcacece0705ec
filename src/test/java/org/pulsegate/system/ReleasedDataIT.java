package org.pulsegate.system;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.BufferedInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveInputStream;
import org.apache.commons.compress.compressors.xz.XZCompressorInputStream;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Quantity;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.io.TempDir;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/**
 * Serves the data folder that the release of format version 1 left. Every expected value is what
 * that release answered; src/test/resources/stored/README.md says what the folder holds.
 */
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class ReleasedDataIT {
  private static final Path STORED = TestStack.ROOT.resolve("src/test/resources/stored/2d7f382");

  @TempDir static Path folder;

  private static Path data;
  private static int hl7Port;
  private static Program server;
  private static Api api;

  @BeforeAll
  static void start() throws IOException {
    data = folder.resolve("data");
    unpack(STORED.resolve("data.tar.xz"), data);
    hl7Port = TestPorts.next();
    server = Program.start(folder, "serve --port 0 --data", data, "--hl7-port", hl7Port);
    api = server.awaitReady(data);
  }

  @AfterAll
  static void stop() {
    if (server != null) {
      server.close();
    }
  }

  @Test
  void itsChainHoldsAndEveryResultIsReproduced() throws IOException {
    String report = Program.run(folder, "verify").out();

    assertThat(report).contains("over 395 chunks (0 erased by policy)", " reproduced, 0 differ.");
    // The folder holds 193. The server adds those that have fallen due by the clock since then.
    assertThat(Integer.parseInt(report.replaceFirst("(?s).*Results: (\\d+) reproduced.*", "$1")))
        .isGreaterThanOrEqualTo(193);
  }

  @Test
  void everyObservationReadsAsItDid() throws IOException {
    List<String> answers = Files.readAllLines(STORED.resolve("observations.txt"));
    assertThat(answers).hasSize(198);
    for (String answer : answers) {
      String version = answer.replaceFirst("(\\S+) (\\d+).*", "Observation/$1/_history/$2");
      assertThat(summary(api.read(Observation.class, version))).isEqualTo(answer);
    }
    assertThat(api.all(Observation.class, "_count=1000").stream().map(Observation::getIdPart))
        .containsAll(answers.stream().map(answer -> answer.split(" ")[0]).toList());
  }

  @Test
  void itsDevicesAdmissionsMessagesAndCredentialsReadAsTheyDid() throws IOException {
    JsonNode answers =
        JsonMapper.shared().readTree(Files.readString(STORED.resolve("answers.json")));
    assertThat(answers).hasSize(7);
    answers.forEachEntry((path, then) -> assertHolds(api.json("GET", path, ""), then, path));
    assertThat(api.ok("GET", "/settings/p1", ""))
        .contains("odi.mode=schedule", "unlocked=odi.end-time,odi.hours,odi.start-time");
  }

  @Test
  void itsTokensKeepTheirRights() throws IOException, InterruptedException {
    Api nurse = new Api(api.root(), Files.readString(data.resolve("nurse.token")).strip());
    assertThat(nurse.send("GET", "/fhir/Patient/p1", "").statusCode()).isEqualTo(200);
    assertThat(nurse.send("GET", "/api/credentials", "").statusCode()).isEqualTo(403);
    Api revoked = new Api(api.root(), Files.readString(data.resolve("former.token")).strip());
    assertThat(revoked.send("GET", "/fhir/Patient/p1", "").statusCode()).isEqualTo(401);
  }

  @Test
  void theAlertsThatWaitedForItsSubscriberStillWait() {
    JsonNode pager = api.json("GET", "/api/deliveries", "").at("/outlets/0");
    assertThat(pager.path("oldest").asString()).isEqualTo("2026-12-25T08:45:01.668676Z");
    assertThat(pager.path("waiting").asInt()).isGreaterThanOrEqualTo(5);
  }

  /** This changes the data, so it comes last. */
  @Test
  @Order(Integer.MAX_VALUE)
  void aMergeMovesItsResultsWhichKeepTheirIdsAndStillVerify() throws IOException {
    List<String> ids =
        Files.readAllLines(STORED.resolve("observations.txt")).stream()
            .filter(
                answer ->
                    answer.contains(" Patient/p1")
                        && answer.startsWith("pg-")
                        && !answer.contains("entered-in-error"))
            .map(answer -> answer.split(" ", 2)[0])
            .toList();
    try (Gateway gateway = new Gateway(hl7Port)) {
      api.client()
          .update()
          .resource(
              api.read(Patient.class, "p1")
                  .addIdentifier(
                      new Identifier()
                          .setSystem("urn:pulsegate:mrn")
                          .setValue(gateway.ward + "old")))
          .execute();
      gateway.accept("ADT^A47", 0, gateway.pid("new") + ";MRG|" + gateway.ward + "old");
      String query =
          "status:not=entered-in-error&_count=1000&patient.identifier=" + gateway.ward + "new";
      await()
          .atMost(Api.PATIENCE)
          .untilAsserted(
              () ->
                  assertThat(api.all(Observation.class, query))
                      .map(Observation::getIdPart)
                      .containsAll(ids));
    }
    await()
        .atMost(Api.PATIENCE)
        .until(
            () ->
                ids.stream().map(api::verdict).noneMatch(verdict -> verdict.contains("ask again")));
    itsChainHoldsAndEveryResultIsReproduced();
    assertThat(api.all(Observation.class, "status=entered-in-error&_id=" + String.join(",", ids)))
        .isEmpty();
  }

  /** A later release may add fields, but may not drop or change one. */
  private static void assertHolds(JsonNode now, JsonNode then, String place) {
    if (then.isObject()) {
      then.forEachEntry((name, value) -> assertHolds(now.path(name), value, place + "." + name));
    } else if (then.isArray()) {
      assertThat(now).as(place).hasSameSizeAs(then);
      for (int i = 0; i < then.size(); i++) {
        assertHolds(now.path(i), then.path(i), place + "[" + i + "]");
      }
    } else {
      assertThat(now).as(place).isEqualTo(then);
    }
  }

  /** An Observation as a line of observations.txt. */
  static String summary(Observation one) {
    return Stream.concat(
            Stream.of(
                one.getIdPart(),
                one.getMeta().getVersionId(),
                one.getStatus().toCode(),
                one.getSubject().getReference()),
            Stream.concat(
                    Stream.of(one.getValue()),
                    one.getComponent().stream().map(part -> part.getValue()))
                .map(value -> value instanceof Quantity number ? "" + number.getValue() : "-"))
        .collect(Collectors.joining(" "));
  }

  private static void unpack(Path archive, Path into) throws IOException {
    try (TarArchiveInputStream tar =
        new TarArchiveInputStream(
            new XZCompressorInputStream(new BufferedInputStream(Files.newInputStream(archive))))) {
      for (TarArchiveEntry entry = tar.getNextEntry(); entry != null; entry = tar.getNextEntry()) {
        Path path = into.resolve(entry.getName()).normalize();
        if (entry.isDirectory()) {
          Files.createDirectories(path);
        } else {
          Files.copy(tar, path);
        }
      }
    }
    // PostgreSQL refuses a folder that others can read.
    Files.setPosixFilePermissions(
        into.resolve("postgres/data"), PosixFilePermissions.fromString("rwx------"));
  }
}
