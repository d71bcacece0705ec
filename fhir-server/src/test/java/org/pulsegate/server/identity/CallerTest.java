package org.pulsegate.server.identity;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.ZoneOffset;
import java.util.List;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.pulsegate.persistence.search.SearchQuery;
import org.pulsegate.server.fhir.search.ResourceType;

/** The rules are those of docs/security.md. */
class CallerTest {

  private static Caller caller(Role role, String scopes) {
    return Caller.of("kim", role, scopes, "", "", "");
  }

  private static Caller ann(String scopes) {
    return Caller.of("ann", Role.PATIENT, scopes, "ann", "", "");
  }

  private static String letters(Caller caller, ResourceType type) {
    return "cruds"
        .chars()
        .filter(letter -> caller.may(type, (char) letter))
        .mapToObj(Character::toString)
        .collect(Collectors.joining());
  }

  @ParameterizedTest
  @CsvSource({
    "ADMINISTRATOR, DEVICE, cruds",
    "CLINICIAN, OBSERVATION, cruds",
    "CLINICIAN, PROCEDURE, cruds",
    "CLINICIAN, SUBSCRIPTION, cruds",
    "CLINICIAN, PATIENT, crus",
    "CLINICIAN, DEVICE, rs",
    "INTEGRATION, PATIENT, cruds",
    "AUDITOR, OBSERVATION, rs",
    "PATIENT, OBSERVATION, ''",
    "AGENT, OBSERVATION, ''",
    "APP, OBSERVATION, ''"
  })
  void withoutScopesARoleHasItsDocumentedRights(Role role, ResourceType type, String letters) {
    assertThat(letters(caller(role, ""), type)).isEqualTo(letters);
  }

  @ParameterizedTest
  @CsvSource({"ADMINISTRATOR, rs", "AUDITOR, rs", "CLINICIAN, ''", "INTEGRATION, ''", "APP, ''"})
  void onlyAdministratorsAndAuditorsReadAuditEventsAndNobodyWritesOne(Role role, String letters) {
    assertThat(letters(caller(role, "user/*.cruds"), ResourceType.AUDIT_EVENT)).isEqualTo(letters);
  }

  @Test
  void onlyAdministratorsAndAuditorsSeeOtherPeoplesSubscriptions() {
    assertThat(Role.values())
        .filteredOn(role -> caller(role, "").seesAllSubscriptions())
        .containsExactlyInAnyOrder(Role.ADMINISTRATOR, Role.AUDITOR);
  }

  @Test
  void scopesNarrowARole() {
    Caller caller = caller(Role.ADMINISTRATOR, "user/Patient.r");
    assertThat(letters(caller, ResourceType.PATIENT)).isEqualTo("r");
    assertThat(letters(caller, ResourceType.OBSERVATION)).isEmpty();
  }

  @Test
  void scopesNeverWidenARole() {
    assertThat(letters(caller(Role.AUDITOR, "user/*.cruds"), ResourceType.PATIENT)).isEqualTo("rs");
  }

  @Test
  void aMalformedScopeDoesNotFallBackToTheWholeRole() {
    assertThat(letters(caller(Role.ADMINISTRATOR, "user/Patient.sr"), ResourceType.PATIENT))
        .isEmpty();
  }

  @Test
  void aPatientScopeReachesOnlyThatPatientsRecord() {
    Caller ann = ann("patient/*.rs");
    assertThat(ann.limits(ResourceType.PATIENT, 'r', ZoneOffset.UTC))
        .contains(List.of(new SearchQuery.Ids(List.of("ann"))));
    assertThat(ann.limits(ResourceType.OBSERVATION, 's', ZoneOffset.UTC))
        .contains(List.of(new SearchQuery.Tokens("patient", "Patient", "ann")));
  }

  @Test
  void aPatientIsConfinedToTheirRecordEvenByAUserScope() {
    assertThat(ann("user/*.rs").limits(ResourceType.PATIENT, 'r', ZoneOffset.UTC))
        .contains(List.of(new SearchQuery.Ids(List.of("ann"))));
  }

  @Test
  void aPatientScopeWithoutAPatientAllowsNothing() {
    assertThat(letters(caller(Role.APP, "patient/*.cruds"), ResourceType.OBSERVATION)).isEmpty();
  }

  @Test
  void aPatientScopeReadsPractitionersButDoesNotWriteThem() {
    assertThat(
            letters(
                Caller.of("app", Role.APP, "patient/*.cruds", "ann", "", ""),
                ResourceType.PRACTITIONER))
        .isEqualTo("rs");
  }

  @Test
  void aQueryLimitsAScope() {
    Caller pager = caller(Role.APP, "system/Observation.rs?category=alert");
    assertThat(pager.may(ResourceType.OBSERVATION, 'r')).isTrue();
    assertThat(pager.mayWithoutLimits(ResourceType.OBSERVATION, 'r')).isFalse();
  }

  @Test
  void scopesAddUp() {
    assertThat(
            caller(Role.APP, "system/Observation.r?category=alert system/Observation.r")
                .mayWithoutLimits(ResourceType.OBSERVATION, 'r'))
        .isTrue();
  }

  @ParameterizedTest
  @ValueSource(strings = {"colour=red", "patient.name=ann", "_count=1"})
  void aQueryThatCannotBeTestedAllowsNothing(String query) {
    assertThat(
            letters(caller(Role.APP, "system/Observation.rs?" + query), ResourceType.OBSERVATION))
        .isEmpty();
  }

  @Test
  void samplesNeedASearchScopeWithoutAQuery() {
    assertThat(caller(Role.APP, "system/Observation.s").mayReadSamples("ann")).isTrue();
    assertThat(caller(Role.APP, "system/Observation.r").mayReadSamples("ann")).isFalse();
    assertThat(caller(Role.APP, "system/Observation.s?category=alert").mayReadSamples("ann"))
        .isFalse();
  }

  @Test
  void aPatientReadsOnlyTheirOwnSamples() {
    assertThat(ann("patient/*.rs").mayReadSamples("ann")).isTrue();
    assertThat(ann("patient/*.rs").mayReadSamples("bob")).isFalse();
  }

  @Test
  void anAgentSendsOnlyForTheDevicesThatItNames() {
    Caller agent = Caller.of("icu", Role.AGENT, "", "", "icu-3-* or-1", "");
    assertThat(List.of("icu-3-a", "icu-30", "or-1", "or-12"))
        .filteredOn(agent::maySendFor)
        .containsExactly("icu-3-a", "or-1");
  }

  @Test
  void aSubscriptionKeepsTheRightsThatItsMakerHad() {
    Caller ann = ann("patient/Observation.rs?category=alert patient/Patient.read");
    assertThat(Caller.restore(ann.stored())).isEqualTo(ann);
  }
}
