package org.pulsegate.server.alerts.entered;

import java.util.Comparator;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.LongPredicate;
import java.util.stream.Stream;
import org.pulsegate.computation.alerts.Clause;
import org.pulsegate.computation.alerts.Point;
import org.pulsegate.computation.alerts.Rule;
import org.pulsegate.computation.alerts.Series;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.alerts.CuffQueue.Reading;

/**
 * A patient's cuff readings as the values of a rule. Those that clients wrote can begin an alert. A
 * device's readings have alerts of their own, so here they can only end one.
 */
record CuffSeries(List<Reading> written, List<Reading> ofDevices, long nowUs) {
  /** How far a writer's clock may be ahead of ours. */
  private static final long AHEAD_US = 60 * Span.SECOND_US;

  /** Whether a cuff reading has all that a rule asks for. */
  static boolean canFeed(Rule rule) {
    return rule.clauses().stream()
        .allMatch(
            clause ->
                !clause.series().isGauge()
                    && clause.series().quantity() == Quantity.BLOOD_PRESSURE
                    && clause.test() != Clause.Test.ABSENT);
  }

  /** Whether a reading is beyond all of a rule's limits. Any reading may raise a trend. */
  static boolean mayRaise(Rule rule, Reading reading) {
    return rule.clauses().stream()
        .allMatch(
            clause ->
                clause.windowUs() > 0 || clause.holds(value(clause.series(), reading), false));
  }

  /**
   * Returns a function that gives a series' points from a time on.
   *
   * @param coveredByDevice the times at which a device's own alert says the same
   */
  BiFunction<Series, Long, List<Point>> values(Rule rule, LongPredicate coveredByDevice) {
    List<Reading> counted =
        Stream.concat(
                written.stream()
                    .filter(one -> !(mayRaise(rule, one) && coveredByDevice.test(one.timeUs()))),
                ofDevices.stream().filter(one -> isNormal(rule, withMean(one))))
            .map(one -> isNormal(rule, withMean(one)) ? withMean(one) : one)
            // A normal reading that is dated in the future must not end an active alert.
            .filter(one -> one.timeUs() <= nowUs + AHEAD_US || !isNormal(rule, one))
            // Of two readings at one time the last counts, so the dangerous one is put last.
            .sorted(
                Comparator.comparingLong(Reading::timeUs).thenComparing(one -> mayRaise(rule, one)))
            .toList();
    return (series, sinceUs) ->
        counted.stream()
            .filter(one -> one.timeUs() >= sinceUs)
            .map(
                one ->
                    new Point(one.timeUs(), Point.ALONE, value(series, one), one.source(), false))
            .toList();
  }

  private static boolean isNormal(Rule rule, Reading reading) {
    return rule.clauses().stream()
        .filter(clause -> clause.windowUs() == 0 && !Double.isNaN(value(clause.series(), reading)))
        .anyMatch(clause -> !clause.holds(value(clause.series(), reading), true));
  }

  /**
   * Estimates a missing mean as the diastolic plus a third of the pulse pressure. The estimate may
   * end an alert, but never raises one.
   */
  private static Reading withMean(Reading one) {
    return Double.isNaN(one.mean())
        ? new Reading(
            one.timeUs(),
            one.systolic(),
            one.diastolic(),
            one.diastolic() + (one.systolic() - one.diastolic()) / 3,
            one.source())
        : one;
  }

  static double value(Series series, Reading reading) {
    return switch (series.part().orElseThrow()) {
      case SYSTOLIC -> reading.systolic();
      case DIASTOLIC -> reading.diastolic();
      case MEAN -> reading.mean();
      default -> Double.NaN;
    };
  }
}
