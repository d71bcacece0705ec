package org.pulsegate.server.http.health;

import jakarta.inject.Inject;
import jakarta.servlet.annotation.WebServlet;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.Optional;
import org.pulsegate.server.fhir.format.Json;
import org.pulsegate.server.http.core.Route;
import org.pulsegate.server.operations.Readiness;
import tools.jackson.databind.node.ObjectNode;

/**
 * The liveness probe tells a supervisor that a restart would not help, so it does not use the
 * database. The readiness probe tells a load balancer to send requests here. Neither needs a token.
 */
@WebServlet({"/health/live", "/health/ready"})
public class ProbeServlet extends HttpServlet {
  private static final long serialVersionUID = 1L;

  @Inject private transient Readiness readiness;

  @Override
  @Route(value = "GET /health/live", token = Route.Token.NONE)
  @Route(value = "GET /health/ready", token = Route.Token.NONE)
  protected void doGet(HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    Optional<String> fault =
        request.getServletPath().endsWith("/ready") ? readiness.fault() : Optional.empty();
    ObjectNode answer = Json.object().put("status", fault.isEmpty() ? "UP" : "DOWN");
    fault.ifPresent(reason -> answer.put("reason", reason));
    response.setStatus(
        fault.isEmpty() ? HttpServletResponse.SC_OK : HttpServletResponse.SC_SERVICE_UNAVAILABLE);
    response.setContentType("application/json");
    response.getWriter().println(answer);
  }
}
