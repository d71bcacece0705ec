package org.pulsegate.server.association;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.AdmissionRepository;
import org.pulsegate.persistence.association.Assignment;
import org.pulsegate.persistence.association.AssignmentRepository;
import org.pulsegate.persistence.association.DeviceSession;
import org.pulsegate.persistence.association.DeviceSessionRepository;
import org.pulsegate.persistence.fhir.ResourceRepository;
import org.pulsegate.server.audit.AuditAction;
import org.pulsegate.server.audit.AuditRecorder;
import org.pulsegate.server.identity.Caller;

/** Stores a person's statement of whose a device is, and applies it. */
@ApplicationScoped
public class AssignmentService {
  private static final Span ALWAYS = new Span(Long.MIN_VALUE / 2, Long.MAX_VALUE);

  @Inject private DeviceSessionRepository deviceSessions;
  @Inject private AssignmentRepository assignments;
  @Inject private AttributionService attributions;
  @Inject private AttributionLoader loader;
  @Inject private ResourceRepository resources;
  @Inject private AdmissionRepository admissions;
  @Inject private AuditRecorder audit;

  /** Makes an assignment. Unless it is a correction, it may take no time away from a patient. */
  @Transactional
  public void assign(Assignment wanted, boolean correction, Caller by) {
    String deviceId = wanted.deviceId();
    deviceSessions.lockAll();
    check(wanted);
    List<DeviceSession> touched = deviceSessions.of(deviceId, wanted.span(), Integer.MAX_VALUE);
    Map<DeviceSession, List<AttributedPeriod>> before = new LinkedHashMap<>();
    touched.forEach(session -> before.put(session, attributions.periods(session)));
    // An earlier assignment counts even for a time in which the device has sent nothing.
    DeviceSession emptySession = new DeviceSession(deviceId, wanted.span(), null, null, false);
    before.put(emptySession, loader.periods(emptySession, wanted.span()));
    assignments.add(wanted);
    audit(wanted, before.values(), by);
    if (!correction) {
      before.forEach(
          (session, periods) ->
              AttributionChanges.refuseLosses(
                  periods, attributions.periods(session), deviceId, admissions::survivor));
    }
    attributions.reconcile(touched);
    attributions.publishPlace(deviceId);
  }

  /** The span of a recording, if the device is one. */
  @Transactional
  public Optional<Span> recording(String deviceId) {
    return deviceSessions.of(deviceId, ALWAYS, 1).stream()
        .filter(DeviceSession::isRecording)
        .map(DeviceSession::span)
        .findFirst();
  }

  void check(Assignment wanted) {
    String deviceId = wanted.deviceId();
    if (!resources.exists("Device", deviceId) || deviceId.contains(".")) {
      throw new BadInputException(
          "Device/" + deviceId + " has neither sent samples nor been reported by an agent");
    }
    if (wanted.kind() == Assignment.Kind.PATIENT && !resources.exists("Patient", wanted.target())) {
      throw new BadInputException("Patient/" + wanted.target() + " does not exist");
    }
    if (deviceSessions.of(deviceId, ALWAYS, 1).stream()
        .anyMatch(
            one -> one.isRecording() && !wanted.span().hull(one.span()).equals(wanted.span()))) {
      throw new BadInputException(
          "a recording is one patient's as a whole; give no start and no end");
    }
  }

  /**
   * Records the assignment for the patient whom it names, and for all who had the device in its
   * span.
   */
  private void audit(Assignment wanted, Collection<List<AttributedPeriod>> before, Caller by) {
    Set<String> patients =
        Stream.concat(
                before.stream()
                    .flatMap(List::stream)
                    .filter(old -> old.span().overlaps(wanted.span()))
                    .map(AttributedPeriod::patientId)
                    .filter(Objects::nonNull),
                Stream.of(wanted.target())
                    .filter(target -> wanted.kind() == Assignment.Kind.PATIENT))
            .collect(Collectors.toSet());
    audit.record(
        by,
        List.of(
            new AuditRecorder.Entry(
                AuditAction.ASSOCIATION,
                200,
                patients,
                "Device/" + wanted.deviceId(),
                "",
                "%s %s from %s%s: %s"
                    .formatted(
                        wanted.kind().id(),
                        wanted.target(),
                        Span.instant(wanted.span().startUs()),
                        wanted.span().endUs() == Long.MAX_VALUE
                            ? ""
                            : " to " + Span.instant(wanted.span().endUs()),
                        wanted.reason()))));
  }
}
