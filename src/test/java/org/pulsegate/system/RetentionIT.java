package org.pulsegate.system;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.hl7.fhir.r4.model.AuditEvent;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.Patient;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.io.TempDir;

/** What retention must not cost. The server keeps samples for a day. */
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class RetentionIT {
  @TempDir static Path folder;

  private static SteppedClock clock;
  private static int hl7Port;
  private static Program server;
  private static Api api;

  @BeforeAll
  static void start() throws IOException {
    // Under root, PostgreSQL runs as another user, who must reach its clock.
    Files.setPosixFilePermissions(folder, PosixFilePermissions.fromString("rwxr-xr-x"));
    clock = new SteppedClock(folder.resolve("clock"));
    hl7Port = TestPorts.next();
    Map<String, String> environment = new HashMap<>(clock.environment());
    environment.put("PULSEGATE_RETENTION_SAMPLE_DAYS", "1");
    server =
        new Program(
            folder,
            Program.script(),
            environment,
            "serve --port 0 --data data --hl7-port",
            hl7Port);
    api = server.awaitReady(folder.resolve("data"));
  }

  @AfterAll
  static void stop() {
    server.close();
  }

  private static void awaitLog(String words) {
    Path log = folder.resolve("data/log/pulsegate.log");
    await().atMost(Api.PATIENCE).untilAsserted(() -> assertThat(log).content().contains(words));
  }

  private static String id(Gateway gateway, String name) {
    return api.all(Patient.class, "identifier=" + gateway.ward + name).get(0).getIdPart();
  }

  @Test
  @Order(1)
  void aMergeMovesTheResultsOfExpiredSamples() throws IOException {
    try (Gateway gateway = new Gateway(hl7Port)) {
      int march =
          (int) Duration.between(gateway.start, Instant.parse("2026-03-01T00:00:00Z")).toSeconds();
      gateway.spo2(march - 120, "unknown", "1", 91);
      gateway.spo2(march + 600, "unknown", "1", 92);
      String retired = id(gateway, "unknown");
      api.awaitValues(retired, "spo2", 91.0, 92.0);
      awaitLog("The samples of 2026-02 have expired");

      gateway.accept(
          "ADT^A40", march + 700, gateway.pid("real") + ";MRG|" + gateway.ward + "unknown");
      gateway.spo2(march + 900, "unknown", "1", 98);

      api.awaitValues(id(gateway, "real"), "spo2", 91.0, 92.0, 98.0);
      assertThat(api.results(retired, "spo2")).isEmpty();
      assertThat(api.all(AuditEvent.class, "subtype=association"))
          .isNotEmpty()
          .noneMatch(event -> event.getOutcomeDesc().contains("withdrawn"));
    }
  }

  @Test
  @Order(1)
  void aMergeMovesTheResultsOfErasedSamples() throws IOException {
    try (Gateway gateway = new Gateway(hl7Port)) {
      gateway.accept("ADT^A04", 0, gateway.pid("sleeper"));
      String retired = id(gateway, "sleeper");
      api.ingest().tune(retired, false, List.of("odi.erase=stored"));
      LiveDevice oximeter = new LiveDevice(Instant.now().minusSeconds(7200).toString());
      oximeter.wear(api, retired, 0);
      oximeter.wear(api, retired, 5400);
      String first = api.awaitFirst(retired, "spo2").getIdPart();
      await().atMost(Api.PATIENCE).until(() -> api.verdict(first).contains("erased by policy"));

      gateway.accept("ADT^A40", 10, gateway.pid("real") + ";MRG|" + gateway.ward + "sleeper");

      assertThat(api.read(Patient.class, retired).getLinkFirstRep().getType().toCode())
          .isEqualTo("replaced-by");
      assertThat(api.all(AuditEvent.class, "subtype=association"))
          .noneMatch(event -> event.getOutcomeDesc().contains("withdrawn"));
      String survivor = id(gateway, "real");
      assertThat(api.awaitFirst(survivor, "spo2").getIdPart()).isEqualTo(first);
      assertThat(api.awaitAll(DiagnosticReport.class, "patient=" + survivor))
          .noneMatch(report -> report.getStatus().toCode().equals("entered-in-error"));
      assertThat(api.all(DiagnosticReport.class, "patient=" + retired)).isEmpty();
      await().atMost(Api.PATIENCE).until(() -> api.verdict(first).contains("erased by policy"));
    }
  }

  @Test
  @Order(2)
  void aClockThatJumpsAYearDropsNothing() throws IOException {
    assumeTrue(SteppedClock.LIBRARY.isPresent(), "libfaketime is not installed");
    LiveDevice device = new LiveDevice(Instant.now().minusSeconds(300).toString());
    api.ingest().send(device.spo2("a", 0, 120, 97).encode());
    api.awaitValues(device.patient("a"), "spo2", 97.0, 97.0);

    clock.set(365 * 86_400);

    awaitLog("are due to expire, but only by a clock that has jumped");
    assertThat(api.verdict(api.results(device.patient("a"), "spo2").get(0).getIdPart()))
        .isEqualTo("reproduced");
  }
}
