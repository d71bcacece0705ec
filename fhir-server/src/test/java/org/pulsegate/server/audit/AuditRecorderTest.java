package org.pulsegate.server.audit;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.pulsegate.persistence.audit.AuditLog;
import org.pulsegate.persistence.search.StoredResource;
import org.pulsegate.server.identity.Caller;
import org.pulsegate.server.identity.Role;

class AuditRecorderTest {

  private static List<AuditLog.Row> rows(int status, Set<String> patients, String query) {
    return AuditRecorder.rows(
        Caller.of("kim", Role.CLINICIAN, "", "", "", ""),
        new AuditRecorder.Entry(AuditAction.READ, status, patients, "", query, ""));
  }

  @Test
  void anEventThatTouchesSeveralPatientsIsAnEventForEach() {
    assertThat(rows(200, Set.of("ann", "bob"), ""))
        .extracting(AuditLog.Row::patientId)
        .containsExactlyInAnyOrder("ann", "bob");
  }

  /** FHIR R4's AuditEventOutcome likens 4 to an HTTP 400 and 8 to a 500. */
  @ParameterizedTest
  @CsvSource({"200, 0", "304, 0", "400, 4", "499, 4", "500, 8"})
  void theOutcomeFollowsTheStatus(int status, String outcome) {
    assertThat(rows(status, Set.of(), ""))
        .extracting(AuditLog.Row::outcome)
        .containsExactly(outcome);
  }

  @Test
  void aTokenInAQueryIsNotRecorded() {
    assertThat(rows(200, Set.of(), "GET /fhir/Patient?access_token=abc&name=ann").get(0).query())
        .doesNotContain("abc")
        .endsWith("&name=ann");
  }

  @Test
  void aSearchNamesThePatientsThatItAsksFor() {
    assertThat(
            AuditRecorder.named(
                List.of("Observation"),
                Map.of("patient", List.of("Patient/ann,bob"), "_id", List.of("o1"))))
        .containsExactly("ann", "bob");
  }

  @Test
  void aPatientIsAboutItselfAndThoseItLinksTo() {
    String body = "{\"link\":[{\"other\":{\"reference\":\"Patient/bob\"}}]}";
    assertThat(AuditRecorder.patients("Patient", new StoredResource("ann", 1, 0, "", body)))
        .containsExactly("ann", "bob");
  }
}
