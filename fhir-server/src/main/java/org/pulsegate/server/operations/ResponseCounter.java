package org.pulsegate.server.operations;

import jakarta.inject.Inject;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpFilter;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.Set;

/**
 * Counts this node's responses. web.xml puts it first, so that it sees what other filters refuse.
 */
public class ResponseCounter extends HttpFilter {
  private static final long serialVersionUID = 1L;

  /** Any other path is counted as "other", so that a caller cannot create unlimited labels. */
  private static final Set<String> ROUTES =
      Set.of("ingest", "fhir", "api", "auth", "settings", "health", "metrics");

  @Inject private transient Metrics metrics;

  @Override
  protected void doFilter(
      HttpServletRequest request, HttpServletResponse response, FilterChain chain)
      throws IOException, ServletException {
    int status = HttpServletResponse.SC_INTERNAL_SERVER_ERROR;
    try {
      chain.doFilter(request, response);
      status = response.getStatus();
    } finally {
      String[] path = request.getServletPath().split("/", 3);
      String route = path.length > 1 && ROUTES.contains(path[1]) ? path[1] : "other";
      metrics.countResponse(route, status);
    }
  }
}
