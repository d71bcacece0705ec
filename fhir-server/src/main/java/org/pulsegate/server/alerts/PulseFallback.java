package org.pulsegate.server.alerts;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.Stream;
import org.pulsegate.computation.alerts.Clause;
import org.pulsegate.computation.alerts.Point;
import org.pulsegate.computation.alerts.Rule;
import org.pulsegate.computation.alerts.Series;
import org.pulsegate.computation.alerts.Spell;
import org.pulsegate.computation.alerts.Walk;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.Span;

/** Puts the oximeter's pulse rate in the place of a heart rate that does not come. */
final class PulseFallback {
  static final Series HEART_RATE = new Series(Quantity.HEART_RATE.id());
  static final Series PULSE_RATE = new Series(Quantity.PULSE_RATE.id());

  private static final long LEAST_WAIT_US = 5 * Span.SECOND_US;

  private PulseFallback() {}

  /** As {@link Walk#changes}, with the pulse standing in among the given values. */
  static List<Spell> changes(
      Rule rule, BiFunction<Series, Long, List<Point>> values, long fromUs, List<Spell> known) {
    return Walk.changes(
        rule,
        (series, sinceUs) -> points(rule, series, one -> values.apply(one, sinceUs)),
        series -> freshPoints(rule, series, one -> values.apply(one, fromUs)),
        fromUs,
        known);
  }

  /** As {@link Walk#mayBegin}, with the pulse standing in among the given values. */
  static boolean mayBegin(Rule rule, Function<Series, List<Point>> fresh) {
    return Walk.mayBegin(rule, series -> freshPoints(rule, series, fresh));
  }

  /**
   * A pulse that precedes the first new heart rate does not show that the heart rate is present.
   * The last one, which lies in the history, may have said that the leads are off. A rule that
   * waits for that therefore sees only the missing values, and its other clauses decide.
   */
  private static List<Point> freshPoints(
      Rule rule, Series series, Function<Series, List<Point>> fresh) {
    if (!series.equals(HEART_RATE) || !waitsForMissingHeartRate(rule)) {
      return points(rule, series, fresh);
    }
    List<Point> rates = fresh.apply(HEART_RATE);
    List<Point> points =
        points(rule, series, one -> one.equals(HEART_RATE) ? rates : fresh.apply(one));
    boolean pulseFirst = rates.isEmpty() || points.get(0).timeUs() < rates.get(0).timeUs();
    return pulseFirst
        ? points.stream().filter(point -> Double.isNaN(point.value())).toList()
        : points;
  }

  private static boolean waitsForMissingHeartRate(Rule rule) {
    return rule.clauses().stream()
        .anyMatch(
            clause -> clause.series().equals(HEART_RATE) && clause.test() == Clause.Test.ABSENT);
  }

  /** Returns a series' points, earliest first, with the pulse filling the heart rate's gaps. */
  static List<Point> points(Rule rule, Series series, Function<Series, List<Point>> values) {
    List<Point> rates = values.apply(series);
    if (!series.equals(HEART_RATE)) {
      return rates;
    }
    // While the ECG says that it has no value, the rule pulse-rate takes over from heart-rate.
    boolean keepsAbsence =
        rule.name().equals(HEART_RATE.name())
            || rule.clauses().stream().anyMatch(clause -> clause.test() == Clause.Test.ABSENT);
    List<Point> points = new ArrayList<>(rates);
    int last = -1;
    for (Point pulse : values.apply(PULSE_RATE)) {
      while (last + 1 < rates.size() && rates.get(last + 1).timeUs() <= pulse.timeUs()) {
        last++;
      }
      if (last < 0
          || isOverdue(rates.get(last), pulse.timeUs())
          || (!keepsAbsence && Double.isNaN(rates.get(last).value()))) {
        points.add(pulse);
      }
    }
    points.sort(Comparator.comparingLong(Point::timeUs));
    return points;
  }

  /**
   * Restates a rule on the pulse rate if that gave the evidence, so that the alert names what it
   * saw.
   */
  static Rule asSeen(Rule rule, List<Point> evidence, Function<Series, List<Point>> values) {
    for (int i = 0; i < evidence.size(); i++) {
      if (rule.clauses().get(i).series().equals(HEART_RATE)
          && !values.apply(HEART_RATE).contains(evidence.get(i))) {
        return onPulse(rule);
      }
    }
    return rule;
  }

  /** Returns the series that can supply a series' points. */
  static Stream<Series> sources(Series series) {
    return series.equals(HEART_RATE) ? Stream.of(HEART_RATE, PULSE_RATE) : Stream.of(series);
  }

  static Rule onPulse(Rule rule) {
    return rule.with(rule.track(), series -> series.equals(HEART_RATE) ? PULSE_RATE : series);
  }

  /** The next heart rate is due one period after the last. */
  private static boolean isOverdue(Point rate, long atUs) {
    long periodUs = rate.sinceUs() == Point.ALONE ? 0 : rate.timeUs() - rate.sinceUs();
    return atUs - rate.timeUs() >= Math.max(LEAST_WAIT_US, periodUs);
  }
}
