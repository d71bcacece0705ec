package org.pulsegate.server.http.admin;

import static org.pulsegate.server.identity.Role.ADMINISTRATOR;
import static org.pulsegate.server.identity.Role.AUDITOR;
import static org.pulsegate.server.identity.Role.CLINICIAN;
import static org.pulsegate.server.identity.Role.INTEGRATION;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.PathParam;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.core.Context;
import java.io.IOException;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.pulsegate.adapters.ingest.Bed;
import org.pulsegate.adapters.ingest.Ids;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.DeviceCode;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.Assignment;
import org.pulsegate.server.association.AssignmentPreview;
import org.pulsegate.server.association.AssignmentService;
import org.pulsegate.server.audit.AuditAction;
import org.pulsegate.server.config.Hl7Settings;
import org.pulsegate.server.derivation.WorkerPool;
import org.pulsegate.server.http.core.ErrorMapper;
import org.pulsegate.server.http.core.Route;
import org.pulsegate.server.identity.Caller;
import tools.jackson.databind.JsonNode;

/** Lists devices, and assigns one to a patient or a bed. docs/association.md has the fields. */
@Path("/api/devices")
@Produces(AdminJson.MEDIA_TYPE)
@ApplicationScoped
public class DevicesResource {
  private static final String DEVICE = "{device:[A-Za-z0-9-]{1,64}}";
  private static final List<String> FIELDS =
      List.of("patient", "bed", "nobody", "automatic", "start", "end", "correction", "reason");

  private record Requested(Assignment assignment, boolean correction) {}

  @Inject private Hl7Settings hl7;
  @Inject private DeviceViews views;
  @Inject private AssignmentService assignments;
  @Inject private AssignmentPreview preview;
  @Inject private WorkerPool workers;

  @GET
  @Route(
      roles = {ADMINISTRATOR, CLINICIAN, INTEGRATION, AUDITOR},
      audit = AuditAction.READ,
      trailingSlash = true,
      consoleKey = "devices")
  public JsonNode list() {
    return views.all();
  }

  @GET
  @Path(DEVICE)
  @Route(
      roles = {ADMINISTRATOR, CLINICIAN, INTEGRATION, AUDITOR},
      audit = AuditAction.READ,
      covers = "/api/devices/[^/]+")
  public JsonNode show(@PathParam("device") String deviceId) {
    return views.one(deviceId).orElseThrow(ErrorMapper::noSuchThing);
  }

  @POST
  @Path(DEVICE + "/associations")
  @Route(
      roles = {ADMINISTRATOR, CLINICIAN, INTEGRATION},
      covers = "/api/devices/[^/]+/associations",
      consoleKey = "associate")
  public JsonNode assign(@PathParam("device") String deviceId, @Context HttpServletRequest request)
      throws IOException {
    Requested requested = read(deviceId, request);
    assignments.assign(requested.assignment(), requested.correction(), Caller.of(request));
    workers.wake();
    return show(deviceId);
  }

  @POST
  @Path(DEVICE + "/associations/preview")
  @Route(
      roles = {ADMINISTRATOR, CLINICIAN, INTEGRATION},
      audit = AuditAction.READ,
      covers = "/api/devices/[^/]+/associations/preview")
  public JsonNode preview(@PathParam("device") String deviceId, @Context HttpServletRequest request)
      throws IOException {
    Requested requested = read(deviceId, request);
    return PreviewViews.of(preview.of(requested.assignment(), requested.correction()));
  }

  private Requested read(String deviceId, HttpServletRequest request) throws IOException {
    JsonNode body = AdminJson.body(request, FIELDS);
    Optional<Span> recording = assignments.recording(deviceId);
    Assignment assignment = assignment(deviceId, body, recording, Caller.of(request));
    // Handing a device over from now on takes no samples from the patient who had it.
    boolean handover = !body.hasNonNull("start") && recording.isEmpty();
    return new Requested(assignment, handover || body.path("correction").asBoolean(false));
  }

  private Assignment assignment(
      String deviceId, JsonNode body, Optional<Span> recording, Caller by) {
    List<Assignment.Kind> kinds =
        Stream.of(Assignment.Kind.values())
            .filter(kind -> body.hasNonNull(kind.id()) && body.path(kind.id()).asBoolean(true))
            .toList();
    if (Stream.of("patient", "bed", "start", "end", "reason")
            .anyMatch(field -> body.hasNonNull(field) && !body.path(field).isString())
        || Stream.of("nobody", "automatic", "correction")
            .anyMatch(field -> body.hasNonNull(field) && !body.path(field).isBoolean())) {
      throw new BadInputException(
          "nobody, automatic and correction are true or false, and the other fields are strings");
    }
    if (kinds.size() != 1) {
      throw new BadInputException("give exactly one of patient, bed, nobody and automatic");
    }
    String target =
        switch (kinds.get(0)) {
          case PATIENT ->
              Ids.patient(body.path("patient").asString().replaceFirst("^Patient/", ""));
          case BED -> Objects.requireNonNull(hl7.name(Bed.parse(body.path("bed").asString())));
          default -> "";
        };
    long nowUs = Span.micros(Instant.now().truncatedTo(ChronoUnit.MILLIS));
    Span span =
        new Span(
            AdminJson.micros(body, "start", recording.map(Span::startUs).orElse(nowUs)),
            AdminJson.micros(body, "end", recording.map(Span::endUs).orElse(Long.MAX_VALUE)));
    if (span.endUs() <= span.startUs()) {
      throw new BadInputException(
          "the end must come after the start, which is now unless it is given");
    }
    return new Assignment(
        deviceId,
        span,
        kinds.get(0),
        target,
        nowUs,
        by.name(),
        DeviceCode.plain(body.path("reason").asString("")));
  }
}
