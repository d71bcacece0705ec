package org.pulsegate.system;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.hl7.fhir.r4.model.Observation;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Limits and subscribers through admissions, transfers, discharges and merges. */
class StayAlertsIT extends GatewayFixture {
  private static final String LIMIT = "alert.spo2-low=spo2 < 95";

  @RegisterExtension final AlertSubscribers subscribers = new AlertSubscribers();

  private String id(String patient) {
    return gateway.patient(patient).getIdPart();
  }

  private String settings(String patient, String lines) {
    return api.ok("POST", "/settings/" + id(patient), lines);
  }

  private void send(List<String> messages) throws IOException {
    for (String message : messages) {
      assertThat(gateway.send(message)).startsWith("MSA|AA");
    }
  }

  private void visit(String event, int agoS, String number) throws IOException {
    int second = gateway.now() - agoS;
    gateway.accept(
        "ADT^" + event,
        second,
        "EVN||" + gateway.time(second) + ";" + gateway.pid("a") + ";" + gateway.pv1("A", number));
  }

  private void reading(String patient, int percent) throws IOException {
    gateway.accept(
        "ORU^R01", gateway.now(), gateway.pid(patient) + ";OBR|1;" + gateway.spo2Row(percent));
  }

  private void merge(String retired, String survivor) throws IOException {
    gateway.accept(
        "ADT^A40", gateway.now(), gateway.pid(survivor) + ";MRG|" + gateway.ward + retired);
  }

  @Test
  void aRuleThatWasOffInOneStayIsOnInTheNext() throws IOException {
    List<String> messages = Hl7Case.messages("quiet-survives-discharge.hl7", gateway);
    send(messages.subList(0, 1));
    assertThat(settings("2010", "alert.spo2-low=off")).contains("alert.spo2-low=off");
    Receiver pager = subscribers.add(api, "code=spo2-low&patient=" + id("2010"));
    send(messages.subList(1, messages.size()));
    assertThat(pager.awaitObservations(1).get(0).getCode().getText()).contains("70 %");
  }

  @Test
  void onlyTheEndOfItsOwnStayEndsALimitAndNoneEndsALastingOne() throws IOException {
    visit("A01", 500, "now");
    settings("a", LIMIT + "\nalert.etco2=etco2 > 70\nlasting=alert.etco2\nodi.enabled=true");
    visit("A01", 9000, "earlier");
    visit("A03", 8000, "earlier");
    assertThat(settings("a", "")).contains(LIMIT);
    visit("A03", 400, "now");
    assertThat(settings("a", "")).doesNotContain(LIMIT);
    visit("A13", 300, "now");
    assertThat(settings("a", "")).contains(LIMIT);
    // Its discharge was never sent.
    visit("A01", 200, "next");
    assertThat(settings("a", ""))
        .doesNotContain(LIMIT)
        .contains("alert.etco2=etco2 > 70", "lasting=alert.etco2", "odi.enabled=true");
  }

  @Test
  void aLimitEndsWithAStayWhoseAdmissionWasNeverSent() throws IOException {
    reading("a", 97);
    assertThat(settings("a", LIMIT)).contains(LIMIT);
    visit("A03", 0, "unknown");
    assertThat(settings("a", "")).doesNotContain(LIMIT);
  }

  @Test
  void aLimitGoesWithAVisitThatIsGivenToAnotherPatient() throws IOException {
    visit("A01", 500, "misfiled");
    settings("a", LIMIT);
    gateway.accept(
        "ADT^A45",
        gateway.now(),
        String.join(
            ";",
            gateway.pid("b"),
            "MRG|" + gateway.ward + "a||||" + gateway.ward + "misfiled",
            gateway.pv1("A", "misfiled")));
    assertThat(settings("b", "")).contains(LIMIT);
    assertThat(settings("a", "")).doesNotContain(LIMIT);
  }

  @Test
  void aPatientOfWhomNothingInAMessageCanBeReadIsToldOf() throws IOException {
    reading("b", 97);
    Receiver pager = subscribers.add(api, "code=vital-unreadable&patient=" + id("b"));
    gateway.accept(
        "ORU^R01",
        gateway.now() + 1,
        String.join(
            ";",
            gateway.pid("a"),
            "OBR|1",
            gateway.spo2Row(97),
            gateway.pid("b"),
            "OBR|2",
            gateway.spo2Row(70) + "|||noon"));
    assertThat(pager.awaitObservations(1).get(0).getCode().getText()).contains("150456", "noon");
  }

  @Test
  void whatWouldBeIgnoredIsRefused() throws Exception {
    reading("a", 97);
    assertThat(api.send("POST", "/settings/" + id("a"), "lasting=alert.spo2-low").body())
        .contains("error=only an alert rule that is set");
    assertThat(api.send("POST", "/settings/" + id("a"), "alert.x=queue-age-s > 5").body())
        .contains("error=queue-age-s is about no one patient");
  }

  @Test
  void limitsAndSubscriptionsFollowAChainOfMerges() throws IOException {
    visit("A01", 500, "trauma");
    settings("a", LIMIT);
    List<Receiver> pagers = new ArrayList<>();
    for (String naming :
        List.of(
            "patient=" + id("a"),
            "subject=Patient/" + id("a"),
            "patient.identifier=urn:pulsegate:mrn|" + gateway.ward + "a")) {
      pagers.add(subscribers.add(api, "code=spo2-low&" + naming));
    }
    merge("a", "b");
    merge("b", "c");
    reading("c", 93);
    assertThat(pagers)
        .allSatisfy(
            pager ->
                assertThat(pager.awaitObservations(1).get(0).getSubject().getReference())
                    .isEqualTo("Patient/" + id("c")));
    settings("a", "unset=alert.spo2-low");
    assertThat(settings("c", "")).doesNotContain(LIMIT);
  }

  @Test
  void whoeverWasToldOfAnEpisodeIsToldOfItsEnd() throws IOException {
    List<String> messages = Hl7Case.messages("transfer-with-active-alert.hl7", gateway);
    send(messages.subList(0, 1));
    List<Receiver> pagers =
        List.of(
            subscribers.add(api, "code=spo2-low&device.location.name=" + gateway.ward + "PACU"),
            subscribers.add(api, "code=spo2-low&status=preliminary&patient=" + id("3001")));
    send(messages.subList(1, 2));
    String alert = pagers.get(0).awaitObservations(1).get(0).getIdPart();
    send(messages.subList(2, messages.size()));
    for (Receiver pager : pagers) {
      await()
          .atMost(Api.PATIENCE)
          .untilAsserted(
              () ->
                  assertThat(pager.awaitObservations(1))
                      .filteredOn(one -> one.getIdPart().equals(alert))
                      .map(one -> one.getStatus().toCode())
                      .containsExactly("preliminary", "final"));
    }
  }

  @Test
  void aDevicesOwnAlarmsCanBeSwitchedOff() throws IOException {
    String alarm = Hl7Case.messages("device-alarm-off.hl7", gateway).get(0);
    send(List.of(alarm));
    Receiver pager = subscribers.add(api, "code=device-alarm&status=final&patient=" + id("2011"));
    await().atMost(Api.PATIENCE).until(() -> !alerts("2011", "device-alarm").isEmpty());
    settings("2011", "alert.device-alarm=off");
    assertThat(pager.awaitObservations(1).get(0).getNote())
        .last()
        .matches(note -> note.getText().contains("switched off"));

    // The low reading beside the next alarm shows when that has been looked at.
    String later = gateway.time(gateway.now() + 1);
    String again = alarm.replaceAll("\\d{14}\\+0800", later);
    send(
        List.of(
            again.replace("196670^MDC_EVT_LO", "196648^MDC_EVT_HI"),
            again
                .replace("ORU^R40", "ORU^R01")
                .replaceAll("\rOBX\\|\\d\\|ST[^\r]*", "")
                .replace(later, gateway.time(gateway.now() + 30))));
    await().atMost(Api.PATIENCE).until(() -> !alerts("2011", "spo2-low").isEmpty());
    assertThat(alerts("2011", "device-alarm")).hasSize(1);
  }

  private List<Observation> alerts(String patient, String rule) {
    return api.all(Observation.class, "category=alert&code=" + rule + "&patient=" + id(patient));
  }
}
