package org.pulsegate.system;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.URLEncoder;
import java.net.http.HttpResponse;
import java.util.List;
import java.util.UUID;
import org.hl7.fhir.r4.model.IdType;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.OperationOutcome;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Provenance;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class FhirWritesAndRefusalsIT extends FhirFixture {
  private static void assertRefused(HttpResponse<String> response, int status, String cause) {
    assertThat(response.statusCode()).as(response.body()).isEqualTo(status);
    assertThat(
            Api.CONTEXT
                .newJsonParser()
                .parseResource(OperationOutcome.class, response.body())
                .getIssueFirstRep()
                .getDiagnostics())
        .contains(cause)
        .doesNotContain("\tat ");
  }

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
  void aCuffReadingComesBackAsWrittenWithAProvenance() throws IOException, InterruptedException {
    String id =
        new IdType(
                api.send("POST", "/fhir/Observation", CUFF)
                    .headers()
                    .firstValue("Location")
                    .orElseThrow())
            .getIdPart();

    assertThat(api.send("GET", "/fhir/Observation/" + id, "").body())
        .contains("120.50", "2020-01-01T10:00:00+01:00");
    assertThat(api.all(Provenance.class, "target=" + id)).hasSize(1);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          120.50        | 60                 | 422 | systolic must be above diastolic
          mm[Hg]        | kPa                | 422 | in mm[Hg]
          8462-4        | 8478-0             | 422 | LOINC 8462-4
          85354-9       | 8867-4             | 422 | only cuff readings
          T10:00:00+01:00 | ``               | 422 | must have a time and a zone
          Patient/      | Patient/x          | 422 | does not exist
          2018          | 2118               | 422 | in the future
          "final"       | "unknown"          | 422 | status
          Patient/      | Group/              | 422 | subject must be
          "status":"final", | ``             | 422 | status is missing
          http://loinc.org | urn:pulsegate:method | 422 | reserved
          "subject"     | "subjekt"          | 400 | subjekt
          ]}            | ``                 | 400 | parse
          """)
  void anUnusableCuffReadingIsRefusedWithItsCause(String good, String bad, int status, String cause)
      throws IOException, InterruptedException {
    assertRefused(
        api.send("POST", "/fhir/Observation", CUFF.replace("2020", "2018").replace(good, bad)),
        status,
        cause);
    assertThat(api.all(Observation.class, "date=2018")).isEmpty();
  }

  @Test
  void aClientCannotChangeAResult() throws IOException, InterruptedException {
    String path = "/fhir/Observation/" + minutes.get(0).getIdPart();

    assertRefused(
        api.send("PUT", path, api.send("GET", path, "").body()), 403, "only the server writes");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          Observation?patinet=a            | 400 | 'patinet'
          Observation?patient=             | 400 | patient must be a value
          Observation?patient.name=a       | 400 | 'patient.name'
          Observation?code:not=spo2        | 400 | 'code:not'
          Observation?_tag=a               | 400 | '_tag'
          Observation?_offset=10           | 400 | '_offset'
          Observation?_sort=code           | 400 | _sort must be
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
  @ValueSource(strings = {"", "wrong"})
  void everyRouteWithPatientDataNeedsTheToken(String token)
      throws IOException, InterruptedException {
    Api stranger = new Api(api.root(), token);
    for (String route :
        List.of(
            "GET /fhir/Observation",
            "GET /fhir/Patient/" + PATIENT,
            "POST /fhir/Patient",
            "POST /fhir/metadata",
            "POST /ingest",
            "GET /settings/" + PATIENT,
            "POST /ingest/recordings",
            "GET /ingest/recordings/1",
            "GET /")) {
      assertRefused(stranger.send(route.split(" ")[0], route.split(" ")[1], ""), 401, "token");
    }
    assertThat(stranger.send("GET", "/health", "").statusCode()).isEqualTo(200);
    assertThat(stranger.send("HEAD", "/health", "").statusCode()).isEqualTo(200);
    assertThat(stranger.send("GET", "/fhir/metadata", "").statusCode()).isEqualTo(200);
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
}
