package org.pulsegate.system;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Date;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Callable;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.DateTimeType;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.Meta;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Period;
import org.hl7.fhir.r4.model.Procedure;
import org.hl7.fhir.r4.model.Quantity;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.junit.jupiter.api.Test;
import org.pulsegate.persistence.db.Jdbc;

/** Results, alerts and entries name their Encounter, whenever the ADT message comes. */
class EncountersIT extends GatewayFixture {
  @Test
  void aLateAdmissionLabelsStoredResultsAndItsCancellationUnlabelsThem() throws IOException {
    gateway.spo2(10, "a", "1", 97);
    gateway.awaitSpo2("a", 97.0);
    String patient = gateway.patient("a").getIdPart();
    assertThat(spo2(patient).hasEncounter()).isFalse();

    gateway.adt("A01", 0, "a", "1");
    String encounter = "Encounter/" + visit("a").getIdPart();
    Observation labelled = awaitVersion(() -> spo2(patient), 2);
    assertThat(labelled.getEncounter().getReference()).isEqualTo(encounter);
    assertThat(labelled.getValueQuantity().getValue()).isEqualByComparingTo("97");
    assertThat(api.verdict(labelled.getIdPart())).startsWith("reproduced");

    // A transfer changes no label, and what is derived from now on has one from the start.
    gateway.adt("A02", 100, "a", "2");
    gateway.spo2(130, "a", "2", 95);
    gateway.awaitSpo2("a", 97.0, 95.0);
    assertThat(api.results(patient, "spo2"))
        .extracting(one -> one.getMeta().getVersionId() + " " + one.getEncounter().getReference())
        .containsExactly("2 " + encounter, "1 " + encounter);

    gateway.adt("A11", 300, "a", "2");
    assertThat(awaitVersion(() -> spo2(patient), 3).hasEncounter()).isFalse();
  }

  @Test
  void aLateAdmissionLabelsAlertsAndTheConsolesEntriesAndPagesNobodyAnew() throws IOException {
    int start = gateway.now() - 200;
    gateway.adt("A08", start, "a", "1");
    String patient = gateway.patient("a").getIdPart();
    String alerts = "category=alert&code=spo2-low&patient=" + patient;
    try (Receiver early = new Receiver();
        Receiver late = new Receiver()) {
      String first =
          early.subscribe(api, "Observation?category=alert&code=spo2-low&unit=" + gateway.ward);
      for (int second = 0; second <= 190; second += 10) {
        gateway.accept(
            "ORU^R01",
            start + second,
            String.join(
                ";",
                gateway.pid("a"),
                gateway.pv1("1", ""),
                "OBR|1",
                gateway.spo2Row(second < 90 ? 80 : 98)));
      }
      await()
          .atMost(Api.PATIENCE)
          .until(() -> early.accepted.stream().anyMatch(one -> one.body().contains("\"final\"")));
      int told = early.accepted.size();
      String second = late.subscribe(api, "Observation?" + alerts);
      String own =
          api.create(event(patient, start).setMeta(new Meta().setSource("urn:pulsegate:console")));
      String clients = api.create(event(patient, start));

      gateway.adt("A01", start - 60, "a", "1");
      String encounter = "Encounter/" + visit("a").getIdPart();
      Observation alert = early.awaitObservations(told + 1).get(told);
      assertThat(alert.getEncounter().getReference()).isEqualTo(encounter);
      assertThat(Validator.errors(alert)).isEmpty();
      assertThat(api.all(Observation.class, "category=alert&code=spo2-low&encounter=" + encounter))
          .hasSize(1);
      assertThat(
              awaitVersion(() -> api.read(Procedure.class, own), 2).getEncounter().getReference())
          .isEqualTo(encounter);
      assertThat(api.read(Procedure.class, clients).hasEncounter()).isFalse();
      assertThat(api.ok("GET", "/fhir/Subscription/" + second + "/$events", ""))
          .doesNotContain("pg-alert-");
      String next =
          api.create(
              event(patient, start + 1).setMeta(new Meta().setSource("urn:pulsegate:console")));
      assertThat(api.read(Procedure.class, next).getEncounter().getReference())
          .isEqualTo(encounter);
      List.of(first, second).forEach(id -> api.ok("DELETE", "/fhir/Subscription/" + id, ""));
    }
  }

  @Test
  void aLateAdmissionLabelsReportsAndWhatCitesTheirResultsStillVerifies() throws IOException {
    gateway.adt("A08", 0, "a", "1");
    String patient = gateway.patient("a").getIdPart();
    api.ingest()
        .tune(patient, false, List.of("odi.nights-prescribed=3", "odi.night-least-hours=0.2"));
    for (int night = 1; night <= 2; night++) {
      int before = night - 1;
      LiveDevice oximeter = new LiveDevice("2026-02-0" + night + "T23:00:00Z");
      oximeter.wear(api, patient, 0);
      oximeter.send(oximeter.spo2(null, 1000, 1, 96));
      await()
          .atMost(Api.PATIENCE)
          .until(() -> api.results(patient, "sleep-study-nights").size() > before);
    }

    gateway.adt("A01", 0, "a", "1");
    String encounter = "encounter=" + visit("a").getIdPart();
    assertThat(
            await()
                .atMost(Api.PATIENCE)
                .until(() -> api.all(DiagnosticReport.class, encounter), all -> all.size() == 2))
        .allMatch(report -> report.getStatus() == DiagnosticReport.DiagnosticReportStatus.AMENDED);
    Observation nights = api.results(patient, "sleep-study-nights").get(1);
    assertThat(nights.getValueQuantity().getValue()).isEqualByComparingTo("2");
    assertThat(nights.hasEncounter()).isTrue();
    // The admission also joins the two nights into one stay, which the worker has yet to finish.
    await()
        .atMost(Api.PATIENCE)
        .until(() -> api.verdict(nights.getIdPart()), verdict -> verdict.startsWith("reproduced"));
  }

  @Test
  void anEncounterFindsItsResultsAndWhatClientsFiledUnderIt() throws IOException, SQLException {
    gateway.adt("A01", 0, "a", "1");
    String patient = gateway.patient("a").getIdPart();
    String encounter = "Encounter/" + visit("a").getIdPart();
    try (Receiver receiver = new Receiver()) {
      String subscription =
          receiver.subscribe(
              api, "Observation?code=59408-5&encounter.identifier=" + gateway.ward + "a");
      gateway.spo2(10, "a", "1", 97);
      assertThat(Validator.errors(receiver.awaitObservations(1).get(0))).isEmpty();
      api.ok("DELETE", "/fhir/Subscription/" + subscription, "");
    }
    api.create(spotCheck(patient, -400_000, 91).setEncounter(new Reference(encounter)));
    api.create(spotCheck(patient, 20, 92));

    assertThat(percents(api, "encounter=" + encounter)).containsExactly(97, 91);
    assertThat(percents(api, "encounter.identifier=urn:pulsegate:visit|" + gateway.ward + "a"))
        .containsExactly(97, 91);
    assertThat(percents(api, "encounter:missing=true&patient=" + patient)).containsExactly(92);
    assertThat(
            api.page(
                    "Observation?_id="
                        + spo2(patient).getIdPart()
                        + "&_include=Observation:encounter")
                .getEntry())
        .extracting(entry -> entry.getResource().fhirType())
        .containsExactly("Observation", "Encounter");
    assertThat(percents(limitedTo(patient), "encounter=" + encounter)).containsExactly(97, 91);
    assertThat(
            percents(
                limitedTo(api.create(new Patient().setActive(true))), "encounter=" + encounter))
        .isEmpty();

    // An earlier release left this column empty.
    try (Connection database = TestStack.connect()) {
      new Jdbc(database)
          .execute("update observation set encounter_id = null where patient_id = ?", patient);
    }
    assertThat(percents(api, "encounter=" + encounter)).containsExactly(97, 91);
  }

  @Test
  void aUnitFindsWhatWasObservedWhileThePatientWasThere() throws IOException {
    String icu = gateway.ward;
    String other = icu + "X";
    gateway.spo2(10, "a", "1", 97);
    gateway.awaitSpo2("a", 97.0);
    String patient = gateway.patient("a").getIdPart();
    assertThat(percents(api, "unit=" + icu.toLowerCase(Locale.ROOT)))
        .as("by the sender's bed")
        .containsExactly(97);

    gateway.adt("A01", 0, "a", "1");
    transfer(1000, other);
    api.create(spotCheck(patient, 999, 91));
    api.create(spotCheck(patient, 1000, 92));
    api.create(
        spotCheck(patient, 0, 93).setEffective(new Period().setStart(at(500)).setEnd(at(3000))));
    transfer(2000, icu);
    assertThat(percents(api, "unit=" + icu)).containsExactly(91, 93, 97);
    assertThat(percents(api, "unit=" + other)).containsExactly(92, 93);
    assertThat(percents(api, "unit=" + icu + "," + other + "&_count=1&_sort=date"))
        .containsExactly(97, 93, 91, 92);
    assertThat(percents(api, "unit=" + icu + "&_sort=value-quantity")).containsExactly(91, 93, 97);
    assertThat(percents(api, "unit:not=" + icu + "&unit:missing=false&patient=" + patient))
        .containsExactly(92);
    assertThat(api.all(Observation.class, "_count=1&unit=" + other)).hasSize(2);
    assertThat(api.page("Observation?_count=1&_total=accurate&unit=" + other).getTotal())
        .isEqualTo(2);
    assertThat(percents(limitedTo(patient), "unit=" + other)).containsExactly(92, 93);
    assertThat(percents(limitedTo(api.create(new Patient().setActive(true))), "unit=" + other))
        .isEmpty();
    assertThat(api.json("GET", "/fhir/Observation?unit=", "").path("resourceType").asString())
        .isEqualTo("OperationOutcome");
  }

  @Test
  void anActiveAlertIsOnItsPatientsPresentUnit() throws IOException {
    int start = gateway.now() - 100;
    portable(start, "a", "1");
    String patient = gateway.patient("a").getIdPart();
    api.ok(
        "POST",
        "/fhir/Observation",
        FhirFixture.CUFF
            .replace(FhirFixture.DEVICE.patient("b"), patient)
            .replace("2020-01-01T10:00:00+01:00", at(start + 20).toInstant().toString())
            .replace("120.50", "60")
            .replace(":80,", ":30,"));
    String active =
        "category=alert&status=preliminary&component-value-concept=physiological&unit="
            + gateway.ward;
    api.awaitAll(Observation.class, active);

    transfer(start + 95, gateway.ward + "X");
    assertThat(api.all(Observation.class, active)).isEmpty();
    assertThat(api.all(Observation.class, active + "X")).isNotEmpty();
  }

  @Test
  void anAssignedBedOverrulesTheSenders() throws IOException {
    // An assignment made before the device is first heard leaves the sender's patient standing.
    String unit = gateway.ward + "X";
    String device = portable(0, "b", "2");
    api.ok(
        "POST", "/api/devices/" + device + "/associations", "{\"bed\":\"%s^1^1\"}".formatted(unit));
    int soon = gateway.now() + 5;
    portable(soon, "a", "2");
    api.create(spotCheck(gateway.patient("a").getIdPart(), soon, 91));
    assertThat(percents(api, "unit=" + unit)).contains(91);
    assertThat(percents(api, "unit=" + gateway.ward)).doesNotContain(91);
  }

  private void transfer(int second, String unit) throws IOException {
    gateway.accept(
        "ADT^A02",
        second,
        String.join(
            ";",
            "EVN||" + gateway.time(second),
            gateway.pid("a"),
            gateway.pv1("1", "a").replace(gateway.ward + "^", unit + "^")));
  }

  private Api limitedTo(String patient) {

    return api.credential("app", "\"scopes\":\"patient/*.rs\",\"patient\":\"" + patient + "\"");
  }

  private static List<Integer> percents(Api as, String query) {
    return as.all(Observation.class, "code=59408-5&" + query).stream()
        .filter(Observation::hasValue)
        .map(one -> one.getValueQuantity().getValue().intValue())
        .toList();
  }

  private Date at(int second) {
    return Date.from(gateway.start.plusSeconds(second));
  }

  private Observation spotCheck(String patient, int second, int percent) {
    return new Observation()
        .setStatus(Observation.ObservationStatus.FINAL)
        .setCode(new CodeableConcept(new Coding("http://loinc.org", "59408-5", null)))
        .setSubject(new Reference("Patient/" + patient))
        .setEffective(new DateTimeType(at(second)))
        .setValue(new Quantity(percent));
  }

  private Procedure event(String patient, int second) {
    return new Procedure()
        .setStatus(Procedure.ProcedureStatus.COMPLETED)
        .setCode(new CodeableConcept(new Coding("urn:pulsegate:event", "meal", null)))
        .setSubject(new Reference("Patient/" + patient))
        .setPerformed(new DateTimeType(at(second)));
  }

  private Observation spo2(String patient) {
    return api.results(patient, "spo2").get(0);
  }

  private static <R extends Resource> R awaitVersion(Callable<R> read, int version) {
    return await()
        .atMost(Api.PATIENCE)
        .until(read, found -> found.getMeta().getVersionId().equals("" + version));
  }
}
