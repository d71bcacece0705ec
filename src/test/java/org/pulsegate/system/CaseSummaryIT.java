package org.pulsegate.system;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Subscription;
import org.junit.jupiter.api.Test;
import org.pulsegate.persistence.db.Jdbc;

/** The case summary through the FHIR API, from the admission to a merge and a correction. */
class CaseSummaryIT extends GatewayFixture {
  private static final String SEARCH = "code=urn:pulsegate:report|case-summary&patient=";

  private void monitor(int second, String bed, int meanMmHg) throws IOException {
    String head = gateway.pid("") + ";" + gateway.pv1(bed, "") + ";OBR|1;";
    String row = "OBX|%d|NM|%s^MDC|1.2.1.%1$d|%d|266016^MDC_DIM_MMHG^MDC|||||R";
    gateway.accept(
        "ORU^R01",
        second,
        head
            + String.join(
                ";",
                gateway.spo2Row(meanMmHg < 65 ? 80 : 97),
                row.formatted(2, "150021^MDC_PRESS_BLD_NONINV_SYS", meanMmHg + 30),
                row.formatted(3, "150022^MDC_PRESS_BLD_NONINV_DIA", meanMmHg - 15),
                row.formatted(4, "150023^MDC_PRESS_BLD_NONINV_MEAN", meanMmHg)));
  }

  private DiagnosticReport awaitStored(String patient, String status, String words) {
    await()
        .atMost(Api.PATIENCE)
        .untilAsserted(
            () ->
                assertThat(api.all(DiagnosticReport.class, SEARCH + patient))
                    .map(one -> one.getStatus().toCode() + " " + one.getConclusion())
                    .singleElement()
                    .asString()
                    .startsWith(status)
                    .contains(words));
    return api.all(DiagnosticReport.class, SEARCH + patient).get(0);
  }

  private DiagnosticReport summary(String reference) {
    return Api.parse(
        DiagnosticReport.class, api.ok("GET", "/fhir/" + reference + "/$case-summary", ""));
  }

  @Test
  void aSummaryIsFinalAtDischargeAndFollowsLateEntriesAndAMerge() throws Exception {
    gateway.adt("A01", 0, "a", "1");
    monitor(0, "1", 80);
    monitor(120, "1", 58);
    monitor(300, "1", 75);
    gateway.adt("A02", 900, "a", "2");
    monitor(1200, "2", 62);
    // A reading of the empty bed closes its association, so that nothing waits for the clock.
    monitor(1300, "1", 90);
    String patient = gateway.patient("a").getIdPart();
    String encounter = "Encounter/" + visit("a").getIdPart();
    DiagnosticReport early = summary(encounter);
    assertThat(early.getStatus().toCode()).isEqualTo("preliminary");

    gateway.adt("A03", 1800, "a", "2");
    monitor(1900, "2", 90);
    DiagnosticReport report =
        awaitStored(
            patient,
            "final",
            "MAP was measured for 15.0 min, and was below 65 mmHg for 8.0 min, below 60 mmHg for"
                + " 3.0 min, below 55 mmHg for 0.0 min, below 50 mmHg for 0.0 min. No pressure at"
                + " all for 15.0 min.");
    assertThat(report.getIdPart()).isEqualTo(early.getIdPart());
    assertThat(Validator.errors(report)).isEmpty();
    assertThat(api.all(DiagnosticReport.class, "code=case-summary&encounter=" + encounter))
        .hasSize(1);
    assertThat(report.getResult())
        .filteredOn(result -> "Lowest MAP by cuff".equals(result.getDisplay()))
        .singleElement()
        .satisfies(
            result -> {
              assertThat(result.getReference()).contains("/_history/");
              assertThat(api.read(Observation.class, result.getReference()).getComponent())
                  .anyMatch(part -> part.getValueQuantity().getValue().intValue() == 58);
            });
    assertThat(new String(report.getPresentedFormFirstRep().getData(), UTF_8))
        .contains(
            "ID " + gateway.ward + "a", "In bed " + gateway.ward + " 1 2", "Discharge", "<svg");
    assertThat(summary("Patient/" + patient).getMeta().getVersionId())
        .isEqualTo(report.getMeta().getVersionId());
    assertThat(api.ok("GET", "/fhir/AuditEvent?subtype=operation&patient=" + patient, ""))
        .contains(encounter);
    assertScopesHold(patient, report.getIdPart());

    api.ok(
        "POST",
        "/fhir/Observation",
        FhirFixture.CUFF
            .replace(FhirFixture.DEVICE.patient("b"), patient)
            .replace("2020-01-01T10:00:00+01:00", gateway.start.plusSeconds(1500).toString()));
    awaitStored(patient, "amended", "measured for 20.0 min");

    gateway.accept("ADT^A40", 2000, gateway.pid("b") + ";MRG|" + gateway.ward + "a");
    assertThat(
            awaitStored(gateway.patient("b").getIdPart(), "amended", "measured for 20.0 min")
                .getIdPart())
        .isEqualTo(report.getIdPart());
    assertThat(api.all(DiagnosticReport.class, SEARCH + patient))
        .noneMatch(one -> one.getSubject().getReference().endsWith(patient));
  }

  private void assertScopesHold(String patient, String id) throws Exception {
    for (String scopes :
        List.of(
            "user/DiagnosticReport.rs user/Patient.r",
            "user/DiagnosticReport.rs user/Patient.r user/Encounter.r user/Procedure.r"
                + " user/Observation.rs?category=vital-signs")) {
      Api narrow = api.credential("app", "\"scopes\":\"" + scopes + "\"");
      assertThat(narrow.send("GET", "/fhir/Patient/" + patient + "/$case-summary", "").statusCode())
          .isEqualTo(403);
      assertThat(narrow.send("GET", "/fhir/DiagnosticReport/" + id, "").statusCode())
          .isEqualTo(404);
      assertThat(
              narrow.send("GET", "/fhir/DiagnosticReport/" + id + "/_history/1", "").statusCode())
          .isEqualTo(404);
      assertThat(narrow.ok("GET", "/fhir/DiagnosticReport?patient=" + patient, ""))
          .doesNotContain(id);
      assertThat(narrow.ok("GET", "/fhir/DiagnosticReport/_history", "")).doesNotContain(id);
    }
    Api own = api.credential("app", "\"scopes\":\"patient/*.rs\",\"patient\":\"" + patient + "\"");
    assertThat(own.ok("GET", "/fhir/DiagnosticReport", "")).contains(id);
    assertThat(own.ok("GET", "/fhir/Patient/" + patient + "/$case-summary", "")).contains(id);
  }

  @Test
  void aCancelledAdmissionWithdrawsTheSummaryAndItsSubscriberIsTold() throws Exception {
    gateway.adt("A01", 0, "a", "1");
    String patient = gateway.patient("a").getIdPart();
    FhirFixture.assertRefused(
        api.send("GET", "/fhir/Patient/" + patient + "/$case-summary", ""),
        404,
        "no monitored stay");
    Subscription subscription =
        new Subscription()
            .setStatus(Subscription.SubscriptionStatus.REQUESTED)
            .setReason("Summaries")
            .setCriteria("DiagnosticReport?" + SEARCH + patient);
    subscription.getChannel().setType(Subscription.SubscriptionChannelType.WEBSOCKET);
    String id = api.create(subscription);
    BlockingQueue<String> heard = api.socket("bind " + id, api.token());
    assertThat(heard.poll(2, TimeUnit.MINUTES)).isEqualTo("bound " + id);
    monitor(0, "1", 80);
    gateway.adt("A02", 500, "a", "2");
    monitor(550, "1", 90);
    gateway.adt("A03", 600, "a", "2");
    awaitStored(patient, "final", "measured for 5.0 min");
    assertThat(heard.poll(2, TimeUnit.MINUTES)).isEqualTo("ping " + id);

    gateway.adt("A13", 700, "a", "2");
    awaitStored(patient, "preliminary", "");
    gateway.adt("A11", 800, "a", "2");
    assertThat(awaitStored(patient, "entered-in-error", "Withdrawn").hasPresentedForm()).isFalse();
    api.ok("DELETE", "/fhir/Subscription/" + id, "");
  }

  @Test
  void anEntryStoresNoSummaryOfAStayFromBeforeTheUpgrade() throws Exception {
    gateway.adt("A01", 0, "a", "1");
    String patient = gateway.patient("a").getIdPart();
    monitor(0, "1", 80);
    gateway.adt("A02", 500, "a", "2");
    monitor(550, "1", 90);
    gateway.adt("A03", 600, "a", "2");
    awaitStored(patient, "final", "measured for 5.0 min");
    try (Connection database = TestStack.connect()) {
      Jdbc jdbc = new Jdbc(database);
      Callable<Boolean> idle =
          () ->
              !has(
                  database,
                  "(select patient_id from summary_change union select patient_id from summary_due)"
                      + " queued",
                  patient);
      await().atMost(Api.PATIENCE).until(idle);
      jdbc.execute("update association set arrived_us = end_us where patient_id = ?", patient);
      jdbc.execute("delete from case_summary where patient_id = ?", patient);

      api.ok(
          "POST",
          "/fhir/Observation",
          FhirFixture.CUFF.replace(FhirFixture.DEVICE.patient("b"), patient));
      await().atMost(Api.PATIENCE).until(idle);
      assertThat(has(database, "case_summary", patient)).isFalse();
    }
  }

  private static boolean has(Connection database, String table, String patient)
      throws SQLException {
    try (PreparedStatement query =
        database.prepareStatement("select 1 from " + table + " where patient_id = ?")) {
      query.setString(1, patient);
      try (ResultSet rows = query.executeQuery()) {
        return rows.next();
      }
    }
  }
}
