package org.pulsegate.server.alerts.technical;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import org.hl7.fhir.r4.model.Observation;
import org.pulsegate.computation.alerts.Point;
import org.pulsegate.computation.alerts.Rule;
import org.pulsegate.computation.alerts.Spell;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.alerts.AlertRepository;
import org.pulsegate.persistence.delivery.Outbox;
import org.pulsegate.persistence.hl7.Hl7MessageRepository;
import org.pulsegate.persistence.samples.DeviceClockRepository;
import org.pulsegate.server.alerts.AlertKey;
import org.pulsegate.server.alerts.AlertService;
import org.pulsegate.server.alerts.RuleResolver;
import org.pulsegate.server.alerts.conflicts.Conflict;
import org.pulsegate.server.alerts.conflicts.ConflictFinder;
import org.pulsegate.server.association.AttributedPeriod;
import org.pulsegate.server.association.AttributionService;
import org.pulsegate.server.fhir.mapping.AlertMapper;

/**
 * Reads the system's gauges, and raises and ends their alerts: a missing patient, a wrong clock,
 * unwatched numbers, conflicts, refused messages and stuck deliveries. These alerts have no
 * association.
 */
@ApplicationScoped
class GaugeMonitor {
  private static final long REFUSALS_WINDOW_US = 900 * Span.SECOND_US;
  private static final int MOST_REFUSALS = 1000;

  @Inject private AlertRepository alerts;
  @Inject private AttributionService attributions;
  @Inject private DeviceClockRepository clocks;
  @Inject private Hl7MessageRepository messages;
  @Inject private UnwatchedDeviceFinder unwatched;
  @Inject private ConflictFinder conflictFinder;
  @Inject private Outbox outbox;
  @Inject private RuleResolver ruleResolver;
  @Inject private AlertService alertService;

  /**
   * The caller holds the lock of the alerts that have no association.
   *
   * @param open all active alerts, of any kind
   */
  void check(List<AlertRepository.Row> open, long nowUs) {
    Optional<List<ConflictFinder.Measured>> conflicts = conflictFinder.findIfDue(nowUs);
    Map<AlertKey, AlertRepository.Row> active =
        open.stream()
            .filter(row -> row.associationId() == null && AlertKey.of(row).patientId().isEmpty())
            // Conflicts are looked for less often, and their alerts stand in between.
            .filter(row -> conflicts.isPresent() || !Conflict.raised(AlertKey.of(row)))
            .collect(Collectors.toMap(AlertKey::of, row -> row, (first, second) -> first));
    List<Gauges.Reading> readings = read(nowUs);
    conflicts.orElse(List.of()).forEach(found -> readings.add(reading(found)));
    Gauges.Changes changes = Gauges.compare(readings, active.keySet());
    changes.begun().forEach(breach -> raise(breach, nowUs));
    active.forEach(
        (key, row) -> {
          if (changes.ended().contains(key)) {
            alertService.change(row.ended(nowUs, nowUs), nowUs, alert -> {});
          }
        });
  }

  private List<Gauges.Reading> read(long nowUs) {
    List<Gauges.Reading> readings = new ArrayList<>();
    for (AlertRepository.Unassigned device : alerts.unassigned(nowUs - Point.HOLD_US)) {
      AttributedPeriod now = attributions.current(device.deviceId());
      if (now.patientId() == null) {
        readings.add(
            Gauges.unassigned(ruleResolver.of(null, now.bed()).rules(), device, nowUs)
                .advised(() -> conflictFinder.whyUnassigned(now, nowUs)));
      }
    }
    for (DeviceClockRepository.Lag lag : clocks.all()) {
      AttributedPeriod now = attributions.current(lag.deviceId());
      readings.add(
          Gauges.wrongClock(
              ruleResolver.of(now.patientId(), now.bed()).rules(),
              new DeviceSubject(lag.deviceId(), now.patientId(), lag.simulated()),
              lag.lagUs()));
    }
    readings.addAll(unwatched.readings(nowUs));
    List<Rule> siteRules = ruleResolver.of(null, null).rules();
    readings.addAll(
        Gauges.refusals(
            siteRules, messages.refusedSince(nowUs - REFUSALS_WINDOW_US, MOST_REFUSALS)));
    outbox.depths().forEach(depth -> readings.addAll(Gauges.queue(siteRules, depth, nowUs)));
    return readings;
  }

  private Gauges.Reading reading(ConflictFinder.Measured found) {
    Conflict conflict = found.conflict();
    return Gauges.conflict(
        ruleResolver.of(conflict.device().patientId(), conflict.bed()).rules(),
        conflict,
        found.value());
  }

  private void raise(Gauges.Breach breach, long nowUs) {
    Gauges.Reading reading = breach.reading();
    Observation alert =
        AlertMapper.of(breach.rule(), Gauges.evidence(nowUs, reading.value()), reading.text());
    reading.describe().accept(alert);
    alertService.raise(
        null, breach.key(), new Spell(nowUs, Spell.OPEN, Spell.OPEN, List.of()), alert, nowUs);
  }
}
