package org.pulsegate.server.alerts;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import org.pulsegate.computation.alerts.Clause;
import org.pulsegate.computation.alerts.Point;
import org.pulsegate.computation.alerts.Rule;
import org.pulsegate.computation.alerts.Rules;
import org.pulsegate.computation.alerts.Series;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.Signal;

/** The rules that apply to one patient on one ward, and the path on which each is evaluated. */
public record RuleSet(Settings site, List<Rule> rules, boolean deviceAlarmsOff) {
  /** The rule name under which a device's own alarms are published and switched off. */
  private static final String DEVICE_ALARM = "device-alarm";

  /**
   * The rules for one device. Rules on the system's gauges are on neither path.
   *
   * @param readings evaluated on the device's own numbers, as soon as they are stored
   * @param results evaluated as results are derived
   * @param joint those that another source's values may complete, whichever path they are on
   * @param signals what the device has sent, which decided the split
   */
  record Paths(List<Rule> readings, List<Rule> results, List<Rule> joint, Set<Signal> signals) {
    /** Whether some new readings of the device meet a clause of a joint rule. */
    boolean feedsJointRule(Function<Signal, List<Point>> fresh) {
      return joint.stream()
          .flatMap(rule -> rule.clauses().stream())
          .anyMatch(
              clause ->
                  PulseFallback.sources(clause.series())
                      .flatMap(DeviceReadings::signals)
                      .filter(signals::contains)
                      .flatMap(signal -> fresh.apply(signal).stream())
                      .anyMatch(point -> mayMeet(clause, point)));
    }
  }

  /** The ward is empty if it is not known. */
  public static RuleSet of(Settings site, String ward, Map<String, String> patientSettings) {
    return new RuleSet(
        site,
        Rules.of(site, ward, patientSettings),
        Rules.isOff(DEVICE_ALARM, site, ward, patientSettings));
  }

  Paths paths(Set<Signal> signals) {
    boolean pulseOnly = !signals.contains(Signal.HEART_RATE) && !signals.contains(Signal.ECG);
    List<Rule> readings = new ArrayList<>();
    List<Rule> results = new ArrayList<>();
    for (Rule given : rules) {
      for (Rule rule : bySource(pulseOnly ? PulseFallback.onPulse(given) : given)) {
        if (isSentByDevice(rule, signals)) {
          readings.add(rule);
        } else if (Rules.appliesToResults(rule, site)) {
          results.add(rule);
        }
      }
    }
    return new Paths(readings, results, rules.stream().filter(RuleSet::isJoint).toList(), signals);
  }

  /**
   * Whether a rule asks only for values, which any source can give. A missing value is one
   * sensor's.
   */
  public static boolean isOnValues(Rule rule) {
    return rule.clauses().stream()
        .noneMatch(clause -> clause.series().isGauge() || clause.test() == Clause.Test.ABSENT);
  }

  /** Whether a rule joins quantities, which may come from different sources. */
  public static boolean isJoint(Rule rule) {
    return isOnValues(rule)
        && rule.clauses().stream().map(clause -> clause.series().quantity()).distinct().count() > 1;
  }

  /** Any value may be part of a trend. */
  public static boolean mayMeet(Clause clause, Point point) {
    return !Double.isNaN(point.value())
        && (clause.windowUs() > 0 || clause.holds(point.value(), false));
  }

  /** The rule behind a key, unless it has been switched off. */
  Optional<Rule> ruleOf(AlertKey key) {
    return rules.stream().filter(key::isRaisedBy).findFirst();
  }

  /**
   * Whether two keys mean the same for the patient. The rule pulse-rate stands in for heart-rate,
   * but a site may have given their sides another order.
   */
  boolean meanTheSame(AlertKey one, AlertKey other) {
    if (one.withoutPatient().equals(other.withoutPatient())) {
      return true;
    }
    return Stream.of(one, other)
            .map(AlertKey::ruleName)
            .sorted()
            .toList()
            .equals(List.of(PulseFallback.HEART_RATE.name(), PulseFallback.PULSE_RATE.name()))
        && isLow(one).isPresent()
        && isLow(one).equals(isLow(other));
  }

  /**
   * The rule under which another device would show the same. An alert on a missing value has none.
   */
  Optional<Rule> continuing(AlertKey key) {
    return rules.stream()
        .filter(rule -> isOnValues(rule) && meanTheSame(key, AlertKey.of(rule)))
        .findFirst();
  }

  private Optional<Boolean> isLow(AlertKey key) {
    return ruleOf(key).stream()
        .flatMap(rule -> rule.clauses().stream())
        .map(Clause::test)
        .filter(test -> test.isLow() || test.isHigh())
        .findFirst()
        .map(Clause.Test::isLow);
  }

  /** The agent's own alarms cannot be switched off along with the device's. */
  public boolean isSwitchedOff(AlertKey key) {
    return key.isDeviceAlarm()
        ? deviceAlarmsOff && !key.isAgentAlarm()
        : rules.stream().noneMatch(key::isRaisedBy);
  }

  /** A rule on blood pressure follows the arterial line and the device's cuff separately. */
  private static List<Rule> bySource(Rule rule) {
    Series first = rule.clauses().get(0).series();
    if (first.isGauge()) {
      return first.equals(Series.CALIBRATION_AGE) ? List.of(rule) : List.of();
    }
    return rule.clauses().stream()
            .anyMatch(clause -> clause.series().quantity() == Quantity.BLOOD_PRESSURE)
        ? List.of(rule, rule.with(AlertKey.deviceCuff(rule).text(), series -> series))
        : List.of(rule);
  }

  /** A trend is always evaluated on results. */
  private static boolean isSentByDevice(Rule rule, Set<Signal> signals) {
    return rule.clauses().stream()
        .allMatch(
            clause ->
                clause.windowUs() == 0
                    && DeviceReadings.signal(rule, clause.series())
                        .filter(signals::contains)
                        .isPresent());
  }
}
