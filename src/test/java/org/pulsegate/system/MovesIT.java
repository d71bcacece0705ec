package org.pulsegate.system;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Patient;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.pulsegate.adapters.ingest.Batch;

/** A merge or a correction moves results as new versions of the same resources. */
class MovesIT extends GatewayFixture {
  private String id(String patient) {
    return gateway.patient(patient).getIdPart();
  }

  private List<String> ids(String patientId) {
    return api.results(patientId, "spo2").stream().map(Observation::getIdPart).toList();
  }

  /** A version as its number, its patient, and whether it stands. */
  private static String describe(Observation version) {
    return version.getMeta().getVersionId()
        + " "
        + version.getSubject().getReferenceElement().getIdPart()
        + (version.getStatus() == Observation.ObservationStatus.ENTEREDINERROR ? " error" : "");
  }

  /** The versions of an Observation that a caller sees, the oldest first. */
  private static List<String> history(Api caller, String id) {
    return caller.page("Observation/" + id + "/_history").getEntry().stream()
        .map(entry -> describe((Observation) entry.getResource()))
        .sorted()
        .toList();
  }

  private Api appOf(String patientId) {
    return api.credential(
        "app", "\"scopes\":\"patient/*.cruds\",\"patient\":\"" + patientId + "\"");
  }

  private void assign(LiveDevice device, String field) {
    api.ok(
        "POST",
        "/api/devices/" + device.source.deviceId() + "/associations",
        "{\"correction\":true,\"start\":\"%s\",%s}".formatted(device.start, field));
  }

  private void correct(LiveDevice device, String patientId) {
    assign(device, "\"patient\":\"" + patientId + "\"");
  }

  private String register(LiveDevice device, String name) {
    api.client().update().resource(new Patient().setId(device.patient(name))).execute();
    return device.patient(name);
  }

  @ParameterizedTest
  @ValueSource(strings = {"A40", "A47", "A34", "A18"})
  void aMergeGivesEachResultOneVersionUnderTheSurvivor(String event) throws IOException {
    gateway.spo2(100, "unknown", "A", 91);
    gateway.awaitSpo2("unknown", 91.0);
    String retired = id("unknown");
    List<String> before = ids(retired);
    try (Receiver receiver = new Receiver()) {
      String subscription = receiver.subscribe(api, "Observation?code=59408-5&patient=" + retired);
      gateway.accept("ADT^" + event, 500, gateway.pid("real") + ";MRG|" + gateway.ward + "unknown");
      gateway.awaitSpo2("real", 91.0);

      assertThat(ids(id("real"))).isEqualTo(before);
      assertThat(ids(retired)).isEmpty();
      assertThat(api.verdict(before.get(0))).isEqualTo("reproduced");
      assertThat(history(appOf(id("real")), before.get(0)))
          .containsExactly("1 " + retired, "2 " + id("real"));
      assertThat(receiver.awaitObservations(1))
          .map(MovesIT::describe)
          .containsExactly("2 " + id("real"));
      api.ok("DELETE", "/fhir/Subscription/" + subscription, "");
    }
  }

  @Test
  void anActiveAlertGoesOnThroughAMergeAndIsReplacedByACorrection() throws IOException {
    gateway.accept("ADT^A08", 0, gateway.pid("unknown"));
    String retired = id("unknown");
    LiveDevice device =
        new LiveDevice(Instant.now().minusSeconds(60).truncatedTo(ChronoUnit.SECONDS).toString());
    String other = register(device, "other");
    try (Receiver receiver = new Receiver()) {
      String subscription =
          receiver.subscribe(api, "Observation?code=spo2-low&patient=" + retired + "," + other);
      Batch low = device.spo2(null, 0, 55, 80);
      device.send(new Batch(low.stream(), low.sequence(), device.source, retired, low.chunks()));
      receiver.await(1);
      gateway.accept("ADT^A40", 10, gateway.pid("real") + ";MRG|" + gateway.ward + "unknown");
      receiver.await(2);
      correct(device, other);

      List<Observation> told = receiver.awaitObservations(4).subList(0, 4);
      assertThat(told)
          .map(
              one ->
                  describe(one) + " " + one.getValueCodeableConcept().getCodingFirstRep().getCode())
          .containsExactly(
              "1 " + retired + " active",
              "2 " + id("real") + " active",
              "3 " + id("real") + " error ended",
              "1 " + other + " active");
      assertThat(told.subList(0, 3))
          .map(Observation::getIdPart)
          .containsOnly(told.get(0).getIdPart());
      api.ok("DELETE", "/fhir/Subscription/" + subscription, "");
    }
  }

  @Test
  void aCorrectionTellsBothPatientsSubscribersAndShowsNeitherTheOthersVersions()
      throws IOException, InterruptedException {
    LiveDevice device = new LiveDevice("2026-02-01T00:00:00Z");
    String wrong = device.patient("wrong");
    String right = register(device, "right");
    device.send(device.spo2("wrong", 0, 60, 91), device.spo2(null, 60, 1, 97));
    api.awaitValues(wrong, "spo2", 91.0);
    String id = ids(wrong).get(0);
    Api ofWrong = appOf(wrong);
    Api ofRight = appOf(right);
    try (Receiver loses = new Receiver();
        Receiver gains = new Receiver()) {
      String first = loses.subscribe(ofWrong, "Observation?code=59408-5");
      String second = gains.subscribe(ofRight, "Observation?code=59408-5&status=final");
      // The withdrawal is still waiting when the result has become the other patient's.
      loses.replies = request -> new Receiver.Reply(503, "");
      correct(device, right);
      assertThat(gains.awaitObservations(1).get(0))
          .extracting(MovesIT::describe, Observation::getIdPart)
          .containsExactly("3 " + right, id);
      loses.replies = request -> new Receiver.Reply(200, "");
      assertThat(loses.awaitObservations(1))
          .map(MovesIT::describe)
          .containsExactly("2 " + wrong + " error");
      ofWrong.ok("DELETE", "/fhir/Subscription/" + first, "");
      ofRight.ok("DELETE", "/fhir/Subscription/" + second, "");
    }
    assertThat(history(api, id))
        .containsExactly("1 " + wrong, "2 " + wrong + " error", "3 " + right);
    assertThat(history(ofRight, id)).containsExactly("3 " + right);
    for (String type : List.of("Observation", "Provenance")) {
      String path = "/fhir/" + type + "/" + id;
      assertThat(statuses(ofRight, path)).containsExactly(200, 200, 404, 404, 200);
      assertThat(statuses(ofWrong, path)).containsExactly(404, 404, 200, 200, 404);
    }
    assertThat(ofRight.ok("GET", "/fhir/Observation/" + id + "/$trail", "")).doesNotContain(wrong);
    assertThat(
            ofWrong.exported(
                ofWrong.export("/fhir/$export?_type=Observation,Provenance"), "output"))
        .noneMatch(line -> line.contains(right) || line.contains(id));
    assertThat(api.verdict(id)).isEqualTo("reproduced");
    assertThat(api.send("DELETE", "/fhir/Patient/" + wrong, "").statusCode()).isEqualTo(409);
  }

  /** Of a read, the history, and the first three versions. */
  private static List<Integer> statuses(Api caller, String path)
      throws IOException, InterruptedException {
    List<Integer> statuses = new ArrayList<>();
    for (String more : List.of("", "/_history", "/_history/1", "/_history/2", "/_history/3")) {
      statuses.add(caller.send("GET", path + more, "").statusCode());
    }
    return statuses;
  }

  /** A night has several times as many results as one turn moves. */
  @Test
  void correctionsThatOvertakeEachOtherLeaveALongAssociationWholeWithTheLastPatient()
      throws IOException {
    LiveDevice device = new LiveDevice("2026-02-01T00:00:00Z");
    String first = device.patient("a");
    String last = register(device, "c");
    register(device, "b");
    api.ingest().tune(register(device, "a"), false, List.of("summary-s=10"));
    api.ingest().tune(last, false, List.of("summary-s=10"));
    for (int second = 0; second < 12_000; second += 300) {
      device.send(device.spo2("a", second, 300, 96));
    }
    device.send(device.spo2(null, 12_000, 1, 96));
    List<String> before =
        await().atMost(Api.PATIENCE).until(() -> ids(first), found -> found.size() == 1200);

    correct(device, device.patient("b"));
    assertThat(api.verdict(before.get(1199))).doesNotContain("differs");
    assign(device, "\"nobody\":true");
    correct(device, last);

    await().atMost(Api.PATIENCE).until(() -> ids(last).containsAll(before));
    assertThat(
            api.all(
                Observation.class,
                "status:not=entered-in-error&patient=" + first + "," + device.patient("b")))
        .isEmpty();
    assertThat(history(api, before.get(1199))).startsWith("1 " + first, "2 " + first + " error");
    assertThat(api.verdict(before.get(1199))).isEqualTo("reproduced");
  }

  @ParameterizedTest
  @ValueSource(strings = {"unit", "encounter"})
  void aCancelledAdmissionTellsTheSubscribersOfItsUnitAndEncounter(String parameter)
      throws IOException {
    gateway.adt("A01", 0, "a", "A");
    String value = parameter.equals("unit") ? gateway.ward : visit("a").getIdPart();
    try (Receiver receiver = new Receiver()) {
      String subscription =
          receiver.subscribe(api, "Observation?" + parameter + "=" + value + "&code=59408-5");
      gateway.spo2(100, "", "A", 91);
      receiver.await(1);
      gateway.adt("A11", 200, "a", "A");
      await()
          .atMost(Api.PATIENCE)
          .until(
              () -> receiver.awaitObservations(1).stream().map(MovesIT::describe).toList(),
              told -> told.contains("2 " + id("a") + " error"));
      api.ok("DELETE", "/fhir/Subscription/" + subscription, "");
    }
  }

  @Test
  void aCancelledAdmissionKeepsTheSamplesForWhoeverIsAdmittedInstead() throws IOException {
    gateway.adt("A01", 0, "a", "A");
    gateway.spo2(100, "", "A", 91);
    gateway.awaitSpo2("a", 91.0);
    List<String> before = ids(id("a"));
    String device =
        api.results(id("a"), "spo2")
            .get(0)
            .getDevice()
            .getReferenceElement()
            .getIdPart()
            .split("\\.", 2)[0];

    gateway.adt("A11", 200, "a", "A");
    gateway.spo2(300, "", "A", 92);
    gateway.awaitSpo2("a");
    assertThat(bases(device)).containsExactly("unclaimed");

    gateway.adt("A01", 0, "b", "A");
    gateway.awaitSpo2("b", 91.0, 92.0);
    assertThat(ids(id("b"))).startsWith(before.get(0));
    assertThat(history(api, before.get(0)))
        .containsExactly("1 " + id("a"), "2 " + id("a") + " error", "3 " + id("b"));
  }
}
