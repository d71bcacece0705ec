package org.pulsegate.server.access;

import jakarta.servlet.annotation.WebServlet;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.Map;
import org.pulsegate.computation.analysis.Site;
import org.pulsegate.server.Environment;
import org.pulsegate.server.resources.Json;
import org.pulsegate.server.search.Served;
import tools.jackson.databind.node.ObjectNode;

/**
 * Tells the console who has signed in, and what to offer them. Each route still decides for itself.
 */
@WebServlet("/api/me")
public class MeServlet extends HttpServlet {
  private static final long serialVersionUID = 1L;
  private static final Map<String, String> ROUTES =
      Map.of(
          "ward", "GET /api/ward",
          "devices", "GET /api/devices",
          "associate", "POST /api/devices/any/associations",
          "upload", "POST /api/recordings",
          "integration", "GET /api/deliveries",
          "retry", "POST /api/deliveries/any",
          "settings", "POST /settings/any",
          "verify", "POST /api/verify");

  private final String zone = Environment.siteSettings().text(Site.ZONE);

  @Override
  protected void doGet(HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    Caller caller = Caller.of(request);
    ObjectNode me =
        Json.object().put("name", caller.name()).put("role", caller.role().id()).put("zone", zone);
    ObjectNode may =
        me.putObject("may")
            .put("audit", caller.limits(Served.AUDIT_EVENT, 's').isPresent())
            .put("enter", caller.limits(Served.OBSERVATION, 'c').isPresent())
            .put("acknowledge", caller.limits(Served.OBSERVATION, 'u').isPresent());
    ROUTES.forEach(
        (name, route) -> {
          String[] parts = route.split(" ", 2);
          may.put(
              name,
              Door.of(parts[0], parts[1])
                  .filter(door -> door.admits(caller, parts[1]))
                  .isPresent());
        });
    if (!caller.seesEveryChart()) {
      may.put("ward", false);
    }
    TokenServlet.answer(response, HttpServletResponse.SC_OK, me);
  }
}
