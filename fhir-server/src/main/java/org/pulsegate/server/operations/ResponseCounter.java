package org.pulsegate.server.operations;

import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpFilter;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.LongAdder;

/** Counts this node's answers. web.xml puts it first, so that it sees what other filters refuse. */
public class ResponseCounter extends HttpFilter {
  private static final long serialVersionUID = 1L;

  /** Any other path is "other", so that no caller can make labels without end. */
  private static final Set<String> ROUTES =
      Set.of("ingest", "fhir", "api", "auth", "settings", "health", "metrics");

  private static final Map<String, LongAdder> COUNTS = new ConcurrentHashMap<>();

  static void expose(Exposition page) {
    page.metric("http_responses_total", "This node's answers since it started.");
    new TreeMap<>(COUNTS)
        .forEach(
            (key, count) ->
                page.value(count.sum(), "route", key.substring(3), "status", key.substring(0, 3)));
  }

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
      COUNTS.computeIfAbsent(status + route, key -> new LongAdder()).increment();
    }
  }
}
