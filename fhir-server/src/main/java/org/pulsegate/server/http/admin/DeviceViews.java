package org.pulsegate.server.http.admin;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.time.Instant;
import java.util.Comparator;
import java.util.Map;
import java.util.Optional;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.AssignmentRepository;
import org.pulsegate.persistence.association.DeviceSession;
import org.pulsegate.persistence.association.DeviceSessionRepository;
import org.pulsegate.persistence.fhir.ResourceRepository;
import org.pulsegate.persistence.operations.WardQueries;
import org.pulsegate.persistence.samples.DeviceHealthRepository;
import org.pulsegate.server.association.AttributedPeriod;
import org.pulsegate.server.association.AttributionService;
import org.pulsegate.server.fhir.format.Json;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** The state of each device, and the patients to whom its samples have been attributed. */
@ApplicationScoped
@Transactional
class DeviceViews {
  /** An agent reports every 10 s. */
  private static final long AGENT_SILENT_US = 35 * Span.SECOND_US;

  private static final long QUALITY_FRESH_US = 120 * Span.SECOND_US;
  private static final Span ALWAYS = new Span(Long.MIN_VALUE, Long.MAX_VALUE);
  private static final int MOST_SESSIONS = 200;

  @Inject private WardQueries ward;
  @Inject private DeviceSessionRepository deviceSessions;
  @Inject private AssignmentRepository assignments;
  @Inject private AttributionService attributions;
  @Inject private DeviceHealthRepository health;
  @Inject private ResourceRepository resources;

  ObjectNode all() {
    ObjectNode view = Json.object();
    ArrayNode list = view.putArray("devices");
    Map<String, Integer> usable = ward.usablePercent(Span.micros(Instant.now()) - QUALITY_FRESH_US);
    deviceSessions
        .liveDevices()
        .forEach(id -> list.add(summary(id).put("usablePercent", usable.get(id))));
    return view;
  }

  Optional<ObjectNode> one(String id) {
    if (!resources.exists("Device", id)) {
      return Optional.empty();
    }
    ObjectNode view = summary(id);
    ArrayNode periods = view.putArray("periods");
    for (DeviceSession session :
        deviceSessions.of(id, ALWAYS, MOST_SESSIONS).stream()
            .sorted(Comparator.comparingLong(one -> one.span().startUs()))
            .toList()) {
      attributions
          .periods(session)
          .forEach(
              period ->
                  putAttribution(
                          periods
                              .addObject()
                              .put("start", AdminJson.time(period.span().startUs()))
                              .put("end", AdminJson.time(period.span().endUs())),
                          period)
                      .put("senderNamed", session.patientId())
                      .put("serial", session.serial())
                      .put("firmware", session.firmware())
                      .put("simulated", session.isSimulated()));
    }
    ArrayNode made = view.putArray("assignments");
    assignments
        .of(id, ALWAYS)
        .forEach(
            one ->
                made.addObject()
                    .put("start", AdminJson.time(one.span().startUs()))
                    .put("end", AdminJson.time(one.span().endUs()))
                    .put("kind", one.kind().id())
                    .put("target", one.target())
                    .put("made", AdminJson.time(one.madeUs()))
                    .put("madeBy", one.madeBy())
                    .put("reason", one.reason()));
    return Optional.of(view);
  }

  private ObjectNode summary(String id) {
    ObjectNode view = putAttribution(Json.object().put("id", id), attributions.current(id));
    view.put(
        "lastSample",
        deviceSessions
            .latest(id, Long.MAX_VALUE)
            .map(last -> AdminJson.time(last.span().endUs()))
            .orElse(null));
    health
        .of(id)
        .ifPresent(
            report -> {
              ObjectNode agent =
                  view.putObject("agent").put("reported", AdminJson.time(report.timeUs()));
              report
                  .lines()
                  .lines()
                  .map(line -> line.split("=", 2))
                  .filter(pair -> pair.length == 2)
                  .forEach(
                      pair -> {
                        if (pair[1].matches("-?\\d{1,18}")) {
                          agent.put(pair[0], Long.parseLong(pair[1]));
                        } else {
                          agent.put(pair[0], pair[1]);
                        }
                      });
              if (Span.micros(Instant.now()) - report.timeUs() > AGENT_SILENT_US) {
                agent.put("state", "agent-silent");
              }
            });
    return view;
  }

  private static ObjectNode putAttribution(ObjectNode view, AttributedPeriod period) {
    return view.put("patient", period.patientId())
        .put("bed", period.bed())
        .put("basis", period.basis().id());
  }
}
