package org.pulsegate.system;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Observation;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.pulsegate.computation.signal.Channel;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.DeviceCode;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** What the rows of results and alarms come to: their values, and who is told. */
class Hl7RowsIT extends GatewayFixture {
  @TempDir Path folder;

  private void send(String... files) throws IOException {
    for (String file : files) {
      for (String message : Hl7Case.messages(file + ".hl7", gateway)) {
        assertThat(gateway.send(message)).as(file).matches("MSA\\|[AC]A\\|.*");
      }
    }
  }

  private void rows(String patient, int second, String... rows) throws IOException {
    gateway.accept(
        "ORU^R01", second, gateway.pid(patient) + ";OBR|1;OBX||" + String.join(";OBX||", rows));
  }

  /** So that the minute of a reading need not wait for the clock. */
  private void finishMinute(String file) throws IOException {
    String message = Hl7Case.messages(file + ".hl7", gateway).get(0);
    gateway.send(
        message.substring(0, message.indexOf("\rOBX")).replace("101510+", "101615+")
            + "\rOBX|1|ST|NOTE||done");
  }

  private String id(String patient) {
    return gateway.patient(patient).getIdPart();
  }

  private List<Observation> alerts(String patient, String query) {
    return api.all(Observation.class, "category=alert&patient=" + id(patient) + "&" + query);
  }

  /** Waits for an active alert with each of some texts. */
  private void awaitActive(String patient, String... texts) {
    await()
        .atMost(Api.PATIENCE)
        .untilAsserted(
            () ->
                assertThat(
                        alerts(patient, "status=preliminary").stream()
                            .map(alert -> alert.getCode().getText())
                            .toList()
                            .toString())
                    .as(patient)
                    .contains(texts));
  }

  private Observation awaitOne(String patient, String query) {
    return await()
        .atMost(Api.PATIENCE)
        .until(() -> alerts(patient, query), found -> found.size() == 1)
        .get(0);
  }

  private void assertReproduced(String patient, String quantity) {
    await()
        .atMost(Api.PATIENCE)
        .untilAsserted(
            () ->
                assertThat(api.results(id(patient), quantity))
                    .isNotEmpty()
                    .allSatisfy(
                        one -> assertThat(api.verdict(one.getIdPart())).startsWith("reproduced")));
  }

  @Test
  void aDangerousValuePagesHoweverItIsTypedCodedOrSpelt() throws IOException {
    for (String file :
        List.of("st", "loinc", "temp", "two-spo2", "comma", "sentinel", "parent-time")) {
      send(file);
      finishMinute(file);
    }
    send("philips-4822-5000", "pulse-unit-264896", "rate-unit-1-per-min", "resp-etco2");
    send("corrected-row", "wcm-wave");
    rows("low", gateway.now(), "NM|150456^^MDC||22|%", "SN|147842^^MDC||<^30|/min");
    rows("cuff", gateway.now() - 60, "NM|150023^^MDC||48|mmHg");
    rows("cuff", gateway.now(), "NM|150456^^MDC||97|%");
    rows("line", gateway.now(), "NM|150039^^MDC||48|mmHg");

    awaitActive("st-a", "83 %", "164 /min");
    awaitActive("loinc-a", "83 %", "164 /min");
    awaitActive("temp-a", "39.6 degC", "164 /min");
    awaitActive("two-spo2-a", "83 %");
    awaitActive("PH1", "28 /min", " 3 /min");
    awaitActive("UN1", "28 /min");
    awaitActive("UN2", "28 /min");
    awaitActive("2005", " 4 /min", "70 mmHg", "39.9 degC");
    awaitActive("CO1", "70 %");
    awaitActive("low", "22 %", "29.99 /min");
    awaitActive("cuff", "48 mmHg");
    awaitActive("line", "48 mmHg");
    api.awaitValues(id("st-a"), "spo2", 83.0);
    api.awaitValues(id("loinc-a"), "heart-rate", 164.0);
    api.awaitValues(id("two-spo2-a"), "spo2", 83.0);
    api.awaitValues(id("comma-a"), "body-temperature", 39.4);
    api.awaitValues(id("sentinel-a"), "spo2", 95.0);
    assertThat(api.results(id("sentinel-a"), "device-reading"))
        .noneMatch(Observation::hasValueQuantity);
    assertThat(
            api.awaitFirst(id("parent-time-a"), "blood-pressure")
                .getEffectiveDateTimeType()
                .getValue())
        .isEqualTo("2025-03-14T07:15:10Z");
    assertThat(Validator.errors(api.awaitFirst(id("cuff"), "blood-pressure"))).isEmpty();
    assertThat(
            api.ok(
                "GET",
                "/fhir/Observation/$waveform?patient=%s&signal=ecg&start=%s&end=%s"
                    .formatted(id("WC1"), Instant.now().minusSeconds(900), Instant.now()),
                ""))
        .contains("410 410 E E 410", "0.00244");
  }

  @Test
  void theEndOfOneAlarmLeavesTheOtherActiveUnderItsOwnName() throws IOException {
    send("alarms-code-0", "alarms-two-channels");

    assertThat(
            Stream.of("AL1", "AL2")
                .map(one -> awaitOne(one, "code=device-alarm&status=final").getCode().getText()))
        .satisfiesExactly(
            one -> assertThat(one).contains("Artifact"),
            other -> assertThat(other).contains("T2 high"));
    awaitActive("AL1", "V Brady");
    awaitActive("AL2", "T1 high");
  }

  @Test
  void aCorrectionAmendsAValueAndItsAlertAndAWithdrawalTakesItBack() throws IOException {
    int taken = gateway.now() - 300;
    String spo2 = "NM|150456^^MDC||%d|%%|||||%s|||" + gateway.time(taken);
    rows("a", taken, spo2.formatted(97, "R"), "NM|147842^^MDC||72|/min");
    rows("a", taken + 70, "NM|147842^^MDC||74|/min");
    gateway.awaitSpo2("a", 97.0);

    rows("a", taken + 130, spo2.formatted(79, "C"), "NM|147842^^MDC||76|/min");
    gateway.awaitSpo2("a", 79.0);
    awaitActive("a", "79 %");
    assertThat(api.results(id("a"), "spo2").get(0).getStatus())
        .isEqualTo(Observation.ObservationStatus.AMENDED);
    assertReproduced("a", "spo2");

    rows("a", taken + 190, spo2.formatted(79, "W"));
    gateway.awaitSpo2("a");
    awaitOne("a", "code=spo2-low&status=entered-in-error");
    assertThat(api.results(id("a"), "heart-rate")).hasSizeGreaterThanOrEqualTo(2);
  }

  @Test
  void anAgentsDeviceThatSendsOnlyNumbersOfNoNameIsToldOf() throws IOException {
    LiveDevice device = new LiveDevice(Instant.now().minusSeconds(30).toString());
    Channel channel = Channel.spot(DeviceCode.of("acme", "SAT", "Saturation", "%"), 1);
    device.send(device.batch("a", List.of(new Chunk(channel, 0, 0, new int[] {83}))));

    await()
        .atMost(Api.PATIENCE)
        .untilAsserted(
            () ->
                assertThat(
                        api.all(
                            Observation.class,
                            "code=numbers-unwatched&patient=" + device.patient("a")))
                    .singleElement()
                    .satisfies(
                        alert -> assertThat(alert.getCode().getText()).contains("watched: SAT")));
  }

  @Test
  void aMakersOwnCodesAreToldOfUntilTheSiteMapsThem() throws IOException {
    String sender = gateway.ward + "MON-local-a";
    String hl7 =
        "hl7 --server %s --token-file %s "
            .formatted(api.root(), Files.writeString(folder.resolve("token"), api.token()));
    try (Receiver pager = new Receiver()) {
      send("local");
      finishMinute("local");
      String subscription =
          pager.subscribe(
              api,
              "Observation?category=alert&code=numbers-unwatched,vital-unreadable&patient="
                  + id("local-a"));
      rows("stopped", -200, "NM|150456^^MDC||97|%");
      rows("stopped", 0, "NM|SAT||83|%");
      rows("partly", 0, "NM|150456^^MDC||97|%", "NM|147842^Rate^MDC||28|furlong");

      assertThat(pager.awaitObservations(1).get(0).getCode().getText())
          .contains(sender, "HR, SPO2-%");
      assertThat(awaitOne("stopped", "code=numbers-unwatched").getCode().getText()).contains("SAT");
      assertThat(awaitOne("partly", "code=vital-unreadable").getCode().getText())
          .contains(gateway.ward, "147842 Rate", "'furlong' is unknown");
      assertThat(Program.run(folder, hl7 + "--unmapped").out())
          .containsPattern(sender + " +HR +/min +1 +168 ");

      assertThat(
              Program.run(
                      folder,
                      hl7 + "--map HR=heart-rate --map SPO2-%=spo2 --apply-map --sender " + sender)
                  .out())
          .endsWith("2 read again, 1 changed.\n");
      assertThat(pager.awaitObservations(2).get(1).getStatus())
          .isEqualTo(Observation.ObservationStatus.FINAL);
      api.ok("DELETE", "/fhir/Subscription/" + subscription, "");
    }
    api.awaitValues(id("local-a"), "heart-rate", 168.0);
    awaitActive("local-a", "83 %", "168 /min");
    assertThat(api.results(id("local-a"), "device-reading"))
        .filteredOn(Observation::hasValueQuantity)
        .allMatch(one -> one.getStatus() == Observation.ObservationStatus.ENTEREDINERROR);
    assertReproduced("local-a", "heart-rate");
    JsonNode again =
        api.json(
            "POST",
            "/api/hl7/code-map/apply",
            "{\"sender\":\"%s\",\"since\":\"%s\"}"
                .formatted(sender, gateway.start.plusSeconds(gateway.now() - 600)));
    assertThat(again.path("changed").asInt(-1)).isZero();
    assertThat(api.ok("GET", "/api/hl7/unmapped", "")).doesNotContain(sender);
    assertThat(api.ok("GET", "/fhir/AuditEvent?subtype=settings&_sort=-date", "")).contains(sender);

    api.ok(
        "POST",
        "/api/hl7/code-map",
        "{\"sender\":\"%s\",\"code\":\"SAT\",\"quantity\":\"spo2\"}".formatted(gateway.ward));
    rows("stopped", 60, "NM|SAT||83|%");
    rows("partly", 60, "NM|147842^Rate^MDC||72|/min");
    awaitActive("stopped", "83 %");
    awaitOne("stopped", "code=numbers-unwatched&status=final");
    awaitOne("partly", "code=vital-unreadable&status=final");
  }

  @Test
  void aWrongEntryOfTheCodeMapIsUndoneByReplacingOrRemovingIt() throws IOException {
    String entry = "{\"sender\":\"" + gateway.ward + "\",\"code\":\"RATE\",\"quantity\":\"%s\"}";
    Instant since = Instant.now().minusSeconds(1);
    api.ok("POST", "/api/hl7/code-map", entry.formatted("heart-rate"));
    rows("undone", 0, "NM|RATE||22|/min");
    rows("undone", 90, "NM|150456^^MDC||97|%");
    api.awaitValues(id("undone"), "heart-rate", 22.0);

    JsonNode replacement =
        api.json("POST", "/api/hl7/code-map", entry.formatted("respiratory-rate"));
    assertThat(ownEntries()).containsExactly(replacement);
    applyMap(since);
    api.awaitValues(id("undone"), "respiratory-rate", 22.0);
    api.awaitValues(id("undone"), "heart-rate");

    api.ok("POST", "/api/hl7/code-map/" + replacement.path("id") + "/remove", "");
    assertThat(ownEntries()).isEmpty();
    applyMap(since);
    api.awaitValues(id("undone"), "device-reading", 22.0);
    api.awaitValues(id("undone"), "respiratory-rate");
  }

  private List<JsonNode> ownEntries() {
    return api.json("GET", "/api/hl7/code-map", "")
        .path("entries")
        .valueStream()
        .filter(one -> one.path("sender").asString().equalsIgnoreCase(gateway.ward))
        .toList();
  }

  private void applyMap(Instant since) {
    String request = "{\"sender\":\"%s\",\"since\":\"%s\",\"after\":%s}";
    String after = "null";
    do {
      after =
          JsonMapper.shared()
              .readTree(
                  api.ok(
                      "POST",
                      "/api/hl7/code-map/apply",
                      request.formatted(gateway.ward, since, after)))
              .path("next")
              .toString();
    } while (!after.equals("null"));
  }
}
