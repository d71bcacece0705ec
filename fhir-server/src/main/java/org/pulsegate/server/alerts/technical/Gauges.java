package org.pulsegate.server.alerts.technical;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Reference;
import org.pulsegate.computation.alerts.Clause;
import org.pulsegate.computation.alerts.Point;
import org.pulsegate.computation.alerts.Rule;
import org.pulsegate.computation.alerts.Series;
import org.pulsegate.computation.signal.DeviceCode;
import org.pulsegate.computation.signal.Sha256;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.alerts.AlertRepository;
import org.pulsegate.persistence.association.ConflictRepository;
import org.pulsegate.persistence.delivery.DestinationRepository;
import org.pulsegate.persistence.delivery.Outbox;
import org.pulsegate.persistence.hl7.Hl7MessageRepository;
import org.pulsegate.server.alerts.AlertKey;
import org.pulsegate.server.alerts.conflicts.Conflict;

/** Turns the state of the system into readings of its gauges, and decides which of them alert. */
final class Gauges {
  private static final int MOST_REFUSAL_ALERTS = 20;

  /**
   * A gauge's value for one thing that it measures.
   *
   * @param rules all that apply to the thing, on any series
   * @param thing tells it from the others in the alert's key, and so is stored
   * @param text names it in the alert's message
   * @param describe gives a new alert its subject or focus
   */
  record Reading(
      List<Rule> rules,
      Series gauge,
      double value,
      String thing,
      String text,
      Consumer<Observation> describe) {
    boolean exceeds(Rule rule, boolean active) {
      Clause clause = rule.clauses().get(0);
      return clause.series().equals(gauge) && clause.holds(value, active);
    }

    /** Adds sentences to the message. They are asked for only when an alert begins. */
    Reading advised(Supplier<String> advice) {
      return new Reading(
          rules,
          gauge,
          value,
          thing,
          text,
          describe.andThen(
              alert -> alert.getCode().setText(alert.getCode().getText() + ". " + advice.get())));
    }
  }

  /** A reading that is beyond a rule's limit. */
  record Breach(Rule rule, Reading reading) {
    AlertKey key() {
      return AlertKey.gauge(rule, reading.thing());
    }
  }

  /** The alerts to raise, and the active ones to end. */
  record Changes(List<Breach> begun, Set<AlertKey> ended) {}

  private Gauges() {}

  /** An active alert ends unless some reading still supports it. */
  static Changes compare(List<Reading> readings, Set<AlertKey> active) {
    List<Breach> begun = new ArrayList<>();
    Set<AlertKey> unsupported = new HashSet<>(active);
    for (Reading reading : readings) {
      for (Rule rule : reading.rules()) {
        AlertKey key = AlertKey.gauge(rule, reading.thing());
        if (reading.exceeds(rule, unsupported.contains(key)) && !unsupported.remove(key)) {
          begun.add(new Breach(rule, reading));
        }
      }
    }
    return new Changes(begun, unsupported);
  }

  static Reading unassigned(List<Rule> rules, AlertRepository.Unassigned device, long nowUs) {
    DeviceSubject subject = new DeviceSubject(device.deviceId(), null, device.simulated());
    // A spot check has almost no length, so the time since it arrived counts too.
    double seconds = Math.max(device.span().lengthS(), Span.seconds(nowUs - device.arrivedUs()));
    return new Reading(
        rules,
        Series.UNASSIGNED,
        Math.floor(seconds),
        subject.device(),
        subject.device(),
        subject::describe);
  }

  static Reading conflict(List<Rule> rules, Conflict conflict, double value) {
    ConflictRepository.LiveDevice device = conflict.device();
    DeviceSubject subject =
        new DeviceSubject(device.deviceId(), device.patientId(), device.simulated());
    return new Reading(
            rules, conflict.gauge(), value, conflict.name(), conflict.finding(), subject::describe)
        .advised(conflict::advice);
  }

  /** The lag is our time less the device's. */
  static Reading wrongClock(List<Rule> rules, DeviceSubject subject, long lagUs) {
    return new Reading(
        rules,
        Series.CLOCK_ERROR,
        Math.floor(Math.abs(Span.seconds(lagUs))),
        subject.thing(),
        "the clock of " + subject.device() + " is " + (lagUs > 0 ? "behind" : "ahead of") + " ours",
        subject::describe);
  }

  /**
   * Gives one reading for each sender and reason. Reasons that differ only in their quotations and
   * numbers count as one.
   *
   * @param refused newest first
   */
  static List<Reading> refusals(List<Rule> rules, List<Hl7MessageRepository.Summary> refused) {
    Map<String, List<Hl7MessageRepository.Summary>> kinds =
        refused.stream()
            .collect(Collectors.groupingBy(Gauges::kind, LinkedHashMap::new, Collectors.toList()));
    return kinds.entrySet().stream()
        .limit(MOST_REFUSAL_ALERTS)
        .map(
            kind ->
                new Reading(
                    rules,
                    Series.REFUSED,
                    kind.getValue().size(),
                    kind.getKey(),
                    refusalText(kind.getValue().get(0)),
                    alert -> {}))
        .toList();
  }

  /** Gives the age of a destination's oldest waiting event, and the number that are parked. */
  static List<Reading> queue(List<Rule> rules, Outbox.Depth depth, long nowUs) {
    String id = depth.destinationId();
    Consumer<Observation> focus =
        alert ->
            alert.addFocus(
                depth.kind() == DestinationRepository.Kind.ROUTE
                    ? new Reference().setDisplay(id)
                    : new Reference(id));
    // A WebSocket's events wait whenever its page is closed, which is no fault.
    double ageS =
        depth.waiting() == 0 || depth.kind() == DestinationRepository.Kind.WEBSOCKET
            ? 0
            : Math.floor(Span.seconds(nowUs - depth.oldestUs()));
    return List.of(
        new Reading(rules, Series.QUEUE_AGE, ageS, id, id, focus),
        new Reading(rules, Series.PARKED, (double) depth.parked(), id, id, focus));
  }

  static List<Point> evidence(long nowUs, double value) {
    return List.of(new Point(nowUs, nowUs, value, "", false));
  }

  private static String kind(Hl7MessageRepository.Summary message) {
    return Sha256.hex(
        message.sender()
            + " "
            + String.valueOf(message.reason()).replaceAll("'[^']*'|\\S*\\d\\S*", ""));
  }

  private static String refusalText(Hl7MessageRepository.Summary message) {
    return "HL7 message %d from '%s' was refused: %s"
        .formatted(
            message.id(),
            DeviceCode.plain(message.sender()),
            DeviceCode.plain(String.valueOf(message.reason())));
  }
}
