package org.pulsegate.server.http.health;

import static org.pulsegate.server.identity.Role.ADMINISTRATOR;
import static org.pulsegate.server.identity.Role.AUDITOR;
import static org.pulsegate.server.identity.Role.INTEGRATION;

import jakarta.inject.Inject;
import jakarta.servlet.annotation.WebServlet;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import org.pulsegate.server.http.core.Route;
import org.pulsegate.server.operations.Metrics;

/** The metrics, in Prometheus's text format. */
@WebServlet("/metrics")
public class MetricsServlet extends HttpServlet {
  private static final long serialVersionUID = 1L;

  @Inject private transient Metrics metrics;

  @Override
  @Route(
      value = "GET /metrics",
      roles = {ADMINISTRATOR, INTEGRATION, AUDITOR})
  protected void doGet(HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    String page = metrics.page();
    response.setContentType("text/plain; version=0.0.4; charset=UTF-8");
    response.getWriter().print(page);
  }
}
