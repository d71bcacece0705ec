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
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.PathParam;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.QueryParam;
import jakarta.ws.rs.core.Context;
import java.io.IOException;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.Entry;
import org.pulsegate.computation.signal.Event;
import org.pulsegate.computation.signal.Named;
import org.pulsegate.server.association.ImportedEntryCorrector;
import org.pulsegate.server.audit.AuditAction;
import org.pulsegate.server.console.EntryListView;
import org.pulsegate.server.derivation.WorkerPool;
import org.pulsegate.server.fhir.format.Json;
import org.pulsegate.server.http.core.Route;
import org.pulsegate.server.identity.Caller;
import tools.jackson.databind.JsonNode;

/**
 * Lists a patient's cuff readings and events, and corrects those that came with a recording.
 * docs/console.md has the fields.
 */
@Path("/api/entries")
@Produces(AdminJson.MEDIA_TYPE)
@ApplicationScoped
public class EntriesResource {
  private static final List<String> FIELDS =
      List.of("source", "withdraw", "time", "systolic", "diastolic", "event");
  private static final int DEFAULT_COUNT = 100;

  @Inject private EntryListView entries;
  @Inject private ImportedEntryCorrector corrections;
  @Inject private WorkerPool workers;

  @GET
  @Path(ChartResource.PATIENT)
  @Route(
      roles = {ADMINISTRATOR, CLINICIAN, INTEGRATION, AUDITOR},
      audit = AuditAction.READ,
      covers = "/api/entries/[^/]+")
  public JsonNode list(
      @PathParam("patient") String patientId,
      @QueryParam("event") @DefaultValue("") String event,
      @QueryParam("count") @DefaultValue("") String count,
      @Context HttpServletRequest request) {
    if (!count.matches("|[1-9]\\d{0,3}")) {
      throw new BadInputException("count must be a whole number from 1 to 9999");
    }
    return entries.of(
        Caller.of(request),
        patientId,
        event.isEmpty() ? null : Named.parse(Event.class, event),
        count.isEmpty() ? DEFAULT_COUNT : Integer.parseInt(count));
  }

  @POST
  @Path(ChartResource.PATIENT)
  @Route(
      roles = {ADMINISTRATOR, CLINICIAN, INTEGRATION},
      covers = "/api/entries/[^/]+")
  public JsonNode correct(
      @PathParam("patient") String patientId, @Context HttpServletRequest request)
      throws IOException {
    JsonNode body = AdminJson.body(request, FIELDS);
    if (!body.path("source").isString()
        || !body.path("source").asString().matches("\\w+/[\\w.-]+/_history/\\d+")) {
      throw new BadInputException("source must be the entry's, as TYPE/ID/_history/VERSION");
    }
    corrections.correct(
        patientId, body.path("source").asString(), corrected(body), Caller.of(request));
    workers.wake();
    return Json.object().put("patient", patientId);
  }

  /** The entry as it should be, or null if it is to be withdrawn. */
  private static @Nullable Entry corrected(JsonNode body) {
    Set<String> given = Set.copyOf(body.propertyNames());
    if (given.equals(Set.of("source", "withdraw")) && body.path("withdraw").booleanValue(false)) {
      return null;
    }
    if (body.path("time").isString()) {
      long timeUs = Math.floorDiv(AdminJson.micros(body, "time", 0), 1000) * 1000;
      if (given.equals(Set.of("source", "time", "event")) && body.path("event").isString()) {
        return new Entry.Marker(
            timeUs, Named.parse(Event.class, body.path("event").asString()), "");
      }
      if (given.size() == 4
          && body.path("systolic").isNumber()
          && body.path("diastolic").isNumber()) {
        return new Entry.Cuff(
            timeUs, body.path("systolic").asDouble(), body.path("diastolic").asDouble(), "");
      }
    }
    throw new BadInputException(
        "beside source, give \"withdraw\": true, or time with event, or time with systolic and"
            + " diastolic");
  }
}
