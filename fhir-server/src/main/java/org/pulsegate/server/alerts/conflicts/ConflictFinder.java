package org.pulsegate.server.alerts.conflicts;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.pulsegate.computation.alerts.Point;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.monitor.DeviceMeans;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.AdmissionRepository.BedStay;
import org.pulsegate.persistence.association.AdmissionRepository.Movement;
import org.pulsegate.persistence.association.ConflictRepository;
import org.pulsegate.persistence.association.ConflictRepository.CancelledVisit;
import org.pulsegate.persistence.association.ConflictRepository.LiveDevice;
import org.pulsegate.persistence.association.ConflictRepository.SlotRange;
import org.pulsegate.server.association.AttributedPeriod;
import org.pulsegate.server.config.StaySettings;
import org.pulsegate.server.fhir.format.Fhir;
import org.pulsegate.server.stay.Encounters;

/**
 * Finds the conflicts of all monitored patients, in a few statements however many there are. The
 * caller has a transaction.
 */
@ApplicationScoped
public class ConflictFinder {
  private static final long EVERY_NS = TimeUnit.SECONDS.toNanos(20);
  private static final int SHORTEST_SLOT_S = 60;

  /** A bed that has been empty for longer is simply empty. */
  private static final long CANCELLATION_MATTERS_US = 86_400 * Span.SECOND_US;

  /** A conflict, and what its gauge reads. */
  public record Measured(Conflict conflict, double value) {}

  @Inject private ConflictRepository repository;
  @Inject private Settings site;
  @Inject private StaySettings stays;

  private volatile long dueNs = System.nanoTime();

  /**
   * Returns all conflicts, or nothing if this node has looked lately. No answer is kept for the
   * meantime, since an old one would undo what another node has found since. The caller holds the
   * lock of the gauges.
   */
  public Optional<List<Measured>> findIfDue(long nowUs) {
    if (System.nanoTime() - dueNs < 0) {
      return Optional.empty();
    }
    dueNs = System.nanoTime() + EVERY_NS;
    List<MonitoredPatient> patients = patients(nowUs);
    List<Conflict> conflicts =
        Stream.concat(
                patients.stream().map(AdmissionConflicts::of).flatMap(List::stream),
                disagreements(patients, nowUs))
            .toList();
    Map<String, Long> sinceUs =
        repository.keep(
            conflicts.stream()
                .filter(one -> one.size() instanceof Conflict.Lasting)
                .map(Conflict::name)
                .toList(),
            nowUs);
    return Optional.of(
        conflicts.stream()
            .map(
                one -> new Measured(one, one.value(sinceUs.getOrDefault(one.name(), nowUs), nowUs)))
            .toList());
  }

  /** Says why a device's samples have no patient, and what to do. */
  public String whyUnassigned(AttributedPeriod now, long nowUs) {
    String bed = now.bed();
    return UnassignedCause.of(
        now, bed != null && repository.isEmptyByCancellation(bed, nowUs - CANCELLATION_MATTERS_US));
  }

  private List<MonitoredPatient> patients(long nowUs) {
    List<LiveDevice> live = repository.liveDevices(nowUs - Point.HOLD_US, nowUs);
    if (live.isEmpty()) {
      return List.of();
    }
    Set<String> ids = live.stream().map(LiveDevice::patientId).collect(Collectors.toSet());
    Map<String, List<Movement>> movements = repository.movements(ids);
    Map<String, List<BedStay>> bedStays = repository.bedStays(ids);
    Map<String, List<CancelledVisit>> cancelled = repository.cancelledVisits(ids);
    Map<String, List<CancelledVisit>> cancelledInBed = repository.cancelledArrivals(ids, nowUs);
    return live.stream()
        .collect(Collectors.groupingBy(device -> Map.entry(device.patientId(), device.simulated())))
        .values()
        .stream()
        .map(
            devices -> {
              String id = devices.get(0).patientId();
              List<Movement> own = movements.getOrDefault(id, List.of());
              return new MonitoredPatient(
                  devices,
                  own,
                  Encounters.of(own, bedStays.getOrDefault(id, List.of()), stays.gapUs()),
                  cancelled.getOrDefault(id, List.of()),
                  cancelledInBed.getOrDefault(id, List.of()),
                  nowUs);
            })
        .toList();
  }

  private Stream<Conflict> disagreements(List<MonitoredPatient> patients, long nowUs) {
    List<MonitoredPatient> several =
        patients.stream().filter(patient -> patient.devices().size() > 1).toList();
    if (several.isEmpty()) {
      return Stream.empty();
    }
    long slotUs = Math.max(SHORTEST_SLOT_S, site.whole(DeviceMeans.SUMMARY_S)) * Span.SECOND_US;
    Map<String, List<SlotRange>> ranges =
        repository.ranges(
            Fhir.QUANTITY,
            Disagreements.QUANTITIES,
            new Span(nowUs - Disagreements.LOOK_BACK_SLOTS * slotUs, nowUs),
            slotUs);
    return several.stream()
        .flatMap(
            patient ->
                Disagreements.of(
                    patient, ranges.getOrDefault(patient.id(), List.of()), nowUs / slotUs)
                    .stream());
  }
}
