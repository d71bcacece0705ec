package org.pulsegate.server.http.auth;

import static java.nio.charset.StandardCharsets.UTF_8;

import jakarta.inject.Inject;
import jakarta.servlet.annotation.WebServlet;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import org.pulsegate.computation.signal.Sha256;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.security.CredentialRepository;
import org.pulsegate.server.audit.AuditAction;
import org.pulsegate.server.audit.AuditCounter;
import org.pulsegate.server.audit.AuditRecorder;
import org.pulsegate.server.config.AccessSettings;
import org.pulsegate.server.fhir.format.Json;
import org.pulsegate.server.fhir.search.QueryString;
import org.pulsegate.server.http.core.Route;
import org.pulsegate.server.identity.Caller;
import org.pulsegate.server.identity.SmartScope;
import org.pulsegate.server.security.ClientAssertionVerifier;
import org.pulsegate.server.security.CredentialService;
import org.pulsegate.server.security.SignInThrottle;
import tools.jackson.databind.JsonNode;

/** The token endpoint of SMART Backend Services. */
@WebServlet(TokenServlet.PATH)
public class TokenServlet extends HttpServlet {
  public static final String PATH = "/auth/token";

  private static final long serialVersionUID = 1L;
  private static final int LONGEST_FORM = 1 << 15;
  private static final int LIFE_S = 300;

  @Inject private transient ClientAssertionVerifier assertions;
  @Inject private transient CredentialRepository credentials;
  @Inject private transient SignInThrottle throttle;
  @Inject private transient AuditRecorder audit;
  @Inject private transient AuditCounter auditCounter;

  @Inject private transient AccessSettings settings;

  @Override
  @Route(value = "POST " + PATH, token = Route.Token.NONE)
  protected void doPost(HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    Map<String, List<String>> form =
        QueryString.read(new String(request.getInputStream().readNBytes(LONGEST_FORM), UTF_8));
    UnaryOperator<String> field =
        name ->
            form.getOrDefault(name, List.of()).size() == 1
                ? form.getOrDefault(name, List.of()).get(0)
                : "";
    String address = request.getRemoteAddr();
    boolean supportedGrant = field.apply("grant_type").equals("client_credentials");
    String tokenUrl = settings.root(request) + PATH;
    CredentialRepository.Credential client =
        supportedGrant
                && field
                    .apply("client_assertion_type")
                    .equals("urn:ietf:params:oauth:client-assertion-type:jwt-bearer")
            ? throttle
                .inTurn(
                    address,
                    () -> assertions.authenticate(field.apply("client_assertion"), tokenUrl))
                // RFC 7521, section 4.2.
                .filter(one -> List.of("", one.name()).contains(field.apply("client_id")))
                .orElse(null)
            : null;
    long waitS = throttle.waitS(address);
    if (client == null && waitS > 0) {
      auditCounter.add(Caller.nobody(address), AuditAction.SIGN_IN, "", "", 1);
      response.setHeader("Retry-After", Long.toString(waitS));
      answer(response, 429, Json.object().put("error", "temporarily_unavailable"));
      return;
    }
    String scopes = client == null ? "" : granted(field.apply("scope"), client.scopes());
    String error =
        !supportedGrant
            ? "unsupported_grant_type"
            : client == null ? "invalid_client" : scopes.isEmpty() ? "invalid_scope" : "";
    audit.record(
        client == null ? Caller.nobody(address) : CredentialService.caller(client, "", address),
        List.of(
            new AuditRecorder.Entry(
                AuditAction.SIGN_IN,
                error.isEmpty() ? 200 : 400,
                Set.of(),
                "",
                "POST " + PATH,
                error + scopes)));
    if (client == null || scopes.isEmpty()) {
      throttle.failed(address);
      answer(response, HttpServletResponse.SC_BAD_REQUEST, Json.object().put("error", error));
      return;
    }
    String token = CredentialService.newToken();
    credentials.addAccessToken(client.name(), Sha256.hex(token), scopes, LIFE_S * Span.SECOND_US);
    throttle.setProven(token);
    response.setHeader("Pragma", "no-cache");
    answer(
        response,
        HttpServletResponse.SC_OK,
        Json.object()
            .put("access_token", token)
            .put("token_type", "bearer")
            .put("expires_in", LIFE_S)
            .put("scope", scopes));
  }

  static void answer(HttpServletResponse response, int status, JsonNode body) throws IOException {
    response.setStatus(status);
    response.setContentType("application/json;charset=UTF-8");
    response.getWriter().write(Json.write(body));
  }

  /**
   * The requested scopes, narrowed to those that the client is registered for. A scope that is
   * granted whole keeps its spelling.
   */
  private static String granted(String asked, String registered) {
    return SmartScope.words(asked).stream()
        .flatMap(
            word ->
                SmartScope.parse(word).stream()
                    .flatMap(
                        requested ->
                            SmartScope.all(registered).stream()
                                .flatMap(most -> requested.within(most).stream())
                                .map(scope -> scope.equals(requested) ? word : scope.toString())))
        .distinct()
        .collect(Collectors.joining(" "));
  }
}
