package org.pulsegate.server.alerts.conflicts;

import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.pulsegate.adapters.ingest.Bed;
import org.pulsegate.computation.alerts.Series;
import org.pulsegate.persistence.association.AdmissionRepository.Kind;
import org.pulsegate.persistence.association.ConflictRepository.CancelledVisit;
import org.pulsegate.persistence.association.ConflictRepository.LiveDevice;
import org.pulsegate.persistence.association.MovementRules;
import org.pulsegate.server.stay.Encounters;

/** Decides where a monitored patient's admissions conflict with each other or with the devices. */
final class AdmissionConflicts {
  private AdmissionConflicts() {}

  static List<Conflict> of(MonitoredPatient patient) {
    return Stream.of(
            overlap(patient).stream(),
            cancelled(patient).stream(),
            reverted(patient).stream(),
            misplaced(patient).stream())
        .flatMap(found -> found)
        .toList();
  }

  /** A visit with no bed, such as to a clinic, does not conflict with one that has a bed. */
  private static Optional<Conflict> overlap(MonitoredPatient patient) {
    Encounters encounters = patient.encounters();
    boolean decided = encounters.at(patient.nowUs()).isPresent();
    List<String> rivals =
        decided ? encounters.withBedAt(patient.nowUs()) : encounters.openAt(patient.nowUs());
    if (rivals.size() < 2) {
      return Optional.empty();
    }
    return Optional.of(
        lasting(
            Series.OVERLAP,
            patient,
            patient.devices(),
            "",
            rivals.stream().map(id -> "Encounter/" + id).collect(Collectors.joining(" and "))
                + " are open at once",
            (decided ? "Results go to the one that has the bed now." : "Results name no encounter.")
                + " Have admissions discharge or cancel the visit that is over."));
  }

  /**
   * A device that named only the bed has lost its patient. These are the ones that name the
   * patient.
   */
  private static Optional<Conflict> cancelled(MonitoredPatient patient) {
    if (patient.cancelled().isEmpty() || isReplaced(patient.cancelled().get(0), patient)) {
      return Optional.empty();
    }
    CancelledVisit visit = patient.cancelled().get(0);
    List<LiveDevice> unconfirmed = unconfirmed(patient, visit).toList();
    if (unconfirmed.isEmpty()) {
      return Optional.empty();
    }
    return Optional.of(
        lasting(
            Series.CANCELLED,
            patient,
            unconfirmed,
            visit.encounterId(),
            "the admission of Encounter/%s was cancelled, and samples for its patient still come from %s"
                .formatted(visit.encounterId(), listed(unconfirmed)),
            "The samples stay with this patient. Check who is on the device. Then enter the"
                + " admission again, or assign the device to the right patient."));
  }

  /**
   * A cancellation gives a bed back to whoever the admissions had in it before. That patient may
   * have left without a message, so the bed alone no longer shows whose the samples are.
   */
  private static Optional<Conflict> reverted(MonitoredPatient patient) {
    if (patient.cancelledInBed().isEmpty()) {
      return Optional.empty();
    }
    CancelledVisit arrival = patient.cancelledInBed().get(0);
    List<LiveDevice> byBed =
        unconfirmed(patient, arrival)
            .filter(device -> !device.namesPatient() && device.assignedUs() == 0)
            .filter(device -> device.bed() != null && isSameBed(bed(device), arrival.bed()))
            .toList();
    if (byBed.isEmpty()) {
      return Optional.empty();
    }
    // The alert is in this patient's record, so it does not name the other.
    return Optional.of(
        lasting(
            Series.CANCELLED,
            patient,
            byBed,
            arrival.bed(),
            "another patient's arrival in %s was cancelled, so the samples of %s have gone back to the bed's earlier patient"
                .formatted(arrival.bed(), listed(byBed)),
            "Check who is on the device. Then assign it to this patient, or enter the other's"
                + " admission or transfer again."));
  }

  /**
   * The devices that a cancellation casts doubt on. A person who has named the patient since has
   * answered the question, and an old cancellation does not raise it.
   */
  private static Stream<LiveDevice> unconfirmed(MonitoredPatient patient, CancelledVisit visit) {
    long untilUs = visit.cancelledUs() + patient.encounters().leadInUs();
    return patient.devices().stream()
        .filter(device -> device.assignedUs() < visit.cancelledUs())
        .filter(device -> device.span().startUs() <= untilUs);
  }

  /**
   * Whether another visit accounts for the monitoring. An old one that was never closed does not
   * stand in for a bed.
   */
  private static boolean isReplaced(CancelledVisit visit, MonitoredPatient patient) {
    List<String> open = patient.encounters().openAt(patient.nowUs());
    long leadInUs = patient.encounters().leadInUs();
    return patient.admittedBed().isPresent()
        || (visit.bed().isEmpty() && !open.isEmpty())
        || patient.movements().stream()
            .filter(move -> !move.cancelled() && move.kind() != Kind.DISCHARGE)
            .anyMatch(
                move ->
                    move.timeUs()
                        >= visit.admittedUs() - (open.contains(move.encounterId()) ? leadInUs : 0));
  }

  private static List<Conflict> misplaced(MonitoredPatient patient) {
    // A person who names the patient overrules the sender's bed, and a monitor that travels with
    // its patient goes on naming theirs.
    List<LiveDevice> placed =
        patient.devices().stream()
            .filter(device -> device.bed() != null && device.assignedUs() == 0)
            .filter(
                device ->
                    !MovementRules.isAwayFrom(bed(device), patient.movements(), patient.nowUs()))
            .toList();
    String admitted = patient.admittedBed().orElse(null);
    if (admitted == null) {
      return apart(placed).stream().toList();
    }
    return placed.stream()
        .filter(device -> !isSameBed(bed(device), admitted))
        .map(
            device ->
                lasting(
                    Series.MISPLACED,
                    patient,
                    List.of(device),
                    device.deviceId() + " " + bed(device),
                    "Device/%s reports from %s, and the admissions have its patient in %s"
                        .formatted(device.deviceId(), bed(device), admitted),
                    "Check who is on the device. Then enter the transfer, correct the device's bed,"
                        + " or assign it to the right patient."))
        .toList();
  }

  /** With no admission to go by, it is not known which of the devices is wrong. */
  private static Optional<Conflict> apart(List<LiveDevice> placed) {
    // After a transfer the old monitor has stopped, so it lasts only as long as both beds send.
    OptionalLong bothUntilUs =
        placed.stream()
            .flatMapToLong(
                one ->
                    placed.stream()
                        .filter(other -> !isSameBed(bed(one), bed(other)))
                        .mapToLong(other -> Math.min(one.span().endUs(), other.span().endUs())))
            .max();
    if (bothUntilUs.isEmpty()) {
      return Optional.empty();
    }
    return Optional.of(
        new Conflict(
            Series.MISPLACED,
            placed.get(0),
            placed.get(0).bed(),
            "",
            new Conflict.Lasting(bothUntilUs.getAsLong()),
            "one patient's devices report from different beds: " + listed(placed),
            "Check who is on each. Then correct the bed of the one that was moved, or assign it to"
                + " the right patient."));
  }

  private static Conflict lasting(
      Series gauge,
      MonitoredPatient patient,
      List<LiveDevice> devices,
      String detail,
      String finding,
      String advice) {
    long untilUs = devices.stream().mapToLong(device -> device.span().endUs()).max().orElseThrow();
    return new Conflict(
        gauge,
        devices.get(0),
        patient.bedOf(devices.get(0)),
        detail,
        new Conflict.Lasting(untilUs),
        finding,
        advice);
  }

  /** A name with no facility may be of any. */
  private static boolean isSameBed(String one, String other) {
    Bed first = Bed.parse(one);
    Bed second = Bed.parse(other);
    return first.within(second.facility()).equals(second.within(first.facility()));
  }

  private static String bed(LiveDevice placed) {
    return Objects.requireNonNull(placed.bed());
  }

  private static String listed(List<LiveDevice> devices) {
    return devices.stream()
        .map(
            device ->
                "Device/" + device.deviceId() + (device.bed() == null ? "" : " in " + device.bed()))
        .collect(Collectors.joining(" and "));
  }
}
