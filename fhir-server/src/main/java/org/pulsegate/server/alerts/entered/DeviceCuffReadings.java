package org.pulsegate.server.alerts.entered;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.pulsegate.computation.alerts.Point;
import org.pulsegate.computation.alerts.Rule;
import org.pulsegate.computation.analysis.Ticks;
import org.pulsegate.computation.signal.Entry;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.alerts.AlertRepository;
import org.pulsegate.persistence.alerts.CuffQueue.Reading;
import org.pulsegate.persistence.association.Association;
import org.pulsegate.persistence.association.AssociationRepository;
import org.pulsegate.persistence.derivation.DerivationLog;
import org.pulsegate.persistence.samples.ChunkRepository;
import org.pulsegate.server.alerts.AlertKey;

/**
 * Reads what the cuffs of a patient's live devices have measured, and the alerts that those devices
 * have.
 */
@ApplicationScoped
class DeviceCuffReadings {
  /**
   * The devices, their readings and their alerts from some time on.
   *
   * @param devices earliest first
   * @param unwatched the readings that have not been evaluated yet
   */
  record Known(
      List<Association> devices,
      List<Reading> readings,
      List<Reading> unwatched,
      List<AlertRepository.Row> alerts) {
    /**
     * Returns the alerts that a rule has raised on the devices' cuffs, except those that page
     * nobody.
     */
    List<AlertRepository.Row> alertsBy(Rule rule) {
      return alerts.stream()
          .filter(row -> AlertKey.of(row).equals(AlertKey.deviceCuff(rule)))
          .filter(row -> row.audience() != AlertRepository.Audience.NOBODY)
          .toList();
    }
  }

  @Inject private AssociationRepository associations;
  @Inject private ChunkRepository chunks;
  @Inject private DerivationLog derivations;
  @Inject private AlertRepository alerts;

  Known of(String patientId, long fromUs) {
    Known known =
        new Known(new ArrayList<>(), new ArrayList<>(), new ArrayList<>(), new ArrayList<>());
    for (Association one : associations.of(patientId, new Span(fromUs, Long.MAX_VALUE))) {
      if (associations.isRecording(one.id())) {
        continue;
      }
      known.devices().add(one);
      List<Reading> readings =
          readings(one, new Span(Math.max(fromUs, one.span().startUs()), one.span().endUs()));
      known.readings().addAll(readings);
      // Progress is read before the alerts, so a reading that is evaluated in between either
      // counts as unwatched or has its alert.
      DerivationLog.Coverage standing = derivations.coverage(one.id());
      long watchedUs =
          Math.min(
              standing.changedUs(),
              one.span().startUs() + Ticks.span(standing.nextTick()).startUs());
      readings.stream().filter(late -> late.timeUs() >= watchedUs).forEach(known.unwatched()::add);
      known.alerts().addAll(alerts.of(one.id(), fromUs));
    }
    return known;
  }

  private List<Reading> readings(Association association, Span span) {
    Map<Long, Double> diastolic = values(association, Signal.CUFF_DIASTOLIC, span);
    Map<Long, Double> mean = values(association, Signal.CUFF_MEAN, span);
    return values(association, Signal.CUFF_SYSTOLIC, span).entrySet().stream()
        .map(
            systolic ->
                new Reading(
                    systolic.getKey(),
                    systolic.getValue(),
                    diastolic.getOrDefault(systolic.getKey(), Double.NaN),
                    mean.getOrDefault(systolic.getKey(), Double.NaN),
                    ""))
        .filter(reading -> Entry.Cuff.isPossible(reading.systolic(), reading.diastolic()))
        .toList();
  }

  private Map<Long, Double> values(Association association, Signal signal, Span span) {
    return Point.of(
            chunks.read(association.deviceId(), signal, span).stream()
                .flatMap(chunk -> chunk.within(span).stream())
                .toList())
        .stream()
        .collect(Collectors.toMap(Point::timeUs, Point::value, (first, second) -> first));
  }
}
