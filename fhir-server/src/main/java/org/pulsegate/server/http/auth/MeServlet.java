package org.pulsegate.server.http.auth;

import static org.pulsegate.server.identity.Role.ADMINISTRATOR;
import static org.pulsegate.server.identity.Role.AGENT;
import static org.pulsegate.server.identity.Role.APP;
import static org.pulsegate.server.identity.Role.AUDITOR;
import static org.pulsegate.server.identity.Role.CLINICIAN;
import static org.pulsegate.server.identity.Role.INTEGRATION;
import static org.pulsegate.server.identity.Role.PATIENT;

import jakarta.inject.Inject;
import jakarta.servlet.annotation.WebServlet;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.analysis.Site;
import org.pulsegate.server.fhir.format.Json;
import org.pulsegate.server.fhir.search.ResourceType;
import org.pulsegate.server.http.core.Route;
import org.pulsegate.server.http.core.RoutePolicy;
import org.pulsegate.server.http.core.RouteTable;
import org.pulsegate.server.identity.Caller;
import tools.jackson.databind.node.ObjectNode;

/**
 * Tells the console who has signed in, and which actions to offer them. The access filter still
 * checks each request.
 */
@WebServlet("/api/me")
public class MeServlet extends HttpServlet {
  private static final long serialVersionUID = 1L;

  @Inject private transient Settings site;

  @Override
  @Route(
      value = "GET /api/me",
      roles = {ADMINISTRATOR, CLINICIAN, INTEGRATION, AUDITOR, APP, PATIENT, AGENT})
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
    for (RoutePolicy policy : RouteTable.of(request.getServletContext()).all()) {
      if (!policy.declared().consoleKey().isEmpty()) {
        may.put(policy.declared().consoleKey(), policy.admits(caller, ""));
      }
    }
    if (!caller.seesEveryChart()) {
      may.put("ward", false);
    }
    TokenServlet.answer(response, HttpServletResponse.SC_OK, me);
  }
}
