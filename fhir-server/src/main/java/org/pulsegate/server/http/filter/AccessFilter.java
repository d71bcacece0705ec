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
import org.pulsegate.computation.signal.Sha256;
import org.pulsegate.persistence.db.DatabaseFailures;
import org.pulsegate.persistence.db.Schema;
import org.pulsegate.server.audit.AuditAction;
import org.pulsegate.server.audit.AuditCounter;
import org.pulsegate.server.audit.AuditRecorder;
import org.pulsegate.server.http.core.ErrorMapper;
import org.pulsegate.server.http.core.Route;
import org.pulsegate.server.http.core.RouteMatch;
import org.pulsegate.server.http.core.RoutePolicy;
import org.pulsegate.server.http.core.RouteTable;
import org.pulsegate.server.identity.Caller;
import org.pulsegate.server.security.BearerToken;
import org.pulsegate.server.security.CredentialService;
import org.pulsegate.server.security.SignInThrottle;
import org.pulsegate.server.support.RequestException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Signs each request in, applies its route's access rule, and audits it as the route declares. */
@WebFilter("/*")
public class AccessFilter extends HttpFilter {
  private static final long serialVersionUID = 1L;
  private static final Logger LOG = LoggerFactory.getLogger(AccessFilter.class);

  @Inject private transient CredentialService credentials;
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
    // This is the path by which the container chooses the servlet. Matching the raw URL instead
    // could let a request reach one handler under the rule of another.
    String path = request.getServletPath() + Objects.toString(request.getPathInfo(), "");
    RouteTable routes = RouteTable.of(request.getServletContext());
    RouteMatch match = routes.match(request.getMethod(), path).orElse(null);
    String patientId = routes.patientOf(path);
    String header = Objects.toString(request.getHeader("Authorization"), "");
    Caller caller = Caller.nobody(request.getRemoteAddr());
    Route.Token token = match == null ? Route.Token.REQUIRED : match.policy().declared().token();
    boolean signsIn =
        token == Route.Token.REQUIRED || (token == Route.Token.OPTIONAL && !header.isEmpty());
    try {
      if (signsIn) {
        caller = signIn(header, patientId, request, response);
      }
      if (match == null) {
        throw audited(caller, RequestException.notFound("this route"), patientId, request);
      }
      if (!match.policy().admits(caller, patientId)) {
        throw audited(
            caller,
            RequestException.forbidden(
                "this route is not for the role "
                    + caller.role().id()
                    + ", or not for this patient"),
            patientId,
            request);
      }
    } catch (RuntimeException e) {
      ErrorMapper.ofAccess(e, schema::isReachable).send(response);
      return;
    }
    request.setAttribute(RouteMatch.ATTRIBUTE, match);
    pass(match.policy(), signsIn ? signed(request, caller) : request, response, chain);
    // The FHIR endpoint and the sign-in routes know more about a request, and audit it themselves.
    if (signsIn && !match.policy().isFhir()) {
      auditUse(match.policy(), caller, response.getStatus(), patientId, request);
    }
  }

  private void pass(
      RoutePolicy policy,
      HttpServletRequest request,
      HttpServletResponse response,
      FilterChain chain)
      throws IOException, ServletException {
    try {
      if (policy.isOpen()) {
        // Open routes are never shed. They do little work, and /health must answer under any load.
        chain.doFilter(request, response);
      } else {
        loadShedder.pass(policy, request, response, chain);
      }
    } catch (RequestException e) {
      // The sign-in routes throw their refusals, and leave the response to this filter.
      if (response.isCommitted()) {
        throw e;
      }
      ErrorMapper.ofAccess(e, schema::isReachable).send(response);
    } catch (RuntimeException | OutOfMemoryError e) {
      if (response.isCommitted()
          || !(e instanceof OutOfMemoryError || DatabaseFailures.isOutage(e))) {
        throw e;
      }
      LOG.error("A request failed", e);
      response.reset();
      ErrorMapper.exhausted(policy.declared().format()).send(response);
    }
  }

  /**
   * Audits each refusal, and each use of a route that declares an audit action, but never a 503.
   */
  private void auditUse(
      RoutePolicy policy, Caller caller, int status, String patientId, HttpServletRequest request) {
    if ((status >= HttpServletResponse.SC_BAD_REQUEST || policy.auditAction().isPresent())
        && status != HttpServletResponse.SC_SERVICE_UNAVAILABLE) {
      audit.record(
          caller,
          List.of(
              new AuditRecorder.Entry(
                  policy.auditAction().orElse(AuditAction.OPERATION),
                  status,
                  AuditRecorder.patients(request, patientId),
                  "",
                  AuditRecorder.line(request),
                  "")));
    }
  }

  private Caller signIn(
      String header, String patientId, HttpServletRequest request, HttpServletResponse response) {
    String address = request.getRemoteAddr();
    String token = BearerToken.of(header);
    // A missing or expired token is not a guess, so it does not count against the address. It is
    // counted separately, only so that it cannot flood the audit trail.
    String throttleKey = address + " with " + Sha256.hex(token);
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
            throttle.check(address, token, () -> credentials.caller(token, address));
        if (caller.isPresent()) {
          throttle.setProven(token);
          return caller.get();
        }
        throttleKey = throttle.isProven(token) ? throttleKey : address;
      }
    } catch (RequestException e) {
      if (e.status() != HttpServletResponse.SC_UNAUTHORIZED) {
        throw e;
      }
      refusal = e;
    }
    response.setHeader(
        "WWW-Authenticate", token.isEmpty() ? "Bearer" : "Bearer error=\"invalid_token\"");
    long waitS = throttle.waitS(throttleKey);
    if (waitS == 0) {
      throttle.failed(throttleKey);
      throw audited(Caller.nobody(address), refusal, patientId, request);
    }
    auditCounter.add(Caller.nobody(address), AuditAction.SIGN_IN, "", "", 1);
    response.setHeader("Retry-After", Long.toString(waitS));
    throw throttleKey.equals(address)
        ? new RequestException(
            429,
            "throttled",
            "The token is not known, and too many sign-ins from this address have failed.")
        : refusal;
  }

  private RequestException audited(
      Caller caller, RequestException refusal, String patientId, HttpServletRequest request) {
    audit.record(
        caller,
        List.of(
            new AuditRecorder.Entry(
                refusal.status() == 401 ? AuditAction.SIGN_IN : AuditAction.OPERATION,
                refusal.status(),
                AuditRecorder.patients(request, patientId),
                "",
                AuditRecorder.line(request),
                String.valueOf(refusal.getMessage()))));
    return refusal;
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
