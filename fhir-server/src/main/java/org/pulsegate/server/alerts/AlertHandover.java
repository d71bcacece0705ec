package org.pulsegate.server.alerts;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Observation;
import org.pulsegate.computation.alerts.Clause;
import org.pulsegate.computation.alerts.Point;
import org.pulsegate.computation.alerts.Rule;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.alerts.AlertRepository;
import org.pulsegate.persistence.alerts.AlertRepository.Audience;
import org.pulsegate.persistence.alerts.AlertRepository.Row;
import org.pulsegate.persistence.association.AdmissionRepository;
import org.pulsegate.persistence.association.Association;
import org.pulsegate.persistence.association.AssociationRepository;
import org.pulsegate.persistence.db.DatabaseClock;
import org.pulsegate.persistence.samples.DeviceClockRepository;
import org.pulsegate.server.fhir.mapping.AlertMapper;
import org.pulsegate.server.stay.StayService;
import org.pulsegate.server.store.ResourceRegistrar;

/**
 * Carries an active alert on at another of the patient's devices, when the one that raised it has
 * left, has fallen silent or has lost its sensor.
 */
@ApplicationScoped
public class AlertHandover {
  @Inject private AlertRepository alerts;
  @Inject private AssociationRepository associations;
  @Inject private AdmissionRepository admissions;
  @Inject private DeviceClockRepository clocks;
  @Inject private StayService stays;
  @Inject private RuleResolver ruleResolver;
  @Inject private SourceReader sources;
  @Inject private AlertService alertService;
  @Inject private DatabaseClock clock;

  /**
   * Hands an alert over if the time has come. Returns false if it is still this association's to
   * settle. The caller holds the lock of the association's alerts.
   *
   * @param quietUs for how long nothing has come from the device
   * @param gone whether the device has left the patient
   */
  public boolean handOver(Association association, Row row, long quietUs, boolean gone) {
    AlertKey key = AlertKey.of(row);
    if (!key.canBeShared() || row.audience() != Audience.SUBSCRIBERS) {
      return false;
    }
    List<Association> others = others(association);
    Optional<Rule> rule =
        others.isEmpty() ? Optional.empty() : ruleResolver.of(association).continuing(key);
    if (rule.isEmpty()) {
      return false;
    }
    long lagUs = clocks.lagUs(association.id());
    HandoverPolicy policy =
        new HandoverPolicy(
            lastValue(association, rule.get())
                .map(
                    point ->
                        new Point(
                            point.timeUs() + lagUs,
                            point.sinceUs() + lagUs,
                            point.value(),
                            "",
                            false)),
            association.span().endUs() + lagUs,
            quietUs,
            gone);
    boolean transferred =
        quietUs > 0 && wasTransferred(association.patientId(), policy.sentUntilUs());
    for (Association next : others) {
      long nextLagUs = clocks.lagUs(next.id());
      if (policy.yieldsTo(next.span().shifted(nextLagUs), transferred)
          && (quietUs == 0 || alerts.isCaughtUp(association.id()))
          && takesOver(
              association,
              row,
              next,
              Math.max(policy.knownUntilUs(), row.startUs() + lagUs) - nextLagUs)) {
        return true;
      }
    }
    return false;
  }

  /**
   * Whether an alert whose device has left waits for the next one, because a transfer is under way.
   */
  public boolean awaitsNextDevice(Association association, Row row) {
    long leftUs = association.span().endUs() + clocks.lagUs(association.id());
    long sinceUs = clock.nowUs() - Math.max(leftUs, association.arrivedUs());
    AlertKey key = AlertKey.of(row);
    return key.canBeShared()
        && row.audience() == Audience.SUBSCRIBERS
        && ruleResolver.of(association).continuing(key).isPresent()
        && ((sinceUs < ruleResolver.transferGapUs()
                && wasTransferred(association.patientId(), leftUs))
            // A device that has just begun may have yet to give its first value.
            || (sinceUs < HandoverPolicy.LEAST_PATIENCE_US
                && others(association).stream()
                    .anyMatch(
                        next ->
                            !next.isClosed()
                                && next.span().startUs()
                                    > leftUs - HandoverPolicy.LEAST_PATIENCE_US)));
  }

  private boolean takesOver(Association association, Row row, Association next, long afterUs) {
    Rule rule = ruleResolver.of(next).continuing(AlertKey.of(row)).orElse(null);
    if (rule == null || next.span().endUs() <= afterUs) {
      return false;
    }
    long latestUs = afterUs + Math.max(ruleResolver.transferGapUs(), Point.HOLD_US);
    List<Source> first = valued(next, rule, new Span(afterUs + 1, latestUs));
    if (first.isEmpty()) {
      boolean resumed =
          next.span().endUs() > latestUs
              && lastValue(next, rule).filter(point -> point.timeUs() >= latestUs).isPresent()
              && stays.of(association).has(next.id());
      if (resumed) {
        endByBreak(association, row);
      }
      return resumed;
    }
    // The lock is only tried, since the other device's worker may be waiting for this one's.
    if (!stays.of(association).has(next.id()) || !alerts.tryLock(next.id())) {
      return false;
    }
    long fromUs =
        first.stream().mapToLong(source -> source.points().get(0).timeUs()).max().orElseThrow();
    long ownUs = fromUs + clocks.lagUs(next.id()) - clocks.lagUs(association.id());
    if (sources.isStale(association, rule, row.startUs(), ownUs, ruleResolver.transferGapUs())) {
      endByBreak(association, row);
      return true;
    }
    boolean cuff =
        first.stream()
            .anyMatch(
                source ->
                    source.series().quantity() == Quantity.BLOOD_PRESSURE
                        && source.points().get(0).sinceUs() == Point.ALONE
                        && source.signal() != source.series().numeric().orElse(null));
    AlertKey key = cuff ? AlertKey.deviceCuff(rule) : AlertKey.of(rule);
    if (alerts.of(next.id(), fromUs).stream().map(AlertKey::of).noneMatch(key::equals)) {
      Observation alone =
          AlertMapper.of(
              ResourceRegistrar.resultContext(next), AlertMapper.of(rule, List.of(), ""));
      first.forEach(source -> source.cite(alone, source.points().get(0), fromUs, 0));
      alertService.carryOn(row, next, key, fromUs, alone);
      alerts.watch(next.id(), fromUs, 0);
    }
    long endUs = Math.min(association.span().endUs(), fromUs);
    alertService.change(row.ended(endUs, association.span().endUs()), endUs, alert -> {});
    return true;
  }

  private void endByBreak(Association association, Row row) {
    alertService.end(
        row,
        association.span().endUs(),
        "It ended with a long break in monitoring, not by a normal reading.");
  }

  /** The patient's other live devices since about this one's last samples, the latest first. */
  private List<Association> others(Association association) {
    return associations
        .of(
            association.patientId(),
            new Span(
                Math.min(association.span().endUs(), association.arrivedUs()) - Point.HOLD_US,
                Long.MAX_VALUE))
        .stream()
        .filter(
            one ->
                one.id() != association.id()
                    && one.isSimulated() == association.isSimulated()
                    && !associations.isRecording(one.id()))
        .sorted(Comparator.comparingLong(Association::arrivedUs).reversed())
        .toList();
  }

  /**
   * The last value of the series that has gone longest without one. The last few seconds usually
   * have it.
   */
  private Optional<Point> lastValue(Association association, Rule rule) {
    long endUs = association.span().endUs();
    return Stream.of(SharingPolicy.SLACK_US, Point.HOLD_US)
        .map(backUs -> sources.of(association, new Span(endUs - backUs, endUs)))
        .map(
            reading ->
                rule.clauses().stream()
                    .map(
                        clause ->
                            withValues(reading, rule, clause)
                                .flatMap(source -> source.points().stream())
                                .max(Comparator.comparingLong(Point::timeUs)))
                    .toList())
        .filter(latest -> latest.stream().allMatch(Optional::isPresent))
        .findFirst()
        .flatMap(
            latest ->
                latest.stream()
                    .flatMap(Optional::stream)
                    .min(Comparator.comparingLong(Point::timeUs)));
  }

  /** A source for each of a rule's clauses, or none at all if any has no value in a span. */
  private List<Source> valued(Association association, Rule rule, Span span) {
    SourceReader.Reading reading = sources.of(association, span);
    List<Source> found =
        rule.clauses().stream()
            .flatMap(clause -> withValues(reading, rule, clause).limit(1))
            .toList();
    return found.size() == rule.clauses().size() ? found : List.of();
  }

  private static Stream<Source> withValues(SourceReader.Reading reading, Rule rule, Clause clause) {
    return reading.sources(rule, clause.series()).stream()
        .map(
            source ->
                source.with(
                    source.points().stream()
                        .filter(point -> !Double.isNaN(point.value()))
                        .toList()))
        .filter(source -> !source.points().isEmpty());
  }

  /**
   * Whether the patient's last movement took them elsewhere in the hospital, at about a time or
   * since.
   */
  private boolean wasTransferred(String patientId, long timeUs) {
    long nowUs = clock.nowUs();
    return admissions.movements(patientId).stream()
        .filter(move -> !move.cancelled() && move.timeUs() <= nowUs + SharingPolicy.SLACK_US)
        .reduce((earlier, later) -> later)
        .filter(
            move -> move.kind() == AdmissionRepository.Kind.TRANSFER || move.kind().isTracking())
        .filter(move -> move.timeUs() >= timeUs - ruleResolver.transferGapUs())
        .isPresent();
  }
}
