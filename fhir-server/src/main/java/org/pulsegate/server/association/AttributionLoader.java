package org.pulsegate.server.association;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.AdmissionRepository;
import org.pulsegate.persistence.association.AdmissionRepository.BedStay;
import org.pulsegate.persistence.association.AdmissionRepository.Movement;
import org.pulsegate.persistence.association.Assignment;
import org.pulsegate.persistence.association.AssignmentRepository;
import org.pulsegate.persistence.association.DeviceSession;
import org.pulsegate.persistence.association.DeviceSessionRepository;

/** Applies {@link AttributionRules} to the facts in the database. */
@ApplicationScoped
class AttributionLoader {
  @Inject private AssignmentRepository assignments;
  @Inject private AdmissionRepository admissions;
  @Inject private DeviceSessionRepository deviceSessions;

  /** Cuts a span into periods, as if the session covered all of it. */
  List<AttributedPeriod> periods(DeviceSession session, Span span) {
    return periods(session, span, List.of());
  }

  /** Does the same as if some further assignments had just been made. */
  List<AttributedPeriod> periods(DeviceSession session, Span span, List<Assignment> supposed) {
    String deviceId = session.deviceId();
    List<Assignment> made =
        Stream.concat(supposed.stream(), assignments.of(deviceId, span).stream()).toList();
    return AttributionRules.periods(session, span, new StoredFacts(deviceId, span, made));
  }

  /** Reads each fact when it is first asked for, and only once. */
  private final class StoredFacts implements AttributionFacts {
    private final String deviceId;
    private final Span span;
    private final List<Assignment> made;
    private final Map<String, List<BedStay>> beds = new HashMap<>();
    private final Map<String, List<BedStay>> rooms = new HashMap<>();
    private final Map<String, List<Movement>> movements = new HashMap<>();
    private final Map<String, String> survivors = new HashMap<>();
    private final Map<Long, Optional<String>> namedBeds = new HashMap<>();

    StoredFacts(String deviceId, Span span, List<Assignment> made) {
      this.deviceId = deviceId;
      this.span = span;
      this.made = made;
    }

    @Override
    public List<Assignment> assignments() {
      return made;
    }

    @Override
    public List<BedStay> staysInBed(String bed) {
      return beds.computeIfAbsent(bed, key -> admissions.inBed(key, span));
    }

    @Override
    public List<BedStay> staysInRoom(String place) {
      return rooms.computeIfAbsent(place, key -> admissions.inRoom(key, span));
    }

    @Override
    public List<Movement> movements(String patientId) {
      return movements.computeIfAbsent(patientId, admissions::movements);
    }

    @Override
    public String survivor(String patientId) {
      return survivors.computeIfAbsent(patientId, admissions::survivor);
    }

    @Override
    public Optional<String> bedNamedAt(long timeUs) {
      return namedBeds.computeIfAbsent(
          timeUs, key -> deviceSessions.latest(deviceId, key + 1).map(DeviceSession::bed));
    }
  }
}
