package org.pulsegate.server.http.admin;

import static org.pulsegate.server.identity.Role.ADMINISTRATOR;
import static org.pulsegate.server.identity.Role.AUDITOR;
import static org.pulsegate.server.identity.Role.CLINICIAN;
import static org.pulsegate.server.identity.Role.INTEGRATION;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.ws.rs.DefaultValue;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.QueryParam;
import jakarta.ws.rs.core.Context;
import org.pulsegate.server.console.LiveSampleFeed;
import org.pulsegate.server.console.WardView;
import org.pulsegate.server.http.core.Route;
import org.pulsegate.server.identity.Caller;
import tools.jackson.databind.JsonNode;

/**
 * The ward, its alerts and its live samples. Screens poll these, so the views write the audit
 * events themselves, and less often. docs/console.md has the routes.
 */
@Path("/api/ward")
@Produces(AdminJson.MEDIA_TYPE)
@ApplicationScoped
public class WardResource {

  @Inject private WardView ward;
  @Inject private LiveSampleFeed feeds;

  @GET
  @Route(
      roles = {ADMINISTRATOR, CLINICIAN, INTEGRATION, AUDITOR},
      consoleKey = "ward")
  public JsonNode tiles(
      @QueryParam("unit") @DefaultValue("") String unit, @Context HttpServletRequest request) {
    return ward.of(Caller.of(request), unit);
  }

  @GET
  @Path("live")
  @Route(roles = {ADMINISTRATOR, CLINICIAN, INTEGRATION, AUDITOR})
  public JsonNode live(
      @QueryParam("after") @DefaultValue("") String after, @Context HttpServletRequest request) {
    return feeds.of(Caller.of(request), after);
  }

  @GET
  @Path("alerts")
  @Route(roles = {ADMINISTRATOR, CLINICIAN, INTEGRATION, AUDITOR})
  public JsonNode alerts(
      @QueryParam("unit") @DefaultValue("") String unit, @Context HttpServletRequest request) {
    return ward.alerts(Caller.of(request), unit);
  }

  @GET
  @Path("bedside")
  @Route(roles = {ADMINISTRATOR, CLINICIAN, INTEGRATION, AUDITOR})
  public JsonNode bedside(
      @QueryParam("patient") @DefaultValue("") String patientId,
      @Context HttpServletRequest request) {
    return ward.bedside(Caller.of(request), patientId);
  }
}
