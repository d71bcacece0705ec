package org.pulsegate.system;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.URLEncoder;
import java.util.UUID;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.IdType;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.OperationOutcome;
import org.hl7.fhir.r4.model.Patient;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class FhirWritesAndRefusalsIT extends FhirFixture {

  @Test
  void aPatientIsWrittenFoundAndVersioned() throws IOException, InterruptedException {
    String id = DEVICE.patient("c");
    String body =
        "{\"resourceType\":\"Patient\",\"id\":\""
            + id
            + "\",\"identifier\":[{\"system\":\"urn:mrn\",\"value\":\"1,2\"}],\"name\":[{\"family\":\"%s\"}]}";

    assertThat(api.send("PUT", "/fhir/Patient/" + id, body.formatted("Test")).statusCode())
        .isEqualTo(201);
    assertThat(
            api.send(
                    "PUT",
                    "/fhir/Patient/" + id,
                    body.formatted("Tést-Ünicode"),
                    "If-Match",
                    "W/\"1\"")
                .statusCode())
        .isEqualTo(200);

    assertRefused(
        api.send("PUT", "/fhir/Patient/" + id, body.formatted("Stale"), "If-Match", "W/\"1\""),
        412,
        "not at version 1");
    assertThat(api.all(Patient.class, "name=test-u&identifier=urn:mrn|1%5C,2"))
        .singleElement()
        .satisfies(
            found -> assertThat(found.getNameFirstRep().getFamily()).isEqualTo("Tést-Ünicode"));
    assertThat(api.read(Patient.class, id + "/_history/1").getNameFirstRep().getFamily())
        .isEqualTo("Test");
  }

  @Test
  void aCuffReadingComesBackAsWritten() throws IOException, InterruptedException {
    String id =
        new IdType(
                api.send("POST", "/fhir/Observation", CUFF)
                    .headers()
                    .firstValue("Location")
                    .orElseThrow())
            .getIdPart();

    assertThat(api.send("GET", "/fhir/Observation/" + id, "").body())
        .contains("120.50", "2020-01-01T10:00:00+01:00");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          120.50        | 60                 | 201 | systolic must be above diastolic
          mm[Hg]        | kPa                | 201 | in mm[Hg]
          8462-4        | 8478-0             | 201 | LOINC 8462-4
          T10:00:00+01:00 | ``               | 201 | must have a time and a zone
          "final"       | "unknown"          | 201 | status
          Patient/      | Group/             | 201 | subject must be
          +01:00        | ``                 | 400 | its zone
          120.50        | "120.50"           | 400 | valueQuantity.value must be a FHIR decimal
          120.50        | null               | 400 | not null
          "final"       | ["final"]          | 400 | not an array
          "status"      | "method":{},"status" | 400 | method must be an object with something
          "status"      | "issued":"2020-01-01","status" | 400 | issued must be a FHIR instant
          "status"      | "_subject":{"id":"a"},"status" | 400 | only a primitive
          "subject"     | "subjectResource"  | 400 | not an element
          "status"      | "valueString":"a","valueInteger":1,"status" | 400 | the only one
          "status":"final", | ``             | 422 | status is missing
          http://loinc.org | urn:pulsegate:method | 422 | reserved
          "subject"     | "subjekt"          | 400 | subjekt
          ]}            | ``                 | 400 | parse
          """)
  void anUnusableCuffReadingIsKeptWithAWarningIfItIsValidAndElseRefused(
      String good, String bad, int status, String cause) throws IOException, InterruptedException {
    String tag = unique();
    String body =
        CUFF.replace(good, bad)
            .replaceFirst("\\{", "{\"meta\":{\"tag\":[{\"code\":\"" + tag + "\"}]},");
    assertRefused(
        api.send("POST", "/fhir/Observation", body, "Prefer", "return=OperationOutcome"),
        status,
        cause);
    assertThat(api.all(Observation.class, "_tag=" + tag)).hasSize(status == 201 ? 1 : 0);
  }

  @Test
  void aClientCanNeitherChangeNorImitateAResult() throws IOException, InterruptedException {
    String path = "/fhir/Observation/" + minutes.get(0).getIdPart();

    String result = api.send("GET", path, "").body();
    String trail = api.send("GET", path.replace("Observation", "Provenance"), "").body();
    assertRefused(api.send("PUT", path, result), 403, "only the server writes");
    assertRefused(api.send("DELETE", path, ""), 403, "only the server writes");
    assertRefused(
        api.send("DELETE", "/fhir/Observation?_id=" + minutes.get(0).getIdPart(), ""),
        403,
        "only the server writes");
    assertRefused(
        api.send("DELETE", path.replace("Observation", "Provenance"), ""),
        403,
        "only the server writes");
    assertRefused(api.send("POST", "/fhir/Observation", result), 422, "reserved");
    assertRefused(
        api.send(
            "POST", "/fhir/Observation", result.replace("urn:pulsegate", "urn\\u003apulsegate")),
        422,
        "reserved");
    assertRefused(api.send("POST", "/fhir/Provenance", trail), 422, "reserved");
    assertRefused(
        api.send(
            "POST",
            "/fhir/Patient",
            "{\"resourceType\":\"Patient\",\"contained\":[" + trail + "]}"),
        422,
        "reserved");
    assertRefused(api.send("DELETE", "/fhir/Patient/" + PATIENT, ""), 409, "has samples");
    assertThat(api.send("GET", path, "").body()).isEqualTo(result);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          Observation?patinet=a            | 400 | 'patinet'
          Observation?patient=             | 400 | patient must be a value
          Observation?patient.nmae=a       | 400 | 'patient.nmae'
          Observation?code:in=spo2         | 400 | 'code:in'
          Patient?_has:Observation:patient:code=1 | 400 | '_has
          Observation?_offset=10           | 400 | '_offset'
          Observation?_include=Patient:link | 400 | _include must be
          Observation?value-quantity=high  | 400 | value-quantity must be
          Observation/$everything          | 400 | $everything
          Observation/$lastn?code=1        | 400 | needs a patient
          Observation/$waveform?patient=a&start=2020&end=2021 | 400 | at most 3600 s
          $export                          | 400 | respond-async
          Observation?_sort=method         | 400 | _sort must be
          Observation?date=2026-02-30      | 400 | not a date
          Observation?_cursor=x            | 400 | _cursor must be
          Observation?code=%00             | 400 | code must be
          Observation/nothing              | 404 | nothing
          Observation/nothing/_history/x   | 404 | nothing
          Basic                            | 404 | Basic
          metadata?_format=ttl             | 406 | json and xml
          """)
  void whatIsNotSupportedIsRefusedNotIgnored(String query, int status, String cause)
      throws IOException, InterruptedException {
    assertRefused(api.send("GET", "/fhir/" + query, ""), status, cause);
  }

  @ParameterizedTest
  @ValueSource(strings = {"A+B", "50%", "%41", "A&_count=1", "ü é"})
  void aSearchValueIsDecodedExactlyOnce(String value) throws IOException, InterruptedException {
    String system = "urn:" + UUID.randomUUID();
    api.client()
        .create()
        .resource(
            new Patient()
                .addIdentifier(new Identifier().setSystem(system).setValue(value))
                .addIdentifier(new Identifier().setSystem(system + "-b").setValue("A")))
        .execute();
    String path = "/fhir/Patient?identifier=" + system;

    assertThat(api.send("GET", path + "%7C" + URLEncoder.encode(value, UTF_8), "").body())
        .contains("\"total\":1");
    assertThat(api.send("GET", path + "-b%7C" + URLEncoder.encode(value, UTF_8), "").body())
        .contains("\"total\":0");
  }

  @Test
  void aBarThatIsNotEscapedAndAnAcceptHeaderThatPrefersTurtleStillWork() throws IOException {
    try (java.net.Socket socket = new java.net.Socket(api.root().getHost(), api.root().getPort())) {
      socket
          .getOutputStream()
          .write(
              ("GET /fhir/Observation?patient="
                      + PATIENT
                      + "&code=http://loinc.org|2708-6 HTTP/1.0\r\n"
                      + "Accept: text/turtle\r\n"
                      + "Authorization: Bearer "
                      + api.token()
                      + "\r\n\r\n")
                  .getBytes(UTF_8));

      assertThat(new String(socket.getInputStream().readAllBytes(), UTF_8)).contains("\"total\":4");
    }
  }

  @Test
  void aLenientClientIsToldWhatWasIgnored() throws IOException, InterruptedException {
    Bundle page =
        Api.parse(
            Bundle.class,
            api.send(
                    "GET",
                    "/fhir/Observation?colour=red&code=spo2&patient=" + PATIENT,
                    "",
                    "Prefer",
                    "handling=lenient")
                .body());
    assertThat(page.getTotal()).isEqualTo(4);
    assertThat(page.getLink(Bundle.LINK_SELF).getUrl()).doesNotContain("colour");
    assertThat(
            ((OperationOutcome) page.getEntry().get(4).getResource())
                .getIssueFirstRep()
                .getDiagnostics())
        .contains("colour");
    assertRefused(
        api.send(
            "DELETE",
            "/fhir/Observation?colour=red&patient=" + PATIENT,
            "",
            "Prefer",
            "handling=lenient"),
        400,
        "colour");
  }
}
