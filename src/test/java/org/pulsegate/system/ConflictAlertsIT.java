package org.pulsegate.system;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Observation;
import org.junit.jupiter.api.Test;
import org.pulsegate.adapters.ingest.Batch;
import org.pulsegate.computation.signal.Channel;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;

/** That an operator hears of each conflict between devices and admissions, and of its end. */
class ConflictAlertsIT extends GatewayFixture {
  private static final String RULES =
      "encounters-overlap,admission-cancelled,device-moved,rates-disagree,pulse-deficit,spo2-disagrees";

  private int now;

  /** One test has all the cases, because each round of the checks takes 20 s to come. */
  @Test
  void eachConflictIsToldOnceAndEndsWithItsCause() throws IOException, SQLException {
    now = gateway.now();
    for (String patient : List.of("overlap", "cancel", "bed", "moved", "clinic", "earlier")) {
      gateway.adt("A01", now - 900, patient, patient);
    }

    visit("A01", "overlap", "second", gateway.ward + "^1^second");
    visit("A04", "clinic", "outpatient", "CLINIC");
    gateway.adt("A01", now - 600, "later", "earlier");
    send("", "earlier");
    gateway.adt("A11", now - 30, "later", "earlier");
    send("overlap", "second");
    send("cancel", "cancel");
    send("", "bed");
    send("moved", "elsewhere");
    send("clinic", "clinic");
    gateway.adt("A11", now - 30, "cancel", "cancel");
    gateway.adt("A11", now - 30, "bed", "bed");
    String start = Instant.now().minusSeconds(480).truncatedTo(ChronoUnit.MINUTES).toString();
    LiveDevice monitor = new LiveDevice(start);
    LiveDevice oximeter = new LiveDevice(start);
    String both = monitor.patient("a");
    for (int second = 0; second < 420; second += 60) {
      minute(monitor, both, second, Signal.HEART_RATE, 120, 98);
      minute(oximeter, both, second, Signal.PULSE_RATE, 60, 91);
    }

    List<String> ids =
        Stream.of("overlap", "cancel", "moved", "clinic", "earlier").map(this::id).toList();
    await().atMost(Api.PATIENCE).until(() -> backdate(ids, 0) >= 4);
    for (String id : ids) {
      awaitAlerts(id);
    }
    assertThat(backdate(ids, 7200)).isEqualTo(4);

    assertThat(awaitAlerts(id("overlap"), "encounters-overlap preliminary"))
        .contains("are open at once", "discharge or cancel");
    assertThat(awaitAlerts(id("cancel"), "admission-cancelled preliminary"))
        .contains("was cancelled", "^1^CANCEL");
    assertThat(awaitAlerts(id("earlier"), "admission-cancelled preliminary"))
        .contains("gone back to the bed's earlier patient", "^1^EARLIER");
    assertThat(awaitAlerts(id("moved"), "device-moved preliminary"))
        .contains("^1^ELSEWHERE", "^1^MOVED");
    assertThat(awaitAlerts(both, "pulse-deficit preliminary", "spo2-disagrees preliminary"))
        .contains(
            monitor.source.deviceId() + " has heart-rate 120 /min",
            oximeter.source.deviceId() + " has pulse-rate 60 /min",
            "pulse-deficit-percent 50 %",
            "spo2 98 %",
            "spo2 91 %");
    await()
        .atMost(Api.PATIENCE)
        .untilAsserted(
            () ->
                assertThat(api.all(Observation.class, "code=device-unassigned&status=preliminary"))
                    .map(alert -> alert.getCode().getText())
                    .anyMatch(
                        text ->
                            text.contains(
                                "The admission to " + gateway.ward + "^1^BED was cancelled")));

    gateway.adt("A03", now - 20, "overlap", "overlap");
    gateway.adt("A02", now - 800, "moved", "elsewhere");
    visit("A01", "cancel", "again", gateway.ward + "^1^cancel");
    visit("A01", "bed", "anew", gateway.ward + "^1^bed");
    visit("A01", "later", "once-more", gateway.ward + "^1^earlier");
    minute(monitor, both, 420, Signal.HEART_RATE, 80, 96);
    minute(oximeter, both, 420, Signal.PULSE_RATE, 80, 96);

    awaitAlerts(id("overlap"), "encounters-overlap final");
    awaitAlerts(id("cancel"), "admission-cancelled final");
    awaitAlerts(id("earlier"), "admission-cancelled final");
    awaitAlerts(id("moved"), "device-moved final");
    awaitAlerts(both, "pulse-deficit final", "spo2-disagrees final");
    awaitAlerts(id("clinic"));
    // The samples of the cancelled admission were kept for whoever turned out to be in the bed.
    await().atMost(Api.PATIENCE).until(() -> !api.results(id("bed"), "spo2").isEmpty());
  }

  private String id(String patient) {
    return gateway.patient(patient).getIdPart();
  }

  /** Has some patients' conflicts begin earlier, in place of waiting, and counts them. */
  private static int backdate(List<String> patientIds, long seconds) throws SQLException {
    try (Connection database = TestStack.connect();
        PreparedStatement update =
            database.prepareStatement(
                "update conflict set since_us = since_us - ? where name like any(?)")) {
      update.setLong(1, seconds * Span.SECOND_US);
      update.setObject(
          2, patientIds.stream().map(id -> "% Patient/" + id + " %").toArray(String[]::new));
      return update.executeUpdate();
    }
  }

  private void visit(String event, String patient, String number, String place) throws IOException {
    gateway.accept(
        "ADT^" + event,
        now - 800,
        "EVN||"
            + gateway.time(now - 800)
            + ";"
            + gateway.pid(patient)
            + ";PV1||I|"
            + place
            + "|".repeat(16)
            + gateway.ward
            + number);
  }

  private void send(String patient, String bed) throws IOException {
    for (int second : new int[] {now - 120, now}) {
      gateway.accept(
          "ORU^R01",
          second,
          gateway.pid(patient) + ";" + gateway.pv1(bed, "") + ";OBR|1;" + gateway.spo2Row(97));
    }
  }

  private static void minute(
      LiveDevice device, String patientId, int fromS, Signal rate, int perMin, int percent)
      throws IOException {
    Batch own =
        device.batch(
            null, List.of(steady(rate, fromS, perMin), steady(Signal.SPO2, fromS, percent)));
    device.send(new Batch(own.stream(), own.sequence(), device.source, patientId, own.chunks()));
  }

  private static Chunk steady(Signal signal, int fromS, int value) {
    return new Chunk(
        new Channel(signal, 1, 1, 0),
        0,
        fromS,
        IntStream.generate(() -> value).limit(60).toArray());
  }

  /**
   * Waits until a patient has exactly these rules' alerts with these statuses, and gives their
   * messages.
   */
  private String awaitAlerts(String patientId, String... expected) {
    String search = "code=" + RULES + "&patient=" + patientId;
    await()
        .atMost(Api.PATIENCE)
        .untilAsserted(
            () ->
                assertThat(api.all(Observation.class, search))
                    .map(
                        alert ->
                            alert.getCode().getText().split(":", 2)[0]
                                + " "
                                + alert.getStatus().toCode())
                    .containsExactlyInAnyOrder(expected));
    return api.all(Observation.class, search).stream()
        .map(alert -> alert.getCode().getText())
        .collect(Collectors.joining("\n"));
  }
}
