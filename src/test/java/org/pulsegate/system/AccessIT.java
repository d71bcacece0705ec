package org.pulsegate.system;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;

import com.nimbusds.jwt.JWTClaimsSet;
import com.nimbusds.jwt.PlainJWT;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import java.io.IOException;
import java.net.URLEncoder;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.CapabilityStatement;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.pulsegate.adapters.ingest.IngestClient;
import org.pulsegate.computation.signal.Sha256;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** Who gets in, on every route. */
class AccessIT extends FhirFixture {
  private static final String OPEN = "open";
  private static final String READERS = "administrator clinician integration auditor";
  private static final String ONE = "/fhir/Observation/none";

  /** Each route, and the roles that it lets in. OWN is the patient role's own id. */
  private static final Map<String, String> ROUTES =
      Stream.of(
              "GET /health open",
              "GET /health/live open",
              "GET /health/ready open",
              "GET /fhir/metadata open",
              "GET /.well-known/smart-configuration open",
              "GET /fhir/.well-known/smart-configuration open",
              "POST /auth/token open",
              "GET /websocket open",
              "GET / open",
              "GET /assets/main.js open",
              "GET /auth/provider open",
              "POST /auth/provider open",
              "POST /auth/session open",
              "POST /api/session/link READERS",
              "POST /api/session/end READERS",
              "GET /api/me READERS agent",
              "GET /api/ward READERS",
              "GET /api/ward/live READERS",
              "GET /api/ward/alerts READERS",
              "GET /api/ward/bedside?patient=OWN READERS",
              "GET /api/patients/OWN READERS",
              "GET /api/patients/OWN/trends READERS",
              "GET /api/patients/OWN/samples READERS",
              "GET /api/patients/OWN/figures READERS",
              "GET /api/patients/OWN/stay READERS",
              "GET /fhir/Patient/OWN/$case-summary READERS",
              "GET /api/entries/OWN READERS",
              "POST /api/entries/OWN administrator clinician integration",
              "POST /api/recordings administrator clinician integration",
              "POST /api/recordings/preview administrator clinician integration",
              "POST /api/devices/none/associations/preview administrator clinician integration",
              "GET /fhir/Observation?_count=1 READERS",
              "POST /fhir/Observation/_search?_id=none READERS",
              "GET ONE READERS",
              "GET ONE/_history READERS",
              "GET ONE/_history/1 READERS",
              "GET /fhir/Observation/_history?_count=1 READERS",
              "DELETE ONE administrator clinician integration",
              "DELETE /fhir/Device/none administrator integration",
              "GET /fhir/AuditEvent?_count=1 administrator auditor",
              "DELETE /fhir/AuditEvent/1 nobody",
              "GET /fhir/Observation/$lastn?patient=x&code=x READERS",
              "GET /fhir/Observation/$stats?subject=x&code=x&statistic=sum READERS",
              "GET /fhir/Observation/$waveform?patient=x&start=2020-01-01T00:00Z&end=2020-01-01T00:01Z"
                  + " READERS",
              "GET ONE/$validate READERS",
              "GET ONE/$trail READERS",
              "GET ONE/$verify READERS",
              "POST ONE/$acknowledge administrator clinician integration",
              "GET /fhir/$export?_type=Location READERS",
              "GET /fhir/$export-file/none/none READERS patient",
              "GET /fhir/Patient/$export?_type=Patient READERS",
              "GET /fhir/Subscription/$status READERS",
              "GET /fhir/Subscription/none/$events READERS",
              "POST /fhir/Subscription/none/$get-ws-binding-token READERS",
              "GET /ingest administrator clinician integration agent",
              "POST /ingest administrator agent",
              "POST /ingest/health/own-1 administrator agent",
              "POST /ingest/health/other administrator",
              "POST /ingest/recordings administrator clinician integration",
              "GET /ingest/recordings/0 administrator clinician integration",
              "GET /settings/OWN administrator clinician auditor",
              "POST /settings/OWN administrator clinician",
              "GET /settings/OWN/own administrator clinician auditor patient",
              "POST /settings/OWN/own administrator clinician patient",
              "POST /settings/other/own administrator clinician",
              "GET /api/devices READERS",
              "GET /api/devices/none READERS",
              "POST /api/devices/none/associations administrator clinician integration",
              "GET /api/hl7/messages administrator integration auditor",
              "POST /api/hl7/messages administrator",
              "GET /api/hl7/code-map administrator integration auditor",
              "POST /api/hl7/code-map administrator integration",
              "POST /api/hl7/code-map/apply administrator integration",
              "GET /api/hl7/refused administrator integration auditor",
              "GET /api/hl7/unmapped administrator integration auditor",
              "POST /api/hl7/code-map/0/remove administrator integration",
              "GET /api/hl7/messages/0 administrator integration auditor",
              "POST /api/hl7/messages/0/replay administrator integration",
              "GET /api/deliveries administrator integration auditor",
              "POST /api/deliveries/route/none/retry administrator integration",
              "POST /api/deliveries/route/none/drop administrator integration",
              "GET /metrics administrator integration auditor",
              "POST /api/verify administrator auditor",
              "GET /api/credentials administrator auditor",
              "POST /api/credentials administrator",
              "POST /api/credentials/none/revoke administrator")
          .map(
              line ->
                  line.replace("READERS", READERS)
                      .replace("ONE", ONE)
                      .replace("OWN", PATIENT)
                      .split(" ", 3))
          .collect(Collectors.toMap(parts -> parts[0] + " " + parts[1], parts -> parts[2]));

  private final Issuer issuer = TestStack.issuer();
  private final String client = unique();

  private int status(String token, String route) {
    return assertDoesNotThrow(
            () ->
                new Api(api.root(), token)
                    .send(route.split(" ")[0], route.split(" ")[1], "", "Prefer", "respond-async"))
        .statusCode();
  }

  private JWTClaimsSet.Builder assertion() {
    return new JWTClaimsSet.Builder()
        .issuer(client)
        .subject(client)
        .audience(api.root() + "/auth/token")
        .jwtID(unique())
        .expirationTime(Issuer.in(240));
  }

  private void register(String scopes) {
    api.ok(
        "POST",
        "/api/credentials",
        JsonMapper.shared()
            .createObjectNode()
            .put("name", client)
            .put("role", "app")
            .put("scopes", scopes)
            .put("keys", issuer.key.toJSONString())
            .toString());
  }

  private JsonNode ask(String assertion, String scope) {
    return new Api(api.root(), "")
        .json(
            "POST",
            "/auth/token",
            "grant_type=client_credentials&client_assertion_type=urn:ietf:params:oauth:client-assertion-type:jwt-bearer&scope="
                + URLEncoder.encode(scope, UTF_8)
                + "&client_assertion="
                + assertion);
  }

  @Test
  void theTableHasEveryServletAndEveryOperation() {
    List<String> mapped =
        new ClassFileImporter()
            .importPackages("org.pulsegate.server").stream()
                .flatMap(type -> type.getAnnotations().stream())
                .filter(
                    annotation ->
                        annotation
                            .getRawType()
                            .getSimpleName()
                            .matches("WebServlet|ServerEndpoint"))
                .flatMap(
                    annotation ->
                        Stream.of("value", "urlPatterns")
                            .flatMap(name -> annotation.get(name).stream()))
                .flatMap(
                    value ->
                        value instanceof Object[] several ? Stream.of(several) : Stream.of(value))
                .map(pattern -> " " + pattern.toString().replace("/*", ""))
                .toList();
    List<String> operations =
        api
            .client()
            .capabilities()
            .ofType(CapabilityStatement.class)
            .execute()
            .getRestFirstRep()
            .getResource()
            .stream()
            .flatMap(type -> type.getOperation().stream())
            .map(one -> "/$" + one.getName())
            .toList();
    assertThat(mapped).hasSizeGreaterThan(12);
    assertThat(Stream.concat(mapped.stream(), operations.stream()))
        .allMatch(part -> ROUTES.keySet().stream().anyMatch(route -> route.contains(part)));
  }

  @Test
  void theTableHasEveryRouteThatAHandlerDeclares() {
    assertThat(DeclaredRoutes.all())
        .hasSizeGreaterThan(55)
        .allSatisfy(
            route ->
                assertThat(ROUTES.keySet())
                    .as(route)
                    .anyMatch(row -> row.split("\\?")[0].matches(DeclaredRoutes.regex(route))));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"administrator", "clinician", "integration", "auditor", "patient", "agent"})
  void eachRoleGetsThroughItsOwnRoutesAndNoOthers(String role) {
    Api holder =
        api.credential(
            role,
            role.equals("agent")
                ? "\"devices\":\"own-*\""
                : role.equals("patient") ? "\"patient\":\"" + PATIENT + "\"" : "\"scopes\":\"\"");
    ROUTES.forEach(
        (route, roles) -> {
          int status = status(holder.token(), route);
          assertThat(status == 403)
              .as("%s gave %d", route, status)
              .isEqualTo(!roles.equals(OPEN) && !List.of(roles.split(" ")).contains(role));
          assertThat(status).as(route).isNotEqualTo(401).isLessThan(500);
        });
  }

  @Test
  void noRouteTakesATokenThatIsMissingExpiredForgedReplayedRevokedOrForAnotherAudience()
      throws SQLException {
    register("system/*.cruds");
    String used = issuer.token(assertion());
    String lapsed = ask(used, "system/*.cruds").path("access_token").asString();
    assertThat(status(lapsed, "GET /fhir/Patient?_count=1")).isEqualTo(200);
    try (Connection database = TestStack.connect();
        java.sql.Statement sql = database.createStatement()) {
      sql.execute("update access_token set until_us = until_us - 301000000");
    }
    String revoked =
        api.json(
                "POST",
                "/api/credentials",
                "{\"name\":\"" + client + "-2\",\"role\":\"administrator\"}")
            .path("token")
            .asString();
    assertThat(status(revoked, "GET /api/credentials")).isEqualTo(200);
    api.ok("POST", "/api/credentials/" + client + "-2/revoke", "");
    assertThat(status(issuer.token(issuer.user("it")), "GET /api/credentials")).isEqualTo(200);

    for (String token :
        List.of(
            "",
            "guess",
            used,
            lapsed,
            revoked,
            Sha256.hex(api.token()),
            issuer.token(issuer.user("it").expirationTime(Issuer.in(-60))),
            issuer.token(issuer.user("it").expirationTime(null)),
            issuer.token(issuer.user("it").audience("other")),
            issuer.token(issuer.user("it").issuer("https://other.invalid")),
            Issuer.sign(Issuer.newKey(), issuer.user("it")),
            new PlainJWT(issuer.user("it").build()).serialize())) {
      ROUTES.forEach(
          (route, roles) ->
              assertThat(status(token, route) == 401)
                  .as("%s with %s", route, token)
                  .isEqualTo(
                      !roles.equals(OPEN) || (route.contains("websocket") && !token.isEmpty())));
    }
  }

  @Test
  void aClientGetsATokenOnlyByAFreshAssertionOfItsOwnAndNoMoreThanItIsRegisteredFor() {
    register("system/Observation.rs?category=vital-signs system/Patient.read");
    String once = issuer.token(assertion());
    JsonNode granted = ask(once, "system/*.cruds system/Patient.read openid");
    assertThat(granted.path("scope").asString())
        .isEqualTo(
            "system/Observation.rs?category=vital-signs system/Patient.rs system/Patient.read");
    assertThat(granted.path("expires_in").asInt()).isEqualTo(300);
    assertThat(
            Stream.of(
                    "GET /fhir/Patient/" + PATIENT,
                    "DELETE /fhir/Patient/none",
                    "GET /fhir/Device",
                    "GET /api/devices")
                .map(route -> status(granted.path("access_token").asString(), route)))
        .containsExactly(200, 403, 403, 403);

    assertThat(
            Stream.of(
                    once,
                    issuer.token(assertion().expirationTime(Issuer.in(-1))),
                    issuer.token(assertion().expirationTime(Issuer.in(600))),
                    issuer.token(assertion().audience("https://other.invalid/auth/token")),
                    issuer.token(assertion().subject("other")),
                    issuer.token(assertion().jwtID(null)),
                    Issuer.sign(Issuer.newKey(), assertion()),
                    new PlainJWT(assertion().build()).serialize(),
                    "")
                .map(assertion -> ask(assertion, "system/Patient.read").path("error").asString()))
        .containsOnly("invalid_client");
    assertThat(
            Stream.of("system/Device.rs", "system/Patient.sr", "system/Patient.write")
                .map(scope -> ask(issuer.token(assertion()), scope).path("error").asString()))
        .containsOnly("invalid_scope");
  }

  @Test
  void aProvidersUserHasTheRoleOfTheirGroupWithinTheirScopes() {
    Function<JWTClaimsSet.Builder, List<Integer>> statuses =
        claims ->
            Stream.of(
                    "GET /fhir/Patient/" + PATIENT,
                    "GET /fhir/Observation?_count=1",
                    "GET /api/devices",
                    "GET /fhir/AuditEvent?_count=1")
                .map(route -> status(issuer.token(claims), route))
                .toList();
    assertThat(statuses.apply(issuer.user("nurses").claim("scope", "openid")))
        .containsExactly(200, 200, 200, 403);
    assertThat(
            statuses.apply(
                issuer.user("nurses").claim("scope", "user/Patient.read user/AuditEvent.read")))
        .containsExactly(200, 403, 200, 403);
    assertThat(
            statuses.apply(
                issuer.user("nurses").claim("scope", "patient/*.rs").claim("patient", "other")))
        .containsExactly(404, 200, 403, 403);
    assertThat(statuses.apply(issuer.user("administrator"))).containsOnly(403);
    assertThat(
            statuses.apply(
                issuer.user().claim("scope", "patient/*.rs user/Observation.rs?colour=red")))
        .containsOnly(403);
  }

  @Test
  void anAgentSendsOnlyItsOwnDevicesSamples() throws IOException {
    LiveDevice own = new LiveDevice("2026-01-09T10:00:00Z");
    IngestClient agent =
        api.credential("agent", "\"devices\":\"" + own.source.name() + "\"").ingest();
    agent.send(own.spo2(null, 0, 1, 97).encode());
    assertThatThrownBy(() -> agent.send(DEVICE.spo2(null, 400, 1, 97).encode()))
        .isInstanceOf(IngestClient.UnauthorizedException.class)
        .hasMessageContaining("not for this role, device");
  }
}
