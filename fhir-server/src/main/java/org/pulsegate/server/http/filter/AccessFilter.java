package org.pulsegate.server.http.filter;

import jakarta.inject.Inject;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.annotation.WebFilter;
import jakarta.servlet.http.HttpFilter;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletRequestWrapper;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.security.Principal;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.signal.Sha256;
import org.pulsegate.persistence.db.DatabaseFailures;
import org.pulsegate.persistence.db.Schema;
import org.pulsegate.server.audit.AuditAction;
import org.pulsegate.server.audit.AuditCounter;
import org.pulsegate.server.audit.AuditRecorder;
import org.pulsegate.server.delivery.subscription.WebSocketSessions;
import org.pulsegate.server.http.core.RoutePolicy;
import org.pulsegate.server.http.fhir.request.FhirResponse;
import org.pulsegate.server.identity.Caller;
import org.pulsegate.server.security.BearerToken;
import org.pulsegate.server.security.CredentialService;
import org.pulsegate.server.security.SignInThrottle;
import org.pulsegate.server.support.RequestException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Signs each request in, and lets it through only a door that is for its role. */
@WebFilter("/*")
public class AccessFilter extends HttpFilter {
  private static final long serialVersionUID = 1L;
  private static final Logger LOG = LoggerFactory.getLogger(AccessFilter.class);

  @Inject private transient CredentialService credentialService;
  @Inject private transient SignInThrottle throttle;
  @Inject private transient AuditRecorder audit;
  @Inject private transient AuditCounter auditCounter;
  @Inject private transient Schema schema;
  @Inject private transient LoadShedder loadShedder;

  @Override
  protected void doFilter(
      HttpServletRequest request, HttpServletResponse response, FilterChain chain)
      throws IOException, ServletException {
    response.setHeader("Cache-Control", "no-store");
    response.setHeader("X-Content-Type-Options", "nosniff");
    // The path as the container has resolved it, so that no other spelling can reach one route
    // through another's door.
    String path = request.getServletPath() + Objects.toString(request.getPathInfo(), "");
    RoutePolicy policy = RoutePolicy.of(request.getMethod(), path).orElse(null);
    boolean open = policy != null && policy.roles().isEmpty();
    String header = Objects.toString(request.getHeader("Authorization"), "");
    Caller caller;
    try {
      caller =
          open && (header.isEmpty() || !path.equals(WebSocketSessions.PATH))
              ? null
              : signIn(header, path, request, response);
      if (!open && caller != null && (policy == null || !policy.admits(caller, path))) {
        throw refusal(
            caller,
            policy == null
                ? RequestException.notFound("this route")
                : RequestException.forbidden(
                    "this route is not for the role "
                        + caller.role().id()
                        + ", or not for this patient"),
            path,
            request);
      }
    } catch (RuntimeException e) {
      refuse(e, response);
      return;
    }
    pass(caller, path, request, response, chain);
    // The FHIR API and the token endpoint know more of a request, and record their own.
    boolean refused = response.getStatus() >= HttpServletResponse.SC_BAD_REQUEST;
    if (caller != null
        && policy != null
        && !path.startsWith("/fhir")
        && (refused || policy.deed() != null)
        && response.getStatus() != HttpServletResponse.SC_SERVICE_UNAVAILABLE) {
      audit.record(
          caller,
          List.of(
              new AuditRecorder.Entry(
                  Objects.requireNonNullElse(policy.deed(), AuditAction.OPERATION),
                  response.getStatus(),
                  AuditRecorder.patients(request, RoutePolicy.patientOf(path)),
                  "",
                  AuditRecorder.line(request),
                  "")));
    }
  }

  /** The routes that need no token are small, and /health must answer under any load. */
  private void pass(
      @Nullable Caller caller,
      String path,
      HttpServletRequest request,
      HttpServletResponse response,
      FilterChain chain)
      throws IOException, ServletException {
    try {
      if (caller == null) {
        chain.doFilter(request, response);
      } else if (path.equals(WebSocketSessions.PATH)) {
        chain.doFilter(signed(request, caller), response);
      } else {
        loadShedder.pass(path, signed(request, caller), response, chain);
      }
    } catch (RequestException e) {
      // The routes that sign in leave their refusals to this filter.
      if (response.isCommitted()) {
        throw e;
      }
      refuse(e, response);
    } catch (RuntimeException | OutOfMemoryError e) {
      if (response.isCommitted()
          || !(e instanceof OutOfMemoryError || DatabaseFailures.isOutage(e))) {
        throw e;
      }
      LOG.error("A request failed", e);
      response.reset();
      LoadShedder.refuse(path, "the database or the memory is not to be had now", response);
    }
  }

  private Caller signIn(
      String header, String path, HttpServletRequest request, HttpServletResponse response) {
    String address = request.getRemoteAddr();
    String token = BearerToken.of(header);
    // Asking with no token, or with one that has ended, guesses none. Each has a count of its own
    // only so that it cannot flood the audit trail.
    String counted = address + " with " + Sha256.hex(token);
    RequestException refusal =
        new RequestException(
            401,
            "login",
            token.isEmpty()
                ? "Send a token, such as the one in admin.token, as 'Authorization: Bearer TOKEN'."
                : CredentialService.NOT_IN_FORCE);
    try {
      if (!token.isEmpty()) {
        Optional<Caller> caller =
            throttle.check(address, token, () -> credentialService.caller(token, address));
        if (caller.isPresent()) {
          throttle.setProven(token);
          return caller.get();
        }
        counted = throttle.isProven(token) ? counted : address;
      }
    } catch (RequestException e) {
      if (e.status() != HttpServletResponse.SC_UNAUTHORIZED) {
        throw e;
      }
      refusal = e;
    }
    response.setHeader(
        "WWW-Authenticate", token.isEmpty() ? "Bearer" : "Bearer error=\"invalid_token\"");
    long waitS = throttle.waitS(counted);
    if (waitS == 0) {
      throttle.failed(counted);
      throw refusal(Caller.nobody(address), refusal, path, request);
    }
    auditCounter.add(Caller.nobody(address), AuditAction.SIGN_IN, "", "", 1);
    response.setHeader("Retry-After", Long.toString(waitS));
    throw counted.equals(address)
        ? new RequestException(
            429,
            "throttled",
            "The token is not known, and too many sign-ins from this address have failed.")
        : refusal;
  }

  private RequestException refusal(
      Caller caller, RequestException refusal, String path, HttpServletRequest request) {
    audit.record(
        caller,
        List.of(
            new AuditRecorder.Entry(
                refusal.status() == 401 ? AuditAction.SIGN_IN : AuditAction.OPERATION,
                refusal.status(),
                AuditRecorder.patients(request, RoutePolicy.patientOf(path)),
                "",
                AuditRecorder.line(request),
                String.valueOf(refusal.getMessage()))));
    return refusal;
  }

  private void refuse(RuntimeException cause, HttpServletResponse response) throws IOException {
    FhirResponse answer =
        FhirResponse.of(
            RequestException.of(cause)
                .orElseGet(
                    () -> {
                      if (!DatabaseFailures.isOutage(cause) && schema.isReachable()) {
                        LOG.error("A sign-in failed", cause);
                      }
                      return new RequestException(
                          503, "transient", "the token cannot be checked now");
                    }));
    if (answer.status() == HttpServletResponse.SC_SERVICE_UNAVAILABLE) {
      response.setHeader("Retry-After", "2");
      response.setHeader(LoadShedder.UNPROCESSED, "true");
    }
    response.setStatus(answer.status());
    response.setContentType("application/fhir+json;charset=UTF-8");
    response.getWriter().write(String.valueOf(answer.json()));
  }

  private static HttpServletRequest signed(HttpServletRequest request, Caller caller) {
    return new HttpServletRequestWrapper(request) {
      @Override
      public Principal getUserPrincipal() {
        return caller;
      }
    };
  }
}
