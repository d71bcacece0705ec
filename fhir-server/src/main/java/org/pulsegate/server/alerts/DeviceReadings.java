package org.pulsegate.server.alerts;

import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.pulsegate.computation.alerts.Clause;
import org.pulsegate.computation.alerts.Point;
import org.pulsegate.computation.alerts.Rule;
import org.pulsegate.computation.alerts.Series;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;

/** Turns a device's own numbers into the points on which a rule is evaluated. */
final class DeviceReadings {
  private static final Map<Signal, Signal> CUFF =
      Map.of(
          Signal.ABP_SYSTOLIC, Signal.CUFF_SYSTOLIC,
          Signal.ABP_DIASTOLIC, Signal.CUFF_DIASTOLIC,
          Signal.ABP_MEAN, Signal.CUFF_MEAN);

  private static final long OUTWEIGHS_US = 30 * Span.SECOND_US;

  private DeviceReadings() {}

  /** The signal in which a device sends a rule's series, if there is one. */
  static Optional<Signal> signal(Rule rule, Series series) {
    return series
        .numeric()
        .map(one -> AlertKey.of(rule).isDeviceCuff() ? CUFF.getOrDefault(one, one) : one);
  }

  /** Every signal in which a device can send a series. A pressure has two. */
  static Stream<Signal> signals(Series series) {
    return series.numeric().stream()
        .flatMap(one -> Stream.of(one, CUFF.getOrDefault(one, one)))
        .distinct();
  }

  /** The readings of one signal among some chunks, earliest first. */
  static List<Point> points(Signal signal, List<Chunk> chunks) {
    List<Point> points =
        Point.of(chunks.stream().filter(chunk -> chunk.signal() == signal).toList());
    if (!CUFF.containsValue(signal)) {
      return points;
    }
    // A cuff reading meets any delay, and has the same plausible range as an arterial line.
    return points.stream()
        .filter(point -> Signal.ABP_MEAN.isReading(point.value()))
        .map(point -> new Point(point.timeUs(), Point.ALONE, point.value(), "", false))
        .toList();
  }

  /**
   * Drops the normal readings that closely follow an abnormal one. This is for a stretch that is
   * sent twice because the device's clock was set back, where old and new readings lie mixed.
   */
  static List<Point> worst(Rule rule, Series series, List<Point> points) {
    List<Clause> limits =
        rule.clauses().stream()
            .filter(clause -> clause.series().equals(series))
            .filter(clause -> clause.test().isLow() || clause.test().isHigh())
            .toList();
    NavigableSet<Long> abnormalUs = new TreeSet<>();
    Set<Point> abnormal = new HashSet<>();
    for (Point point : points) {
      if (limits.stream().anyMatch(clause -> clause.holds(point.value(), false))) {
        abnormal.add(point);
        abnormalUs.add(point.timeUs());
      }
    }
    return points.stream()
        .filter(
            point ->
                abnormal.contains(point)
                    || abnormalUs
                        .subSet(point.timeUs() - OUTWEIGHS_US, true, point.timeUs(), true)
                        .isEmpty())
        .toList();
  }
}
