package org.pulsegate.server.alerts.conflicts;

import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.AdmissionRepository.BedStay;
import org.pulsegate.persistence.association.AdmissionRepository.Movement;
import org.pulsegate.persistence.association.ConflictRepository.CancelledVisit;
import org.pulsegate.persistence.association.ConflictRepository.LiveDevice;
import org.pulsegate.server.stay.Encounters;

/**
 * A patient with live devices, and what the admissions say of them.
 *
 * @param devices at least one, by their id, and either all simulated or all real
 * @param movements earliest first
 * @param cancelled the last to be cancelled first
 * @param cancelledInBed other patients' arrivals in this one's bed, the last to be cancelled first
 */
record MonitoredPatient(
    List<LiveDevice> devices,
    List<Movement> movements,
    Encounters encounters,
    List<CancelledVisit> cancelled,
    List<CancelledVisit> cancelledInBed,
    long nowUs) {
  String id() {
    return devices.get(0).patientId();
  }

  /** The bed that the admissions have for the patient now. */
  Optional<String> admittedBed() {
    return encounters.bedStays().stream()
        .filter(stay -> stay.span().overlaps(new Span(nowUs, nowUs + 1)))
        .map(BedStay::bed)
        .findFirst();
  }

  /** Where a device is, or else the patient. */
  @Nullable String bedOf(LiveDevice device) {
    return device.bed() != null ? device.bed() : admittedBed().orElse(null);
  }
}
