package org.pulsegate.computation.oximetry;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.analysis.Analyzer;
import org.pulsegate.computation.analysis.Episode;
import org.pulsegate.computation.analysis.Method;
import org.pulsegate.computation.analysis.Setting;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.analysis.Ticks;
import org.pulsegate.computation.dsp.Stats;
import org.pulsegate.computation.signal.Absence;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;

/**
 * The oxygen desaturation index in gap mode: periods of wear join one study while no break is
 * longer than a limit. It walks the SpO2 once, second by second, and publishes as it goes.
 */
public final class SleepStudy implements Analyzer {
  private static final Setting GAP_MIN =
      Setting.whole(
          "odi.gap-min",
          60,
          30,
          150,
          "Longest break, in minutes, that does not end a study. From JP 4 617 439.");
  private static final Setting SENSOR_OFF_S =
      Setting.whole(
          "odi.sensor-off-s",
          120,
          10,
          900,
          "Seconds without a reading that end a period of wear. Our choice.");
  private static final Setting MAX_HOURS =
      Setting.whole(
          "odi.max-hours",
          24,
          1,
          72,
          "Hours after which a study ends even with the sensor on. Our choice.");
  private static final Setting LEAST_MIN =
      Setting.whole(
          "odi.least-valid-min",
          10,
          1,
          360,
          "Fewest valid minutes that give an index. Our choice.");
  private static final Setting BASELINE_S =
      Setting.whole(
          "odi.baseline-s",
          120,
          30,
          600,
          "Seconds before a fall in which its starting level is sought. Our choice.");
  private static final Setting SHORTEST_S =
      Setting.whole(
          "odi.shortest-s",
          5,
          1,
          60,
          "Shortest desaturation in seconds, from leaving the level to climbing again. Our choice:"
              + " longer than a one-sample glitch.");
  private static final Setting LONGEST_S =
      Setting.whole(
          "odi.longest-s",
          300,
          60,
          1800,
          "A fall that has not climbed again after this many seconds is a new level. Our choice.");
  private static final Setting LOW_PERCENT =
      Setting.number(
          "odi.low-percent",
          90,
          70,
          95,
          "`t90` is the share of time below this SpO2. The usual limit.");

  public static final Method METHOD =
      new Method(
          "odi",
          1,
          "Oxygen desaturation index",
          List.of(
              GAP_MIN,
              SENSOR_OFF_S,
              MAX_HOURS,
              LEAST_MIN,
              BASELINE_S,
              SHORTEST_S,
              LONGEST_S,
              LOW_PERCENT));

  private static final int FIRST_REPORT_S = 60;
  private static final int REPORT_EVERY_S = 600;
  private static final int SPIKE_REACH_S = 3;
  private static final double SPIKE_POINTS = 2.5;
  private static final double LOWEST_VALID = 50;

  private final Episode episode;
  private final Settings settings;
  private final NavigableMap<Long, List<Result>> published = new TreeMap<>();

  /** Ticks that began outside any study. The walk can start again from these with no state. */
  private final TreeSet<Long> cleanStarts = new TreeSet<>(Set.of(0L));

  private long nextTick;
  private @Nullable Study study;

  /** One night so far. */
  private static final class Study {
    final Tally whole;
    final List<Tally> periods = new ArrayList<>();
    final DipCounter dips3;
    final DipCounter dips4;
    boolean worn;

    Study(long second, DipCounter.Limits limits) {
      whole = new Tally(second);
      dips3 = new DipCounter(3, limits);
      dips4 = new DipCounter(4, limits);
    }
  }

  public SleepStudy(Episode episode) {
    this.episode = episode;
    settings = episode.settings();
  }

  @Override
  public List<Result> results(Span tick) {
    long wanted = Ticks.at(tick.startUs());
    for (; nextTick <= wanted; nextTick++) {
      List<Result> results = walk(Ticks.span(nextTick));
      if (!results.isEmpty()) {
        published.put(nextTick, results);
      }
    }
    return published.getOrDefault(wanted, List.of());
  }

  @Override
  public void forgetFrom(long us) {
    long first = Ticks.firstReading(us);
    if (first < nextTick) {
      nextTick = Objects.requireNonNull(cleanStarts.floor(first));
      study = null;
      cleanStarts.tailSet(nextTick, false).clear();
      published.tailMap(nextTick, true).clear();
    }
  }

  @Override
  public long afterglowUs() {
    return (settings.whole(GAP_MIN) * 60L + 2) * Span.SECOND_US;
  }

  private List<Result> walk(Span tick) {
    long reachUs = SPIKE_REACH_S * Span.SECOND_US;
    double[] spo2 =
        episode.perSecond(Signal.SPO2, new Span(tick.startUs() - reachUs, tick.endUs() + reachUs));
    Arrays.setAll(spo2, i -> spo2[i] >= LOWEST_VALID ? spo2[i] : Double.NaN);
    if (study == null && Stats.count(spo2) > 0) {
      cleanStarts.add(nextTick);
    }
    List<Result> results = new ArrayList<>();
    boolean reportDue = false;
    for (int i = SPIKE_REACH_S; i < spo2.length - SPIKE_REACH_S; i++) {
      long second = tick.startUs() / Span.SECOND_US + i - SPIKE_REACH_S;
      if (study != null && isOver(study, second)) {
        results.addAll(finalReport(study));
        study = null;
        reportDue = false;
      }
      if (!Double.isNaN(spo2[i])) {
        count(second, spo2[i], Stats.medianAround(spo2, i, SPIKE_REACH_S));
      }
      reportDue |= study != null && isReportDue(study, second);
    }
    if (reportDue && study != null) {
      results.addAll(report(study.whole, true));
    }
    if (study == null
        && results.isEmpty()
        && tick.endUs() % (REPORT_EVERY_S * Span.SECOND_US) == FIRST_REPORT_S * Span.SECOND_US) {
      episode.covered(Signal.SPO2, tick).ifPresent(span -> results.addAll(unworn(span)));
    }
    return results;
  }

  private boolean isOver(Study current, long second) {
    return current.whole.breakBefore(second) > settings.whole(GAP_MIN) * 60L
        || second - current.whole.firstSecond() >= settings.whole(MAX_HOURS) * 3600L;
  }

  private boolean isReportDue(Study current, long second) {
    if (current.worn && current.whole.breakBefore(second + 1) > settings.whole(SENSOR_OFF_S)) {
      current.worn = false;
      return true;
    }
    long elapsedS = second + 1 - current.whole.firstSecond();
    return current.worn && (elapsedS == FIRST_REPORT_S || elapsedS % REPORT_EVERY_S == 0);
  }

  private void count(long second, double spo2, double around) {
    if (study == null) {
      study =
          new Study(
              second,
              new DipCounter.Limits(
                  settings.whole(BASELINE_S),
                  settings.whole(SHORTEST_S),
                  settings.whole(LONGEST_S)));
    }
    if (!study.worn) {
      study.worn = true;
      study.periods.add(new Tally(second));
    }
    // Blood does not jump and jump back within seconds; such a reading starts or deepens no dip.
    double steady = Math.abs(spo2 - around) > SPIKE_POINTS ? around : spo2;
    boolean dip3 = study.dips3.accept(second, steady);
    boolean dip4 = study.dips4.accept(second, steady);
    boolean low = spo2 < settings.number(LOW_PERCENT);
    study.whole.add(second, spo2, low, dip3, dip4);
    study.periods.get(study.periods.size() - 1).add(second, spo2, low, dip3, dip4);
  }

  private List<Result> finalReport(Study ended) {
    List<Result> results = new ArrayList<>();
    if (ended.periods.size() > 1) {
      for (Tally period : ended.periods) {
        results.add(
            conclude(Quantity.ODI3_PERIOD, period, false, result -> period.index(result, 3)));
        results.add(
            conclude(Quantity.ODI4_PERIOD, period, false, result -> period.index(result, 4)));
      }
    }
    results.addAll(report(ended.whole, false));
    return results;
  }

  private List<Result> report(Tally tally, boolean preliminary) {
    return List.of(
        conclude(Quantity.ODI3, tally, preliminary, result -> tally.index(result, 3)),
        conclude(Quantity.ODI4, tally, preliminary, result -> tally.index(result, 4)),
        conclude(Quantity.T90, tally, preliminary, tally::lowShare));
  }

  private Result conclude(
      Quantity quantity, Tally tally, boolean preliminary, Function<Result.Builder, Result> value) {
    Result.Builder result =
        episode
            .result(quantity, METHOD, tally.span())
            .reading(Signal.SPO2, tally.span())
            .preliminary(preliminary);
    if (tally.validSeconds() >= settings.whole(LEAST_MIN) * 60) {
      return value.apply(result);
    }
    String text = "An index needs " + settings.whole(LEAST_MIN) + " minutes of valid SpO2.";
    return result.absent(preliminary ? Absence.notYet(text) : Absence.poorSignal(text));
  }

  /**
   * An oximeter that has never given a reading still gets a reason. After a study, its result
   * stands.
   */
  private List<Result> unworn(Span span) {
    if (published.values().stream()
        .flatMap(List::stream)
        .anyMatch(result -> !result.preliminary())) {
      return List.of();
    }
    return Stream.of(Quantity.ODI3, Quantity.ODI4, Quantity.T90)
        .map(
            quantity ->
                episode
                    .result(quantity, METHOD, span)
                    .reading(Signal.SPO2, span)
                    .preliminary(true)
                    .absent(Absence.poorSignal("The oximeter has given no valid reading.")))
        .toList();
  }
}
