package org.pulsegate.computation.alerts;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.signal.Span;

/**
 * Steps through a rule's values to find its alerts. Known alerts stand, so walking the same values
 * again, or in other pieces, raises nothing twice.
 */
public final class Walk {
  /** A longer stretch with no value starts a delay afresh. It never ends an alert. */
  private static final long LONGEST_GAP_US = 30 * Span.SECOND_US;

  private final Rule rule;
  private final List<List<Point>> series;
  private final int[] latest;
  private final NavigableMap<Long, Spell> spells = new TreeMap<>();
  private boolean running;
  private long runStartUs;
  private long runSinceUs;
  private long runLastUs;

  private Walk(Rule rule, List<List<Point>> series) {
    this.rule = rule;
    this.series = series;
    latest = new int[series.size()];
    Arrays.fill(latest, -1);
  }

  /**
   * Returns the alerts that the values from a time on begin or end.
   *
   * @param values a series' points, earliest first, from a given time on
   * @param known the rule's alerts that were not settled at that time less {@link Rule#reachUs}
   */
  public static List<Spell> changes(
      Rule rule, BiFunction<Series, Long, List<Point>> values, long fromUs, List<Spell> known) {
    return changes(rule, values, series -> values.apply(series, fromUs), fromUs, known);
  }

  /**
   * The same, for a series whose new points depend on its history.
   *
   * @param fresh what {@link #mayBegin} is to see of the new points
   */
  public static List<Spell> changes(
      Rule rule,
      BiFunction<Series, Long, List<Point>> values,
      Function<Series, List<Point>> fresh,
      long fromUs,
      List<Spell> known) {
    // New values rarely suggest a change, and then the history need not be read.
    boolean worthWalking =
        known.stream().anyMatch(Spell::isOpen)
            ? rule.clauses().stream()
                .anyMatch(clause -> mayChange(clause, values.apply(clause.series(), fromUs), true))
            : mayBegin(rule, fresh);
    if (!worthWalking) {
      return List.of();
    }
    Walk walk =
        new Walk(
            rule,
            rule.clauses().stream()
                .map(clause -> values.apply(clause.series(), fromUs - rule.reachUs()))
                .toList());
    known.forEach(spell -> walk.spells.put(spell.startUs(), spell));
    walk.series.stream()
        .flatMap(List::stream)
        .mapToLong(Point::timeUs)
        .distinct()
        .sorted()
        .forEach(timeUs -> walk.step(timeUs, timeUs >= fromUs));
    return walk.spells.values().stream().filter(spell -> !known.contains(spell)).toList();
  }

  /**
   * Returns false if some new values cannot begin an alert of a rule that has none active. New
   * points that all have a value rule out an {@code absent} clause, so a series must give no points
   * with a value unless it is known to have one.
   */
  public static boolean mayBegin(Rule rule, Function<Series, List<Point>> fresh) {
    boolean suggested = false;
    for (Clause clause : rule.clauses()) {
      List<Point> points = fresh.apply(clause.series());
      if (clause.test() == Clause.Test.ABSENT && isPresent(points)) {
        return false;
      }
      suggested = suggested || mayChange(clause, points, false);
    }
    return suggested;
  }

  private static boolean isPresent(List<Point> fresh) {
    return !fresh.isEmpty() && fresh.stream().noneMatch(point -> Double.isNaN(point.value()));
  }

  private static boolean mayChange(Clause clause, List<Point> fresh, boolean open) {
    return IntStream.range(0, fresh.size())
            .anyMatch(
                i ->
                    clause.windowUs() > 0
                        || (open
                            ? Boolean.FALSE.equals(clause.holds(fresh, i, true))
                            : Boolean.TRUE.equals(clause.holds(fresh, i, false))))
        || (open
            && fresh.size() > 1
            && IntStream.range(0, fresh.size())
                .anyMatch(i -> Boolean.TRUE.equals(clause.holds(fresh, i, false))));
  }

  private void step(long timeUs, boolean fresh) {
    Spell last =
        Optional.ofNullable(spells.floorEntry(timeUs)).map(Map.Entry::getValue).orElse(null);
    if (last != null) {
      // Late data began an alert that runs into one which is already known.
      Optional.ofNullable(spells.lowerEntry(last.startUs()))
          .map(Map.Entry::getValue)
          .filter(Spell::isOpen)
          .ifPresent(
              earlier ->
                  spells.put(earlier.startUs(), earlier.ended(last.startUs(), last.startUs())));
    }
    boolean active = last != null && last.isOpen();
    Boolean holds = holds(timeUs, active);
    if ((last != null && !active && last.settledUs() >= timeUs)
        || (holds != null && holds == active)) {
      running = false;
    } else if (holds != null
        && extend(timeUs) >= (active ? rule.clearUs() : rule.delayUs())
        && fresh) {
      Spell changed =
          last != null && active
              ? last.ended(runStartUs, timeUs)
              : new Spell(runStartUs, Spell.OPEN, Spell.OPEN, current());
      spells.put(changed.startUs(), changed);
      running = false;
    }
  }

  /** Extends the run of values that suggest a change, and returns the run's length. */
  private long extend(long timeUs) {
    long sinceUs = current().stream().mapToLong(Point::sinceUs).max().orElse(timeUs);
    if (!running || Math.max(sinceUs, timeUs - Point.HOLD_US) - runLastUs > LONGEST_GAP_US) {
      running = true;
      runStartUs = timeUs;
      runSinceUs = sinceUs;
    }
    runLastUs = timeUs;
    return timeUs - Math.min(runSinceUs, sinceUs);
  }

  /** Returns false if any clause is false, and otherwise null if any is unknown. */
  private @Nullable Boolean holds(long timeUs, boolean active) {
    boolean refuted = false;
    boolean unknown = false;
    for (int i = 0; i < latest.length; i++) {
      List<Point> points = series.get(i);
      while (latest[i] + 1 < points.size() && points.get(latest[i] + 1).timeUs() <= timeUs) {
        latest[i]++;
      }
      Boolean holds =
          (latest[i] < 0 || timeUs - points.get(latest[i]).timeUs() > Point.HOLD_US)
              ? null
              : rule.clauses().get(i).holds(points, latest[i], active);
      refuted |= Boolean.FALSE.equals(holds);
      unknown |= holds == null;
    }
    return (!refuted && unknown) ? null : Boolean.valueOf(!refuted);
  }

  private List<Point> current() {
    return IntStream.range(0, latest.length)
        .filter(i -> latest[i] >= 0)
        .mapToObj(i -> series.get(i).get(latest[i]))
        .toList();
  }
}
