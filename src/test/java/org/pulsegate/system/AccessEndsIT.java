package org.pulsegate.system;

import static com.microsoft.playwright.assertions.PlaywrightAssertions.assertThat;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;

import com.microsoft.playwright.Route;
import com.nimbusds.jwt.JWTClaimsSet;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.UUID;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

/** Sign-in links, signing out and revoking, on a server whose one address is soon throttled. */
class AccessEndsIT {
  @RegisterExtension static final Chromium TAB = new Chromium();

  private static final String NAME = "Zimmerling";

  @TempDir static Path folder;
  private static Site site;
  private static Issuer issuer;
  private static Program server;
  private static Api api;

  @BeforeAll
  static void serve() throws IOException, SQLException {
    site = new Site(folder);
    issuer = new Issuer();
    Files.writeString(
        site.config,
        Files.readString(site.config)
            + "sign-in.failures-per-minute = 2\n"
            + "oidc.audience = pulsegate\n"
            + "oidc.client-id = console\n"
            + "oidc.roles = nurses = clinician\n"
            + "oidc.issuer = "
            + issuer.site.url());
    start();
    api.ok(
        "PUT",
        "/fhir/Patient/z",
        "{\"resourceType\":\"Patient\",\"id\":\"z\",\"name\":[{\"family\":\"" + NAME + "\"}]}");
  }

  private static void start() throws IOException {
    Path data = folder.resolve("data");
    server = Program.start(folder, "serve --port 0 --data", data, "--config", site.config);
    api = server.awaitReady(data);
  }

  @AfterAll
  static void stop() throws IOException {
    server.close();
    site.close();
    issuer.site.close();
  }

  private static int status(String token) {
    return assertDoesNotThrow(() -> new Api(api.root(), token).send("GET", "/api/me", ""))
        .statusCode();
  }

  private static String code(Api asker) {
    return asker.json("POST", "/api/session/link", "").path("code").asString();
  }

  /** Empty if the code is refused. */
  private static String session(String code) {
    return api.json("POST", "/auth/session", "code=" + code).path("token").asString("");
  }

  private static void throttle() {
    await().atMost(Api.PATIENCE).until(() -> status(UUID.randomUUID().toString()) == 429);
  }

  private static void revoke(String name) {
    api.ok("POST", "/api/credentials/" + name + "/revoke", "");
  }

  private static Api clinician(String name) {
    String body = "{\"name\":\"" + name + "\",\"role\":\"clinician\"}";
    return new Api(api.root(), api.json("POST", "/api/credentials", body).path("token").asString());
  }

  private static void showPatient() {
    TAB.button("Sign out").waitFor();
    TAB.page().navigate(api.root() + "/#/patient/z");
    assertThat(TAB.at("body")).containsText(NAME);
  }

  private static void assertSignedOut() {
    TAB.button("Sign in").waitFor();
    assertThat(TAB.page().content()).doesNotContain(NAME, "No connection");
  }

  @Test
  void afterSigningOutNeitherThePrintedLinkNorBackNorTheSessionsTokenLeadsIn() throws IOException {
    String link = Program.run(folder, "link").out().strip();
    assertThat(link).startsWith(api.root() + "/#code=");
    assertThat(link + server.out()).doesNotContain(api.token());
    TAB.page().navigate(link);
    assertThat(TAB.at(".me")).hasText("admin · administrator");
    assertThat(TAB.page().url()).endsWith("/#/ward");
    String token = (String) TAB.page().evaluate("sessionStorage.token");
    assertThat(token).isNotEqualTo(api.token());
    showPatient();
    TAB.page().navigate(api.root() + "/?elsewhere#/devices");
    TAB.button("Sign out").click();
    await().atMost(Api.PATIENCE).until(() -> status(token) == 401);

    for (String earlier : new String[] {"#/patient/z", "#/ward"}) {
      TAB.page().goBack();
      assertSignedOut();
      assertThat(TAB.page().url()).endsWith(earlier);
    }
    TAB.page().navigate(link);
    assertThat(TAB.at(".problem")).containsText("pulsegate link");
    assertSignedOut();
  }

  @Test
  void aClinicianWhoIsRevokedWhileTheAddressIsThrottledLosesThePage() {
    throttle();
    Api nurse = clinician("revoked");
    TAB.open(nurse, "ward");
    showPatient();
    String session = session(code(nurse));
    throttle();
    revoke("revoked");
    assertThat(TAB.at(".sign-in .problem")).containsText("signed out");
    assertSignedOut();
    for (int i = 0; i < 5; i++) {
      assertThat(status(nurse.token())).isEqualTo(401);
      assertThat(status(session)).isEqualTo(401);
    }
  }

  @Test
  void a401ToAnyRequestClearsThePageThoughTheHeartbeatIsAnswered() {
    TAB.open(api, "ward");
    showPatient();
    TAB.page()
        .route(
            "**/api/devices*", route -> route.fulfill(new Route.FulfillOptions().setStatus(401)));
    TAB.page().navigate(api.root() + "/#/devices");
    assertSignedOut();
    assertThat(TAB.page().evaluate("sessionStorage.length")).isEqualTo(0);
  }

  @Test
  void whoeverIsRightGetsInFromAThrottledAddressAndAGuessDoesNot() {
    Api unused = clinician("unused");
    revoke("unused");
    api.ok(
        "POST",
        "/api/credentials",
        "{\"name\":\"ehr\",\"role\":\"app\",\"scopes\":\"system/*.rs\",\"keys\":\"%s\"}"
            .formatted(issuer.key.toJSONString().replace("\"", "\\\"")));
    for (int i = 0; i < 3; i++) {
      api.json("POST", "/auth/provider", "grant_type=refresh_token&refresh_token=guess");
    }
    throttle();
    assertThat(status(clinician("new").token())).isEqualTo(200);
    assertThat(status(session(code(api)))).isEqualTo(200);
    assertThat(status(issuer.token(issuer.user("nurses").issueTime(Issuer.in(90))))).isEqualTo(200);
    assertThat(status(issuer.token(issuer.user("nurses").expirationTime(Issuer.in(-90)))))
        .isEqualTo(401);
    assertThat(status(unused.token())).isEqualTo(401);
    api.ok("POST", "/auth/provider", "grant_type=refresh_token&refresh_token=renew-me");
    api.ok(
        "POST",
        "/auth/token",
        "grant_type=client_credentials&scope=system/*.rs&client_assertion_type=urn:ietf:params:oauth:client-assertion-type:jwt-bearer&client_assertion="
            + issuer.token(
                new JWTClaimsSet.Builder()
                    .issuer("ehr")
                    .subject("ehr")
                    .audience(api.root() + "/auth/token")
                    .jwtID("1")
                    .expirationTime(Issuer.in(60))));
    throttle();
  }

  @Test
  void aSessionThatIsUsedLastsAnotherTwelveHours() throws Exception {
    String session = session(code(api));
    String elevenHoursPass = "update console_session set until_us = until_us - 39600000000";
    for (int i = 0; i < 2; i++) {
      site.sql(elevenHoursPass);
      assertThat(status(session)).isEqualTo(200);
    }
  }

  @Test
  void aCodeAndASessionEndByTheClockAndWithTheTokenThatBeganThem() throws Exception {
    String late = code(api);
    site.sql("update console_session set until_us = until_us - 601000000");
    assertThat(session(late)).isEmpty();
    String idle = session(code(api));
    assertThat(new Api(api.root(), idle).send("POST", "/api/session/link", "").statusCode())
        .isEqualTo(403);
    site.sql("update console_session set until_us = until_us - 43201000000");
    assertThat(status(idle)).isEqualTo(401);

    // A restarted server knows only what the database does, as another node would.
    String first = session(code(api));
    Api nurse = clinician("staying");
    String staying = session(code(nurse));
    String pending = code(nurse);
    server.close();
    Files.delete(folder.resolve("data/admin.token"));
    start();
    assertThat(status(first)).isEqualTo(401);
    assertThat(status(staying)).isEqualTo(200);
    assertThat(status(session(pending))).isEqualTo(200);
    assertThat(session(pending)).isEmpty();
  }
}
