package org.pulsegate.server.http.auth;

import jakarta.inject.Inject;
import jakarta.servlet.annotation.WebServlet;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.Map;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.analysis.Site;
import org.pulsegate.server.fhir.format.Json;
import org.pulsegate.server.fhir.search.ResourceType;
import org.pulsegate.server.http.core.RoutePolicy;
import org.pulsegate.server.identity.Caller;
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

  @Inject private transient Settings site;

  @Override
  protected void doGet(HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    Caller caller = Caller.of(request);
    ObjectNode me =
        Json.object()
            .put("name", caller.name())
            .put("role", caller.role().id())
            .put("zone", site.text(Site.ZONE));
    ObjectNode may =
        me.putObject("may")
            .put("audit", caller.may(ResourceType.AUDIT_EVENT, 's'))
            .put("enter", caller.may(ResourceType.OBSERVATION, 'c'))
            .put("acknowledge", caller.may(ResourceType.OBSERVATION, 'u'));
    ROUTES.forEach(
        (name, route) -> {
          String[] parts = route.split(" ", 2);
          may.put(
              name,
              RoutePolicy.of(parts[0], parts[1])
                  .filter(policy -> policy.admits(caller, parts[1]))
                  .isPresent());
        });
    if (!caller.seesEveryChart()) {
      may.put("ward", false);
    }
    TokenServlet.answer(response, HttpServletResponse.SC_OK, me);
  }
}
