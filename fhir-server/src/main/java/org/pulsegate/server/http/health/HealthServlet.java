package org.pulsegate.server.http.health;

import jakarta.inject.Inject;
import jakarta.servlet.annotation.WebServlet;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.List;
import org.pulsegate.persistence.db.Schema;
import org.pulsegate.persistence.delivery.Outbox;
import org.pulsegate.server.http.core.Route;

/** Answers 200 only while the application is deployed and its database answers. Needs no token. */
@WebServlet("/health")
public class HealthServlet extends HttpServlet {
  private static final long serialVersionUID = 1L;

  @Inject private transient Schema schema;
  @Inject private transient Outbox outbox;

  @Override
  @Route(value = "GET /health", token = Route.Token.NONE)
  protected void doGet(HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    boolean up = schema.isReachable();
    response.setStatus(up ? HttpServletResponse.SC_OK : HttpServletResponse.SC_SERVICE_UNAVAILABLE);
    response.setContentType("application/json");
    response
        .getWriter()
        .println(
            up
                ? "{\"status\":\"UP\",\"deliveries\":" + deliveries() + "}"
                : "{\"status\":\"DOWN\",\"reason\":\"the database does not answer\"}");
  }

  /**
   * The counts never change the status, because a destination that is down is no reason to take
   * this server out of service.
   */
  private String deliveries() {
    List<Outbox.Depth> depths = outbox.depths();
    return "{\"waiting\":%d,\"parked\":%d}"
        .formatted(
            depths.stream().mapToLong(Outbox.Depth::waiting).sum(),
            depths.stream().mapToLong(Outbox.Depth::parked).sum());
  }
}
