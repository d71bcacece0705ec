package org.pulsegate.server.alerts;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Reference;
import org.pulsegate.computation.alerts.Clause;
import org.pulsegate.computation.alerts.Point;
import org.pulsegate.computation.alerts.Rule;
import org.pulsegate.computation.alerts.Series;
import org.pulsegate.computation.alerts.Spell;
import org.pulsegate.computation.signal.DeviceCode;
import org.pulsegate.computation.signal.Sha256;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.alerts.AlertRepository;
import org.pulsegate.persistence.association.Association;
import org.pulsegate.persistence.association.AssociationRepository;
import org.pulsegate.persistence.db.DatabaseClock;
import org.pulsegate.persistence.delivery.DestinationRepository;
import org.pulsegate.persistence.delivery.Outbox;
import org.pulsegate.persistence.hl7.Hl7MessageRepository;
import org.pulsegate.persistence.samples.DeviceClockRepository;
import org.pulsegate.server.association.AttributedPeriod;
import org.pulsegate.server.association.AttributionService;
import org.pulsegate.server.fhir.format.Fhir;
import org.pulsegate.server.fhir.mapping.AlertMapper;
import org.pulsegate.server.store.ResourceRegistrar;
import org.pulsegate.server.support.IngestUptime;

/**
 * Raises and ends the alerts that no sample sets off: silence, a missing patient, a wrong clock,
 * refused messages, and deliveries that are stuck.
 */
@ApplicationScoped
public class TechnicalAlertMonitor {
  /** After this long without a batch, no more of a backlog is expected. */
  private static final long QUIET_US = 15 * Span.SECOND_US;

  /** A silence that nobody was told of in a day is a device that has been put away. */
  private static final long LONGEST_SILENCE_US = 86_400 * Span.SECOND_US;

  private static final long SHORTEST_SILENCE_US = 2 * Span.SECOND_US;

  /** How late a silence can be told whose limit was lowered during it. */
  private static final double LONGEST_REST_S = 10;

  /** An active episode that is not known to be old after this long is told, in case it is not. */
  private static final long LONGEST_UNDECIDED_US = 60 * Span.SECOND_US;

  private static final long REFUSALS_COUNT_US = 900 * Span.SECOND_US;
  private static final int MOST_REFUSALS = 1000;
  private static final int MOST_REFUSAL_ALERTS = 20;

  private static final String SILENT = " silent since ";

  @Inject private AlertRepository alerts;
  @Inject private AssociationRepository associations;
  @Inject private AttributionService attributions;
  @Inject private DeviceClockRepository clocks;
  @Inject private DeviceClockMonitor clockMonitor;
  @Inject private Hl7MessageRepository messages;
  @Inject private UnwatchedDeviceFinder unwatched;
  @Inject private Outbox outbox;
  @Inject private RuleResolver ruleResolver;
  @Inject private AlertService log;
  @Inject private DatabaseClock clock;
  @Inject private IngestUptime uptime;

  /**
   * The associations whose silence cannot reach a limit yet, such as a gateway's between messages.
   */
  private final Map<Long, Long> restingUntilNs = new ConcurrentHashMap<>();

  /** Gives the associations to look at. One node at a time does this. */
  @Transactional
  public Set<Long> system() {
    long nowUs = clock.nowUs();
    uptime.sinceUs(nowUs);
    clockMonitor.forgetIdle(nowUs);
    if (!alerts.tryLockGauges()) {
      return Set.of();
    }
    alerts.lock(null);
    restingUntilNs.values().removeIf(untilNs -> System.nanoTime() - untilNs >= 0);
    List<AlertRepository.Row> open = alerts.open();
    Map<String, AlertRepository.Row> stale =
        open.stream()
            .filter(row -> row.associationId() == null && !CuffAlertEvaluator.owns(row))
            .collect(
                Collectors.toMap(
                    AlertRepository.Row::track, row -> row, (one, other) -> one, HashMap::new));
    for (AlertRepository.Unassigned device : alerts.unassigned(nowUs - Point.HOLD_US)) {
      AttributedPeriod now = attributions.present(device.deviceId());
      gauge(
          now.patientId() == null ? ruleResolver.of(now.bed()) : List.of(),
          Series.UNASSIGNED,
          // A spot check is short, and waits for its patient all the same.
          Math.floor(Math.max(device.span().lengthS(), Span.seconds(nowUs - device.arrivedUs()))),
          "Device/" + device.deviceId(),
          stale,
          nowUs,
          alert ->
              Fhir.labelled(AlertMapper.on(device.deviceId(), alert), device.simulated())
                  .setSubject(new Reference("Device/" + device.deviceId())));
    }
    clocks.all().forEach(lag -> wrongClock(lag, stale, nowUs));
    for (UnwatchedDeviceFinder.Finding found : unwatched.findings(nowUs)) {
      gauge(
          found.rules(),
          found.gauge(),
          found.seconds(),
          found.key(),
          found.text(),
          stale,
          nowUs,
          found::describe);
    }
    List<Rule> rules = ruleResolver.of((String) null);
    refusals(rules, stale, nowUs);
    for (Outbox.Depth depth : outbox.depths()) {
      Consumer<Observation> focus =
          alert ->
              alert.addFocus(
                  depth.kind() == DestinationRepository.Kind.ROUTE
                      ? new Reference().setDisplay(depth.outlet())
                      : new Reference(depth.outlet()));
      // A WebSocket's events wait whenever its page is closed, which is no fault.
      gauge(
          rules,
          Series.QUEUE_AGE,
          depth.waiting() == 0 || depth.kind() == DestinationRepository.Kind.WEBSOCKET
              ? 0
              : Math.floor(Span.seconds(nowUs - depth.oldestUs())),
          depth.outlet(),
          stale,
          nowUs,
          focus);
      gauge(rules, Series.PARKED, (double) depth.parked(), depth.outlet(), stale, nowUs, focus);
    }
    stale.values().forEach(row -> log.change(row.ended(nowUs, nowUs), nowUs, alert -> {}));
    return Stream.concat(
            open.stream().map(AlertRepository.Row::associationId).filter(Objects::nonNull),
            alerts
                .silent(new Span(nowUs - LONGEST_SILENCE_US, nowUs - SHORTEST_SILENCE_US))
                .stream()
                .filter(id -> !restingUntilNs.containsKey(id)))
        .collect(Collectors.toSet());
  }

  /** A transaction of its own, so that none of its new samples wait long. */
  @Transactional
  public void inspect(long associationId) {
    if (!alerts.tryLock(associationId)) {
      return;
    }
    long nowUs = clock.nowUs();
    Association association = associations.get(associationId);
    // While this server was down, agents could not send.
    long upSinceUs = uptime.sinceUs(nowUs);
    long quietUs = nowUs - Math.max(association.arrivedUs(), upSinceUs);
    // A device that is replaying another patient's time is not silent.
    AlertRepository.Heard heard =
        quietUs > SHORTEST_SILENCE_US
            ? alerts.heard(association)
            : new AlertRepository.Heard(association.arrivedUs(), true);
    long heardUs = Math.max(heard.arrivedUs(), association.arrivedUs());
    long silenceUs = nowUs - Math.max(heardUs, upSinceUs);
    boolean gone =
        association.isClosed()
            || (quietUs > SHORTEST_SILENCE_US
                && !association
                    .patientId()
                    .equals(attributions.present(association.deviceId()).patientId())
                // By a slow clock, the samples have yet to reach the change of patient.
                && clocks.lagUs(associationId) <= 0);
    List<Rule> rules = ruleResolver.of(association);
    for (AlertRepository.Row row :
        association.isRetired()
            ? List.<AlertRepository.Row>of()
            : alerts.of(associationId, Spell.OPEN)) {
      if (row.track().contains(SILENT) && (gone || !row.track().endsWith(SILENT + heardUs))) {
        log.change(row.ended(nowUs, nowUs), nowUs, alert -> {});
      } else if (isSwitchedOff(row, rules, association)) {
        log.end(row, association.span().endUs(), "It ended because its rule was switched off.");
      } else if (gone && alerts.isCaughtUp(associationId)) {
        log.abandon(row, association);
      } else if (row.audience() == AlertRepository.Audience.UNDECIDED
          && ((quietUs > QUIET_US && alerts.isCaughtUp(associationId))
              || nowUs - alerts.foundUs(row.id()) > LONGEST_UNDECIDED_US)) {
        // No data has come to end it, so it is still active.
        log.change(row, nowUs, alert -> {});
      }
    }
    if (!gone) {
      if (heard.newest()) {
        raiseSilence(association, rules, heardUs, silenceUs, nowUs);
      }
      double restS =
          rules.stream()
              .map(rule -> rule.clauses().get(0))
              .filter(clause -> clause.series().equals(Series.SILENCE))
              .mapToDouble(clause -> clause.limit() - Span.seconds(silenceUs))
              .reduce(LONGEST_REST_S, Math::min);
      restingUntilNs.put(associationId, System.nanoTime() + 1000 * Span.micros(restS));
    }
  }

  private boolean isSwitchedOff(
      AlertRepository.Row row, List<Rule> rules, Association association) {
    return row.track().startsWith(DeviceAlarmForwarder.TRACK)
        ? !DeviceAlarmForwarder.isOurs(row.track())
            && ruleResolver.isOff(DeviceAlarmForwarder.RULE, association)
        : rules.stream().noneMatch(rule -> (row.track() + " ").startsWith(rule.track() + " "));
  }

  /** It is about the device's patient, if it has one, so that whoever follows them hears of it. */
  private void wrongClock(
      DeviceClockRepository.Lag lag, Map<String, AlertRepository.Row> stale, long nowUs) {
    AttributedPeriod now = attributions.present(lag.deviceId());
    String patientId = now.patientId();
    String device = "Device/" + lag.deviceId();
    String subject = patientId == null ? device : "Patient/" + patientId;
    gauge(
        patientId == null ? ruleResolver.of(now.bed()) : ruleResolver.of(patientId, now.bed()),
        Series.CLOCK_ERROR,
        Math.floor(Math.abs(Span.seconds(lag.lagUs()))),
        device + " " + subject,
        "the clock of " + device + " is " + (lag.lagUs() > 0 ? "behind" : "ahead of") + " ours",
        stale,
        nowUs,
        alert ->
            Fhir.labelled(AlertMapper.on(lag.deviceId(), alert), lag.simulated())
                .setSubject(new Reference(subject)));
  }

  /** One alert for each sender and reason. Reasons that differ only in what they quote are one. */
  private void refusals(List<Rule> rules, Map<String, AlertRepository.Row> stale, long nowUs) {
    Map<String, List<Hl7MessageRepository.Summary>> kinds =
        messages.refusedSince(nowUs - REFUSALS_COUNT_US, MOST_REFUSALS).stream()
            .collect(
                Collectors.groupingBy(
                    one ->
                        Sha256.hex(
                            one.sender()
                                + " "
                                + String.valueOf(one.reason())
                                    .replaceAll("'[^']*'|\\S*\\d\\S*", "")),
                    LinkedHashMap::new,
                    Collectors.toList()));
    kinds.entrySet().stream()
        .limit(MOST_REFUSAL_ALERTS)
        .forEach(
            kind -> {
              Hl7MessageRepository.Summary last = kind.getValue().get(0);
              gauge(
                  rules,
                  Series.REFUSED,
                  kind.getValue().size(),
                  kind.getKey(),
                  "HL7 message %d from '%s' was refused: %s"
                      .formatted(
                          last.id(),
                          DeviceCode.plain(last.sender()),
                          DeviceCode.plain(String.valueOf(last.reason()))),
                  stale,
                  nowUs,
                  alert -> {});
            });
  }

  private void raiseSilence(
      Association association, List<Rule> rules, long heardUs, long silenceUs, long nowUs) {
    long associationId = association.id();
    for (Rule rule : rules) {
      String track = rule.track() + SILENT + heardUs;
      double silenceS = Math.floor(Span.seconds(silenceUs));
      if (rule.clauses().get(0).series().equals(Series.SILENCE)
          && rule.clauses().get(0).holds(silenceS, false)
          && alerts.of(associationId, heardUs).stream()
              .noneMatch(row -> row.track().equals(track))) {
        log.raise(
            associationId,
            track,
            new Spell(
                Math.min(association.span().endUs() - 1, heardUs),
                Spell.OPEN,
                Spell.OPEN,
                List.of()),
            AlertMapper.of(
                ResourceRegistrar.attribution(association),
                AlertMapper.of(
                    rule, evidence(nowUs, silenceS), "Device/" + association.deviceId())),
            nowUs);
      }
    }
  }

  private void gauge(
      List<Rule> rules,
      Series gauge,
      double value,
      String about,
      Map<String, AlertRepository.Row> stale,
      long nowUs,
      Consumer<Observation> describe) {
    gauge(rules, gauge, value, about, about, stale, nowUs, describe);
  }

  /**
   * Raises the rules on a gauge that hold, and takes those that still do from the stale.
   *
   * @param key tells this from the other things that the gauge measures
   */
  private void gauge(
      List<Rule> rules,
      Series gauge,
      double value,
      String key,
      String about,
      Map<String, AlertRepository.Row> stale,
      long nowUs,
      Consumer<Observation> describe) {
    for (Rule rule : rules) {
      Clause clause = rule.clauses().get(0);
      String track = rule.track() + " " + key;
      if (clause.series().equals(gauge)
          && clause.holds(value, stale.containsKey(track))
          && stale.remove(track) == null) {
        Observation alert = AlertMapper.of(rule, evidence(nowUs, value), about);
        describe.accept(alert);
        log.raise(null, track, new Spell(nowUs, Spell.OPEN, Spell.OPEN, List.of()), alert, nowUs);
      }
    }
  }

  private static List<Point> evidence(long nowUs, double value) {
    return List.of(new Point(nowUs, nowUs, value, "", false));
  }
}
