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
import jakarta.ws.rs.PathParam;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.QueryParam;
import jakarta.ws.rs.core.Context;
import java.util.Set;
import java.util.stream.Stream;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.Named;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.server.audit.AuditAction;
import org.pulsegate.server.audit.AuditRecorder;
import org.pulsegate.server.console.PatientChartView;
import org.pulsegate.server.console.StayView;
import org.pulsegate.server.http.core.ErrorMapper;
import org.pulsegate.server.http.core.Route;
import org.pulsegate.server.identity.Caller;
import tools.jackson.databind.JsonNode;

/** What the console draws of one patient. docs/console.md has the routes. */
@Path("/api/patients")
@Produces(AdminJson.MEDIA_TYPE)
@ApplicationScoped
public class ChartResource {

  static final String PATIENT = "{patient:[A-Za-z0-9.-]{1,64}}";

  @Inject private PatientChartView chart;
  @Inject private StayView stays;

  @GET
  @Path(PATIENT)
  @Route(
      roles = {ADMINISTRATOR, CLINICIAN, INTEGRATION, AUDITOR},
      audit = AuditAction.READ,
      covers = "/api/patients/.+")
  public JsonNode summary(
      @PathParam("patient") String patientId, @Context HttpServletRequest request) {
    auditUnder(patientId, request);
    return chart.summary(Caller.of(request), patientId).orElseThrow(ErrorMapper::noSuchThing);
  }

  @GET
  @Path(PATIENT + "/stay")
  @Route(
      roles = {ADMINISTRATOR, CLINICIAN, INTEGRATION, AUDITOR},
      audit = AuditAction.READ)
  public JsonNode stay(
      @PathParam("patient") String patientId,
      @QueryParam("number") @DefaultValue("") String number,
      @Context HttpServletRequest request) {
    auditUnder(patientId, request);
    return stays.of(Caller.of(request), patientId, number);
  }

  @GET
  @Path(PATIENT + "/trends")
  @Route(
      roles = {ADMINISTRATOR, CLINICIAN, INTEGRATION, AUDITOR},
      audit = AuditAction.READ)
  public JsonNode trends(
      @PathParam("patient") String patientId,
      @QueryParam("start") @DefaultValue("") String start,
      @QueryParam("end") @DefaultValue("") String end,
      @Context HttpServletRequest request) {
    auditUnder(patientId, request);
    return chart.trends(Caller.of(request), patientId, span(start, end));
  }

  @GET
  @Path(PATIENT + "/samples")
  @Route(
      roles = {ADMINISTRATOR, CLINICIAN, INTEGRATION, AUDITOR},
      audit = AuditAction.READ)
  public JsonNode samples(
      @PathParam("patient") String patientId,
      @QueryParam("device") @DefaultValue("") String deviceId,
      @QueryParam("signal") @DefaultValue("") String signal,
      @QueryParam("start") @DefaultValue("") String start,
      @QueryParam("end") @DefaultValue("") String end,
      @Context HttpServletRequest request) {
    auditUnder(patientId, request);
    return chart.samples(
        Caller.of(request),
        patientId,
        deviceId,
        Named.parse(Signal.class, signal),
        span(start, end));
  }

  @GET
  @Path(PATIENT + "/figures")
  @Route(
      roles = {ADMINISTRATOR, CLINICIAN, INTEGRATION, AUDITOR},
      audit = AuditAction.READ)
  public JsonNode figures(
      @PathParam("patient") String patientId,
      @QueryParam("result") @DefaultValue("") String resultId,
      @Context HttpServletRequest request) {
    auditUnder(patientId, request);
    return chart
        .figures(Caller.of(request), patientId, resultId)
        .orElseThrow(ErrorMapper::noSuchThing);
  }

  /** Called first, so that a request that is then refused is audited under its patient too. */
  private static void auditUnder(String patientId, HttpServletRequest request) {
    request.setAttribute(AuditRecorder.PATIENTS, Set.of(patientId));
  }

  private static Span span(String start, String end) {
    if (!Stream.of(start, end).allMatch(text -> text.matches("-?\\d{1,11}(\\.\\d{1,9})?"))) {
      throw new BadInputException("start and end must be given, in Unix seconds");
    }
    return new Span(Span.micros(Double.parseDouble(start)), Span.micros(Double.parseDouble(end)));
  }
}
