package org.pulsegate.server.http.auth;

import static java.nio.charset.StandardCharsets.UTF_8;

import jakarta.inject.Inject;
import jakarta.servlet.annotation.WebServlet;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.net.URLEncoder;
import java.net.http.HttpRequest;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import org.pulsegate.adapters.recording.TextFiles;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.server.config.AccessSettings;
import org.pulsegate.server.fhir.format.Json;
import org.pulsegate.server.fhir.search.QueryString;
import org.pulsegate.server.http.core.Route;
import org.pulsegate.server.security.OidcProvider;
import org.pulsegate.server.security.SignInThrottle;
import org.pulsegate.server.support.OutboundHttp;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.ObjectNode;

/**
 * Signs the console in at the OpenID Connect provider, by a code with PKCE. The server redeems the
 * code, so that the page never needs to connect to another host.
 */
@WebServlet("/auth/provider")
public class OidcServlet extends HttpServlet {
  private static final long serialVersionUID = 1L;
  private static final Logger LOG = LoggerFactory.getLogger(OidcServlet.class);
  private static final int LONGEST_FORM = 1 << 15;
  private static final Duration TIMEOUT = Duration.ofSeconds(10);
  private static final List<String> PASSED_ON =
      List.of("grant_type", "code", "code_verifier", "redirect_uri", "refresh_token");

  @Inject private transient OidcProvider provider;
  @Inject private transient SignInThrottle throttle;

  @Inject private transient Settings site;

  @Override
  @Route(value = "GET /auth/provider", token = Route.Token.NONE)
  protected void doGet(HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    ObjectNode answer = Json.object();
    try {
      if (site.isSet(AccessSettings.CLIENT_ID)) {
        answer
            .put("authorize", provider.endpoint("authorization_endpoint"))
            .put("client", site.text(AccessSettings.CLIENT_ID))
            .put("scope", site.text(AccessSettings.SCOPE));
      }
    } catch (IOException e) {
      unreachable(response, e);
      return;
    }
    TokenServlet.answer(response, HttpServletResponse.SC_OK, answer);
  }

  @Override
  @Route(value = "POST /auth/provider", token = Route.Token.NONE)
  protected void doPost(HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    Map<String, List<String>> form =
        QueryString.read(new String(request.getInputStream().readNBytes(LONGEST_FORM), UTF_8));
    if (!site.isSet(AccessSettings.CLIENT_ID)
        || !String.join(" ", form.getOrDefault("grant_type", List.of()))
            .matches("authorization_code|refresh_token")) {
      refuse(
          response,
          400,
          "this takes a code or a refresh token, and needs the setting oidc.client-id");
      return;
    }
    // A key of its own, so that a slow provider cannot hold up callers who send a token.
    String throttleKey = request.getRemoteAddr() + " at the provider";
    OutboundHttp.Reply reply;
    try {
      reply = throttle.inTurn(throttleKey, () -> redeem(form));
    } catch (UncheckedIOException e) {
      unreachable(response, e);
      return;
    }
    long waitS = throttle.waitS(throttleKey);
    JsonNode tokens = parse(reply.body());
    if (reply.isSuccess() && tokens instanceof ObjectNode given && given.has("access_token")) {
      TokenServlet.answer(
          response,
          HttpServletResponse.SC_OK,
          given.retain("access_token", "refresh_token", "expires_in"));
    } else if (reply.status() >= 500) {
      unreachable(response, new IOException("it answered " + reply.status()));
    } else if (waitS > 0) {
      response.setHeader("Retry-After", Long.toString(waitS));
      refuse(
          response, 429, "this sign-in has failed, and so have too many others from this address");
    } else {
      throttle.failed(throttleKey);
      refuse(
          response,
          400,
          "the provider refused the sign-in: "
              + TextFiles.excerpt(tokens.path("error").asString("it gave no token")));
    }
  }

  private OutboundHttp.Reply redeem(Map<String, List<String>> form) {
    StringJoiner body =
        new StringJoiner("&")
            .add("client_id=" + URLEncoder.encode(site.text(AccessSettings.CLIENT_ID), UTF_8));
    PASSED_ON.forEach(
        name ->
            form.getOrDefault(name, List.of())
                .forEach(value -> body.add(name + "=" + URLEncoder.encode(value, UTF_8))));
    try {
      return OutboundHttp.send(
          HttpRequest.newBuilder(URI.create(provider.endpoint("token_endpoint")))
              .header("Content-Type", "application/x-www-form-urlencoded")
              .header("Accept", "application/json")
              .POST(HttpRequest.BodyPublishers.ofString(body.toString()))
              .build(),
          TIMEOUT);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new UncheckedIOException(new IOException(e));
    }
  }

  private static JsonNode parse(String body) {
    try {
      return JsonMapper.shared().readTree(body);
    } catch (JacksonException e) {
      return Json.object();
    }
  }

  private static void unreachable(HttpServletResponse response, Exception cause)
      throws IOException {
    LOG.warn("The OpenID Connect provider cannot be used: {}", cause.getMessage());
    response.setHeader("Retry-After", "5");
    refuse(response, 503, "the provider does not answer; the server's log says why");
  }

  private static void refuse(HttpServletResponse response, int status, String cause)
      throws IOException {
    TokenServlet.answer(response, status, Json.object().put("error", cause));
  }
}
