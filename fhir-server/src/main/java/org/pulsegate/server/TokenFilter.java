package org.pulsegate.server;

import static java.nio.charset.StandardCharsets.UTF_8;

import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.annotation.WebFilter;
import jakarta.servlet.http.HttpFilter;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.security.MessageDigest;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.pulsegate.computation.signal.Sha256;
import org.pulsegate.server.delivery.Sockets;

/** Requires the bearer token on every route but the two that hold nothing about any patient. */
@WebFilter("/*")
public class TokenFilter extends HttpFilter {
  private static final long serialVersionUID = 1L;
  private static final Set<String> OPEN = Set.of("/health", "/fhir/metadata", Sockets.PATH);
  private static final Pattern BEARER = Pattern.compile("(?i)Bearer +(\\S+) *");
  private static final String REFUSAL =
      """
      {"resourceType":"OperationOutcome","issue":[{"severity":"error","code":"login",\
      "diagnostics":"Send the token from admin.token as 'Authorization: Bearer TOKEN'."}]}
      """;

  private final byte[] tokenSha256 = Environment.get(Environment.TOKEN_SHA256).getBytes(UTF_8);

  @Override
  protected void doFilter(
      HttpServletRequest request, HttpServletResponse response, FilterChain chain)
      throws IOException, ServletException {
    response.setHeader("Cache-Control", "no-store");
    response.setHeader("X-Content-Type-Options", "nosniff");
    // The raw path, so that no other spelling of a guarded route can pass for an open one.
    boolean open =
        request.getMethod().matches("GET|HEAD") && OPEN.contains(request.getRequestURI());
    if (hasToken(request)) {
      chain.doFilter(
          new jakarta.servlet.http.HttpServletRequestWrapper(request) {
            @Override
            public java.security.Principal getUserPrincipal() {
              return () -> "admin";
            }
          },
          response);
      return;
    }
    if (open) {
      chain.doFilter(request, response);
      return;
    }
    response.setStatus(HttpServletResponse.SC_UNAUTHORIZED);
    response.setHeader("WWW-Authenticate", "Bearer");
    response.setContentType("application/fhir+json;charset=UTF-8");
    response.getWriter().write(REFUSAL);
  }

  private boolean hasToken(HttpServletRequest request) {
    Matcher bearer =
        BEARER.matcher(Objects.requireNonNullElse(request.getHeader("Authorization"), ""));
    return bearer.matches()
        && MessageDigest.isEqual(Sha256.hex(bearer.group(1)).getBytes(UTF_8), tokenSha256);
  }
}
