package org.pulsegate.system;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.http.HttpResponse;
import java.util.List;
import java.util.UUID;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.OperationOutcome;
import org.junit.jupiter.api.BeforeEach;

/** The provisioned WildFly on a real PostgreSQL, with a few results in it. */
@OnSharedServer
abstract class FhirFixture {
  static final LiveDevice DEVICE = new LiveDevice("2025-12-31T23:58:00Z");
  static final String PATIENT = DEVICE.patient("a");
  static final String CUFF =
      """
      {"resourceType":"Observation","status":"final","subject":{"reference":"Patient/%s"},
       "effectiveDateTime":"2020-01-01T10:00:00+01:00",
       "code":{"coding":[{"system":"http://loinc.org","code":"85354-9"}]},
       "component":[
        {"code":{"coding":[{"system":"http://loinc.org","code":"8480-6"}]},"valueQuantity":{"value":120.50,"code":"mm[Hg]"}},
        {"code":{"coding":[{"system":"http://loinc.org","code":"8462-4"}]},"valueQuantity":{"value":80,"code":"mm[Hg]"}}]}
      """
          .formatted(DEVICE.patient("b"));

  static List<Observation> minutes;

  final Api api = TestStack.api();

  /** Four minutes across the turn of a year, with 91% in the first and 94% in the last. */
  @BeforeEach
  void ingest() throws IOException {
    if (minutes == null) {
      for (int minute = 0; minute < 4; minute++) {
        DEVICE.send(DEVICE.spo2("a", 60 * minute, 60, 91 + minute));
      }
      DEVICE.send(DEVICE.spo2("b", 240, 60, 80), DEVICE.spo2(null, 300, 1, 80));
      minutes = DEVICE.awaitSpo2("a", 91.0, 92.0, 93.0, 94.0);
    }
  }

  static void assertRefused(HttpResponse<String> response, int status, String cause) {
    assertThat(response.statusCode()).as(response.body()).isEqualTo(status);
    assertThat(
            Api.CONTEXT
                .newJsonParser()
                .parseResource(OperationOutcome.class, response.body())
                .getIssueFirstRep()
                .getDiagnostics())
        .contains(cause)
        .doesNotContain("\tat ", "Exception");
  }

  /** Letters and digits that no other test has. */
  static String unique() {
    return "u" + UUID.randomUUID().toString().replace("-", "").substring(0, 16);
  }
}
