package org.pulsegate.server.http.auth;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.pulsegate.server.identity.Role.ADMINISTRATOR;
import static org.pulsegate.server.identity.Role.AUDITOR;
import static org.pulsegate.server.identity.Role.CLINICIAN;
import static org.pulsegate.server.identity.Role.INTEGRATION;

import jakarta.inject.Inject;
import jakarta.servlet.annotation.WebServlet;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.pulsegate.server.audit.AuditAction;
import org.pulsegate.server.audit.AuditCounter;
import org.pulsegate.server.audit.AuditRecorder;
import org.pulsegate.server.fhir.format.Json;
import org.pulsegate.server.fhir.search.QueryString;
import org.pulsegate.server.http.core.Route;
import org.pulsegate.server.identity.Caller;
import org.pulsegate.server.security.BearerToken;
import org.pulsegate.server.security.ConsoleSessionService;
import org.pulsegate.server.security.SignInThrottle;
import tools.jackson.databind.node.ObjectNode;

/** Creates the code for a sign-in link, redeems a code for a session, and ends a session. */
@WebServlet({SessionServlet.LINK, SessionServlet.BEGIN, SessionServlet.END})
public class SessionServlet extends HttpServlet {
  static final String LINK = "/api/session/link";
  static final String BEGIN = "/auth/session";
  static final String END = "/api/session/end";

  private static final long serialVersionUID = 1L;
  private static final int LONGEST_FORM = 1024;

  @Inject private transient ConsoleSessionService sessions;
  @Inject private transient SignInThrottle throttle;
  @Inject private transient AuditRecorder audit;
  @Inject private transient AuditCounter auditCounter;

  @Override
  @Route(value = "POST " + BEGIN, token = Route.Token.NONE)
  @Route(
      value = "POST " + LINK,
      roles = {ADMINISTRATOR, CLINICIAN, INTEGRATION, AUDITOR},
      audit = AuditAction.OPERATION)
  @Route(
      value = "POST " + END,
      roles = {ADMINISTRATOR, CLINICIAN, INTEGRATION, AUDITOR},
      audit = AuditAction.OPERATION)
  protected void doPost(HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    if (request.getServletPath().equals(BEGIN)) {
      begin(request, response);
      return;
    }
    String token = BearerToken.of(request.getHeader("Authorization"));
    ObjectNode answer = Json.object();
    if (request.getServletPath().equals(LINK)) {
      answer.put("code", sessions.newCode(Caller.of(request), token));
    } else {
      sessions.end(token);
    }
    TokenServlet.answer(response, HttpServletResponse.SC_OK, answer);
  }

  private void begin(HttpServletRequest request, HttpServletResponse response) throws IOException {
    String form = new String(request.getInputStream().readNBytes(LONGEST_FORM), UTF_8);
    String code = String.join(" ", QueryString.read(form).getOrDefault("code", List.of()));
    String address = request.getRemoteAddr();
    Optional<ConsoleSessionService.Begun> begun =
        throttle.inTurn(address, () -> sessions.redeem(code, address));
    if (begun.isPresent()) {
      record(begun.get().caller(), HttpServletResponse.SC_OK);
      throttle.setProven(begun.get().token());
      TokenServlet.answer(
          response, HttpServletResponse.SC_OK, Json.object().put("token", begun.get().token()));
      return;
    }
    long waitS = throttle.waitS(address);
    if (waitS == 0) {
      throttle.failed(address);
      record(Caller.nobody(address), HttpServletResponse.SC_BAD_REQUEST);
    } else {
      auditCounter.add(Caller.nobody(address), AuditAction.SIGN_IN, "", "", 1);
      response.setHeader("Retry-After", Long.toString(waitS));
    }
    TokenServlet.answer(
        response,
        waitS == 0 ? HttpServletResponse.SC_BAD_REQUEST : 429,
        Json.object()
            .put(
                "error",
                "This link has been used or has expired. The command 'pulsegate link' prints a new"
                    + " one."));
  }

  private void record(Caller caller, int status) {
    audit.record(
        caller,
        List.of(
            new AuditRecorder.Entry(
                AuditAction.SIGN_IN, status, Set.of(), "", "POST " + BEGIN, "")));
  }
}
