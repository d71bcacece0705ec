package org.pulsegate.server.http.admin;

import jakarta.inject.Inject;
import jakarta.servlet.annotation.WebServlet;
import jakarta.servlet.http.HttpServletRequest;
import java.io.IOException;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.pulsegate.adapters.ingest.Bed;
import org.pulsegate.adapters.ingest.Ids;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.DeviceCode;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.Assignment;
import org.pulsegate.server.association.AssignmentPreview;
import org.pulsegate.server.association.AssignmentService;
import org.pulsegate.server.config.Hl7Settings;
import org.pulsegate.server.derivation.WorkerPool;
import org.pulsegate.server.http.core.JsonServlet;
import org.pulsegate.server.identity.Caller;
import tools.jackson.databind.JsonNode;

/** Lists devices, and associates one with a patient. docs/association.md has the fields. */
@WebServlet("/api/devices/*")
public class DevicesServlet extends JsonServlet {
  private static final long serialVersionUID = 1L;
  private static final Pattern ONE = Pattern.compile("GET /([A-Za-z0-9-]{1,64})");
  private static final Pattern ASSOCIATE =
      Pattern.compile("POST /([A-Za-z0-9-]{1,64})/associations(/preview)?");
  private static final List<String> FIELDS =
      List.of("patient", "bed", "nobody", "automatic", "start", "end", "correction", "reason");

  @Inject private transient Hl7Settings hl7;
  @Inject private transient DeviceViews views;
  @Inject private transient AssignmentService assigner;
  @Inject private transient AssignmentPreview preview;
  @Inject private transient WorkerPool workers;

  @Override
  protected Optional<? extends JsonNode> answer(String route, HttpServletRequest request)
      throws IOException {
    Matcher associate = ASSOCIATE.matcher(route);
    if (associate.matches()) {
      String deviceId = associate.group(1);
      JsonNode body = body(request, FIELDS);
      Optional<Span> recording = assigner.recording(deviceId);
      Assignment wanted = assignment(deviceId, body, recording, Caller.of(request));
      // Handing a device over from now on takes nothing from the patient who had it.
      boolean handover = !body.hasNonNull("start") && recording.isEmpty();
      boolean correction = handover || body.path("correction").asBoolean(false);
      if (associate.group(2) != null) {
        return Optional.of(PreviewViews.of(preview.of(wanted, correction)));
      }
      assigner.assign(wanted, correction, Caller.of(request));
      workers.wake();
      return views.one(deviceId);
    }
    Matcher one = ONE.matcher(route);
    return one.matches()
        ? views.one(one.group(1))
        : route.equals("GET /") ? Optional.of(views.all()) : Optional.empty();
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
            micros(body, "start", recording.map(Span::startUs).orElse(nowUs)),
            micros(body, "end", recording.map(Span::endUs).orElse(Long.MAX_VALUE)));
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
