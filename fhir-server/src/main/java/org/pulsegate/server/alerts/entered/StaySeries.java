package org.pulsegate.server.alerts.entered;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.alerts.Clause;
import org.pulsegate.computation.alerts.Point;
import org.pulsegate.computation.alerts.Rule;
import org.pulsegate.computation.alerts.Series;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.Association;
import org.pulsegate.server.alerts.RuleSet;
import org.pulsegate.server.alerts.Source;

/**
 * Makes one series of what several sources give, so that the dangerous value counts. A value
 * outweighs another source's better ones until its own source gives the next, and for {@link
 * Point#HOLD_US} at most.
 */
final class StaySeries {
  /** A value that is copied from the monitor is entered this much later. */
  private static final long COPIED_US = 60 * Span.SECOND_US;

  private enum Level {
    MISSING,
    NORMAL,
    NOT_YET_NORMAL,
    ABNORMAL
  }

  private record Value(int source, Point point, Level level) {}

  private final List<Source> sources;
  private final List<Clause> clauses;
  private final Value[] latest;
  private final long[] abnormalUs;

  private StaySeries(Rule rule, Series series, List<Source> sources) {
    this.sources = sources;
    clauses = rule.clauses().stream().filter(clause -> clause.series().equals(series)).toList();
    latest = new Value[sources.size()];
    abnormalUs = new long[sources.size()];
    Arrays.fill(abnormalUs, Point.ALONE);
  }

  /**
   * Returns the points that count, earliest first. Unless the rule joins quantities, a device has
   * alerts of its own, so here its values can only end one.
   */
  static List<Point> of(Rule rule, Series series, List<Source> sources) {
    return new StaySeries(rule, series, sources).merge(RuleSet.isJoint(rule));
  }

  private List<Point> merge(boolean joint) {
    if (clauses.stream().anyMatch(clause -> clause.windowUs() > 0)) {
      // The difference between two sensors is no trend.
      return sources.stream()
          .filter(source -> joint || source.association() == null)
          .map(Source::points)
          .max(Comparator.comparingInt(List::size))
          .orElse(List.of());
    }
    List<Point> counted = new ArrayList<>();
    for (Value value : inOrder()) {
      if (value.level() == Level.ABNORMAL) {
        abnormalUs[value.source()] = value.point().timeUs();
      }
      if (value.level() == Level.NORMAL) {
        releaseCopies(value);
      }
      if (value.level() != Level.MISSING) {
        latest[value.source()] = value;
      }
      if ((joint || isWritten(value) || value.level() == Level.NORMAL)
          && Stream.of(latest).noneMatch(other -> outweighs(other, value, joint))) {
        counted.add(value.point());
      }
    }
    return counted;
  }

  /** Of two values at one time the last counts, so the dangerous one is put last. */
  private List<Value> inOrder() {
    return IntStream.range(0, sources.size())
        .boxed()
        .flatMap(
            i -> sources.get(i).points().stream().map(point -> new Value(i, point, level(point))))
        .sorted(
            Comparator.comparingLong((Value one) -> one.point().timeUs())
                .thenComparing(Value::level))
        .toList();
  }

  /** A device that agreed with a written value is believed when it shows the recovery. */
  private void releaseCopies(Value normal) {
    for (int i = 0; i < latest.length; i++) {
      if (latest[i] != null
          && isWritten(latest[i])
          && abnormalUs[normal.source()] >= latest[i].point().timeUs() - COPIED_US) {
        latest[i] = null;
      }
    }
  }

  private boolean outweighs(@Nullable Value other, Value value, boolean joint) {
    if (other == null
        || other.level().compareTo(value.level()) <= 0
        || value.point().timeUs() - other.point().timeUs() > Point.HOLD_US) {
      return false;
    }
    Association association = sources.get(other.source()).association();
    return association == null
        || (joint
            && !(association.isClosed() && association.span().endUs() <= value.point().timeUs()));
  }

  private boolean isWritten(Value value) {
    return sources.get(value.source()).association() == null;
  }

  private Level level(Point point) {
    if (Double.isNaN(point.value())) {
      return Level.MISSING;
    }
    if (clauses.stream().allMatch(clause -> clause.holds(point.value(), false))) {
      return Level.ABNORMAL;
    }
    return clauses.stream().allMatch(clause -> clause.holds(point.value(), true))
        ? Level.NOT_YET_NORMAL
        : Level.NORMAL;
  }
}
