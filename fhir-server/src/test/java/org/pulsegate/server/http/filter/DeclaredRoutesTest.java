package org.pulsegate.server.http.filter;

import static org.assertj.core.api.Assertions.assertThat;
import static org.pulsegate.server.identity.Role.AGENT;
import static org.pulsegate.server.identity.Role.CLINICIAN;
import static org.pulsegate.server.identity.Role.PATIENT;

import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.pulsegate.server.audit.AuditAction;
import org.pulsegate.server.http.admin.ConsoleServlet;
import org.pulsegate.server.http.admin.SettingsServlet;
import org.pulsegate.server.http.auth.MeServlet;
import org.pulsegate.server.http.auth.OidcServlet;
import org.pulsegate.server.http.auth.SessionServlet;
import org.pulsegate.server.http.auth.SmartServlet;
import org.pulsegate.server.http.auth.TokenServlet;
import org.pulsegate.server.http.core.LoadClass;
import org.pulsegate.server.http.core.RouteMatch;
import org.pulsegate.server.http.core.RoutePolicy;
import org.pulsegate.server.http.core.RouteTable;
import org.pulsegate.server.http.fhir.endpoint.FhirServlet;
import org.pulsegate.server.http.health.HealthServlet;
import org.pulsegate.server.http.health.MetricsServlet;
import org.pulsegate.server.http.health.ProbeServlet;
import org.pulsegate.server.http.ingest.IngestServlet;
import org.pulsegate.server.identity.Caller;
import org.pulsegate.server.identity.Role;

/** The server's own routes, against docs/security.md and docs/reliability.md. */
class DeclaredRoutesTest {
  private static final RouteTable ROUTES =
      RouteCollector.table(
          List.of(
              ConsoleServlet.class,
              SettingsServlet.class,
              MeServlet.class,
              OidcServlet.class,
              SessionServlet.class,
              SmartServlet.class,
              TokenServlet.class,
              FhirServlet.class,
              HealthServlet.class,
              MetricsServlet.class,
              ProbeServlet.class,
              IngestServlet.class));

  private static RouteMatch match(String route) {
    return ROUTES.match(route.split(" ")[0], route.split(" ")[1]).orElseThrow();
  }

  private static boolean admits(Caller caller, String route) {
    RouteMatch match = match(route);
    return match.policy().admits(caller, ROUTES.patientOf(match.path()));
  }

  private static Caller caller(Role role, String scopes, String patientId) {
    return Caller.of("someone", role, scopes, patientId, "", "");
  }

  @ParameterizedTest
  @CsvSource({
    "GET /api/ward, administrator clinician integration auditor",
    "POST /api/credentials, administrator",
    "GET /api/credentials/, administrator auditor",
    "POST /api/verify, administrator auditor",
    "POST /api/devices/d/associations, administrator clinician integration",
    "GET /api/hl7/refused, administrator integration auditor",
    "POST /api/deliveries/route/ehr/retry, administrator integration",
    "POST /ingest, administrator agent",
    "GET /metrics, administrator integration auditor",
    "POST /settings/p, administrator clinician",
    "DELETE /fhir/Patient/p, administrator clinician integration auditor app patient"
  })
  void aRouteAdmitsItsRolesAndNoOthers(String route, String roles) {
    assertThat(
            Stream.of(Role.values())
                .filter(role -> admits(caller(role, "", ""), route))
                .map(Role::id))
        .containsExactlyInAnyOrder(roles.split(" "));
  }

  @Test
  void onlyProbesDiscoverySignInAndTheConsolesFilesNeedNoToken() {
    assertThat(
            ROUTES.all().stream()
                .filter(RoutePolicy::isOpen)
                .map(policy -> policy.method() + " " + policy.path().text()))
        .containsExactlyInAnyOrder(
            "GET /",
            "GET /assets/{file:.*}",
            "GET /health",
            "GET /health/live",
            "GET /health/ready",
            "GET /fhir/metadata",
            "GET /.well-known/smart-configuration",
            "GET /fhir/.well-known/smart-configuration",
            "GET /websocket",
            "POST /auth/token",
            "POST /auth/session",
            "GET /auth/provider",
            "POST /auth/provider");
  }

  @Test
  void theCapabilityStatementIsOpenOnlyToReading() {
    assertThat(match("HEAD /fhir/metadata").policy().isOpen()).isTrue();
    assertThat(match("POST /fhir/metadata").policy().isOpen()).isFalse();
  }

  @Test
  void aPatientMayChangeOnlyTheirOwnUnlockedSettings() {
    Caller patient = caller(PATIENT, "", "p1");
    assertThat(admits(patient, "POST /settings/p1/own")).isTrue();
    assertThat(admits(patient, "POST /settings/p2/own")).isFalse();
    assertThat(admits(patient, "POST /settings/p1")).isFalse();
  }

  @Test
  void aClinicianWithAPatientScopeHasOnlyFhirAndThatPatientsSettings() {
    Caller limited = caller(CLINICIAN, "patient/*.rs", "p1");
    assertThat(
            Stream.of(
                    "GET /fhir/Observation",
                    "GET /settings/p1",
                    "GET /settings/p2",
                    "GET /api/patients/p1",
                    "GET /api/ward")
                .filter(route -> admits(limited, route)))
        .containsExactly("GET /fhir/Observation", "GET /settings/p1");
  }

  @ParameterizedTest
  @CsvSource({
    "GET, /api/ward/",
    "GET, //api/ward",
    "GET, /API/ward",
    "OPTIONS, /api/ward",
    "DELETE, /api/credentials",
    "GET, /api/verify",
    "GET, /fhirx",
    "POST, /health"
  })
  void anUndeclaredMethodOrSpellingMatchesNoRoute(String method, String path) {
    assertThat(ROUTES.match(method, path)).isEmpty();
  }

  @Test
  void aMalformedIdFallsUnderTheRoutesRuleButNotItsHandler() {
    assertThat(match("GET /api/patients/a_b").exact()).isFalse();
    assertThat(admits(caller(AGENT, "", ""), "GET /api/patients/a_b")).isFalse();
    assertThat(match("GET /api/patients/a-b").exact()).isTrue();
  }

  @Test
  void aPathThatMatchesNoRouteStillNamesItsPatient() {
    assertThat(ROUTES.patientOf("/settings/p1/unknown")).isEqualTo("p1");
    assertThat(ROUTES.patientOf("/ingest/p1")).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({
    "POST /ingest, LIVE",
    "POST /ingest/, LIVE",
    "POST /ingest/health/d, REPORT",
    "POST /ingest/recordings, LENGTHY",
    "POST /api/recordings/preview, LENGTHY",
    "POST /api/verify/, LENGTHY",
    "GET /fhir/$export-file/1/a, LENGTHY",
    "POST /fhir, LARGE",
    "GET /fhir/Observation/$waveform, LARGE",
    "GET /fhir/Observation/$stats/, LARGE",
    "POST /fhir/Patient/$validate, LARGE",
    "GET /fhir/Observation/$lastn, ORDINARY",
    "GET /ingest/recordings/1, ORDINARY"
  })
  void eachKindOfRequestHasItsLoadClass(String route, LoadClass load) {
    assertThat(match(route).policy().declared().load()).isEqualTo(load);
  }

  @Test
  void readingAChartIsAuditedEachTimeButPollingTheWardIsNot() {
    assertThat(match("GET /api/patients/p1/trends").policy().auditAction())
        .contains(AuditAction.READ);
    assertThat(match("GET /api/ward/live").policy().auditAction()).isEmpty();
  }

  @Test
  void theConsoleIsToldAboutEachActionThatItOffers() {
    assertThat(
            ROUTES.all().stream()
                .map(policy -> policy.declared().consoleKey())
                .filter(key -> !key.isEmpty()))
        .containsExactlyInAnyOrder(
            "ward", "devices", "associate", "upload", "integration", "retry", "settings", "verify");
  }
}
