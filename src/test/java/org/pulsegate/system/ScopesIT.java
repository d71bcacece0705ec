package org.pulsegate.system;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;

import java.io.IOException;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.AuditEvent;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.HumanName;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.StringType;
import org.hl7.fhir.r4.model.Subscription;
import org.junit.jupiter.api.Test;

/** A token for one patient finds nothing of another, by any path. */
class ScopesIT extends FhirFixture {
  private final String code = unique();
  private final String own = code + "-own";
  private final String other = code + "-other";
  private final Api app =
      api.credential("app", "\"scopes\":\"patient/*.cruds\",\"patient\":\"" + own + "\"");

  private Observation reading(String patient) {
    return new Observation()
        .setStatus(Observation.ObservationStatus.FINAL)
        .setCode(new CodeableConcept(new Coding(null, code, null)))
        .setSubject(new Reference("Patient/" + patient))
        .setValue(new StringType(patient.equals(own) ? "visible" : "hidden"));
  }

  private static String json(Resource resource) {
    return Api.CONTEXT.newJsonParser().encodeResourceToString(resource);
  }

  @Test
  void noReadGivesAnotherPatientsData() throws IOException, InterruptedException {
    api.client()
        .update()
        .resource(new Patient().addName(new HumanName().setFamily("hidden")).setId(other))
        .execute();
    String theirs = api.create(reading(other));
    // It was filed under the other patient at first.
    String mine = api.create(reading(other));
    api.client()
        .update()
        .resource(
            reading(own)
                .addHasMember(new Reference("Observation/" + theirs))
                .addPerformer(new Reference("Patient/" + other))
                .setId(mine))
        .execute();

    for (String path :
        List.of(
            "Observation?code=" + code,
            "Observation/" + mine,
            "Observation/" + mine + "/_history",
            "Observation/" + mine + "/$trail",
            "Observation?code=" + code + "&_include=*",
            "Observation/$lastn?code=" + code + "&patient=" + own + "," + other)) {
      assertThat(app.ok("GET", "/fhir/" + path, ""))
          .as(path)
          .contains("visible")
          .doesNotContain("hidden");
    }
    for (String path :
        List.of(
            "Observation?patient=" + other,
            "Observation?has-member.value-string=hidden",
            "Observation?performer:Patient.family=hidden",
            "Patient?_id=" + other + "&_revinclude=Observation:patient",
            "Provenance?patient=" + PATIENT,
            "Device?_summary=count")) {
      assertThat(app.page(path).getTotal()).as(path).isZero();
    }
    String result = "Observation/" + minutes.get(0).getIdPart();
    for (String path :
        List.of(
            "Observation/" + theirs,
            "Observation/" + mine + "/_history/1",
            "Observation/" + theirs + "/_history",
            "Observation/" + theirs + "/$validate",
            result + "/$trail",
            result + "/$verify",
            result.replace("Observation", "Provenance"))) {
      assertRefused(app.send("GET", "/fhir/" + path, ""), 404, "is not known");
    }
    for (String path :
        List.of(
            "Observation/_history",
            "AuditEvent",
            "Location",
            "Observation/$waveform?start=2026-01-01T00:00Z&end=2026-01-01T00:01Z&patient="
                + other)) {
      assertThat(app.send("GET", "/fhir/" + path, "").statusCode()).as(path).isEqualTo(403);
    }
    assertThat(
            app.ok(
                "GET", "/fhir/Observation/$stats?code=spo2&statistic=count&subject=" + PATIENT, ""))
        .contains("\"value\":0,");
    assertThat(
            app.ok(
                "POST",
                "/fhir",
                "{\"resourceType\":\"Bundle\",\"type\":\"batch\",\"entry\":[{\"request\":{\"method\":\"GET\",\"url\":\"Observation/"
                    + theirs
                    + "\"}}]}"))
        .contains("404")
        .doesNotContain("hidden");
    String export = app.export("/fhir/$export?_type=Observation,Patient");
    assertThat(app.exported(export, "output")).singleElement().asString().contains("visible");
    assertRefused(
        api.credential("integration", "\"scopes\":\"\"").send("GET", export, ""), 404, "export");
  }

  @Test
  void noWriteTouchesAnotherPatient() throws IOException, InterruptedException {
    String theirs = api.create(reading(other));
    String mine = app.create(reading(own));
    assertRefused(app.send("POST", "/fhir/Observation", json(reading(other))), 403, "outside");
    assertRefused(
        app.send("PUT", "/fhir/Observation/" + mine, json(reading(other).setId(mine))),
        403,
        "outside");
    assertRefused(
        app.send("PUT", "/fhir/Observation/" + theirs, json(reading(own).setId(theirs))),
        403,
        "outside");
    assertRefused(app.send("DELETE", "/fhir/Observation/" + theirs, ""), 403, "outside");
    assertThat(api.all(AuditEvent.class, "outcome=4&subtype=delete&patient=" + other)).hasSize(1);
    assertThat(
            app.ok(
                "POST", "/fhir/Observation", json(reading(own)), "If-None-Exist", "_id=" + theirs))
        .doesNotContain("hidden");
    assertThat(api.all(Observation.class, "code=" + code))
        .map(one -> one.getValue().primitiveValue() + one.getMeta().getVersionId())
        .containsExactlyInAnyOrder("hidden1", "visible1", "visible1");
  }

  @Test
  void scopesWithQueriesAddUpAndWritingGivesNoReading() throws IOException, InterruptedException {
    api.create(reading(own));
    api.create(reading(other));
    Api two =
        api.credential(
            "app",
            "\"scopes\":\"system/Observation.rs?value-string=visible"
                + " system/Observation.rs?code=spo2\"");
    assertThat(two.all(Observation.class, "patient=" + String.join(",", own, other, PATIENT)))
        .map(one -> one.getCode().getCodingFirstRep().getCode())
        .containsOnly(code, "2708-6")
        .hasSize(5);
    assertRefused(two.send("GET", "/fhir/Observation?patient.name=a", ""), 403, "Patient.s");
    Api writer = api.credential("app", "\"scopes\":\"system/Observation.write\"");
    assertRefused(
        writer.send("GET", "/fhir/Observation/" + writer.create(reading(own)), ""),
        403,
        "Observation.r");
  }

  @Test
  void aSubscriptionIsItsOwnersAndSendsOnlyWhatTheyMayReadAtTheTime()
      throws IOException, InterruptedException {
    try (Receiver receiver = new Receiver()) {
      String id = receiver.subscribe(app, "Observation?code=" + code);
      api.create(reading(other));
      api.create(reading(own));
      assertThat(receiver.await(1).get(0).body()).contains("visible");
      Api stranger = api.credential("integration", "\"scopes\":\"\"");
      assertThat(
              Stream.of("GET ", "GET /$events", "GET /$status", "DELETE ")
                  .map(
                      route ->
                          assertDoesNotThrow(
                                  () ->
                                      stranger.send(
                                          route.split(" ", -1)[0],
                                          "/fhir/Subscription/" + id + route.split(" ", -1)[1],
                                          ""))
                              .statusCode()))
          .containsExactly(404, 404, 404, 403);

      // One is moved to another patient while it waits, and then the credential ends.
      receiver.replies = request -> new Receiver.Reply(503, "");
      String moved = api.create(reading(own));
      api.client().update().resource(reading(other).setId(moved)).execute();
      await()
          .atMost(Api.PATIENCE)
          .until(
              () ->
                  api.json("GET", "/api/deliveries", "")
                      .path("outlets")
                      .valueStream()
                      .anyMatch(
                          one ->
                              one.path("id").asString().endsWith(id)
                                  && one.path("waiting").asInt() == 0));
      receiver.replies = request -> new Receiver.Reply(200, "");
      api.ok(
          "POST",
          "/api/credentials/"
              + api.all(AuditEvent.class, "subtype=create&entity=Subscription/" + id)
                  .get(0)
                  .getAgentFirstRep()
                  .getAltId()
              + "/revoke",
          "");
      api.create(reading(own));
      await()
          .atMost(Api.PATIENCE)
          .until(
              () ->
                  api.read(Subscription.class, id).getStatus()
                      == Subscription.SubscriptionStatus.OFF);
      assertThat(receiver.accepted).hasSize(1);
    }
  }

  @Test
  void onlyItsOwnerBindsAWebSocket() throws IOException, InterruptedException {
    try (Receiver receiver = new Receiver()) {
      Subscription given = receiver.subscription("Observation?code=" + code);
      given.getChannel().setType(Subscription.SubscriptionChannelType.WEBSOCKET);
      String id = api.create(given);
      assertThat(api.socket("bind " + id, app.token()).poll(1, TimeUnit.MINUTES))
          .isEqualTo("closed 1008");
      assertRefused(
          api.credential("auditor", "\"scopes\":\"\"")
              .send("POST", "/fhir/Subscription/" + id + "/$get-ws-binding-token", ""),
          403,
          "only its owner");

      // The id passes to another owner while the first one's socket is still open.
      String reused = app.create(given);
      BlockingQueue<String> heard = api.socket("bind " + reused, app.token());
      assertThat(heard.poll(1, TimeUnit.MINUTES)).isEqualTo("bound " + reused);
      app.ok("DELETE", "/fhir/Subscription/" + reused, "");
      api.client().update().resource(given.setId(reused)).execute();
      api.create(reading(other));
      await()
          .atMost(Api.PATIENCE)
          .until(
              () ->
                  api.ok("GET", "/fhir/Subscription/" + reused + "/$status", "")
                      .contains("the WebSocket is closed"));
      assertThat(heard).isEmpty();
    }
  }
}
