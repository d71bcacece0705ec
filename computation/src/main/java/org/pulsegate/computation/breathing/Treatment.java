package org.pulsegate.computation.breathing;

import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.BiFunction;
import java.util.function.Function;
import org.pulsegate.computation.analysis.Episode;
import org.pulsegate.computation.analysis.Setting;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.breathing.Breaths.Breath;
import org.pulsegate.computation.signal.Absence;
import org.pulsegate.computation.signal.Entry;
import org.pulsegate.computation.signal.Part;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;

/**
 * Compares breathing effort before and after CPAP began, overall and at each pressure.
 *
 * @param minutes gives the usable minutes of a span
 * @param starter begins a result that cites the PPG
 */
record Treatment(
    Episode episode,
    Function<Span, Map<Span, List<Breath>>> minutes,
    BiFunction<Quantity, Span, Result.Builder> starter) {
  static final double LONGEST_S = 12 * 3600;

  private static final Setting NORMAL_CMH2O =
      Setting.number(
          "pleural.normal-cmh2o",
          8,
          1,
          50,
          "With a calibration, a mean swing up to this is normal effort. Our choice.");
  private static final Setting NORMAL_SHARE =
      Setting.number(
          "pleural.normal-share",
          0.5,
          0.05,
          1,
          "Without one, a swing up to this share of that before CPAP is. Our choice.");

  static final List<Setting> SETTINGS = List.of(NORMAL_CMH2O, NORMAL_SHARE);

  private static final double BEFORE_S = 1800;
  private static final int LEAST_MINUTES = 3;

  /** The results due at the end of a slot. A pressure that was not held in it has nothing new. */
  List<Result> results(Entry.Marker start, Span slot) {
    Span earlier = Span.before(start.timeUs(), BEFORE_S);
    Span since = new Span(Math.max(episode.sources().firstUs(), start.timeUs()), slot.endUs());
    Collection<List<Breath>> before = minutes.apply(earlier).values();
    Map<Span, List<Breath>> after = minutes.apply(since);
    Function<Result.Builder, Result.Builder> cite =
        result -> result.using(start).reading(Signal.PPG, earlier);
    Result.Builder overall = cite.apply(starter.apply(Quantity.CPAP_EFFECT, since));
    if (before.size() < LEAST_MINUTES || after.size() < LEAST_MINUTES) {
      return List.of(
          overall.absent(
              Absence.notYet(
                  "A comparison needs "
                      + LEAST_MINUTES
                      + " minutes with clear breaths both before and after CPAP began.")));
    }
    double untreated = swing(before);
    Settings settings = episode.settings();
    double normal =
        settings.isSet(PleuralPressure.CMH2O)
            ? settings.number(NORMAL_CMH2O) / settings.number(PleuralPressure.CMH2O)
            : settings.number(NORMAL_SHARE) * untreated;
    List<Result> results = new ArrayList<>();
    // From the highest pressure down, so that the last one marked is the lowest.
    byPressure(after.keySet())
        .descendingMap()
        .forEach(
            (pressure, spans) -> {
              if (spans.size() >= LEAST_MINUTES) {
                double swing =
                    swing(spans.stream().map(span -> after.getOrDefault(span, List.of())).toList());
                Span held = spans.get(0).hull(spans.get(spans.size() - 1));
                if (held.endUs() > slot.startUs()) {
                  results.add(
                      cite.apply(starter.apply(Quantity.CPAP_LEVEL_EFFECT, held))
                          .reading(Signal.AIRWAY_PRESSURE, held)
                          .part(Part.PRESSURE, pressure)
                          .value(100 * (1 - swing / untreated)));
                }
                if (swing <= normal) {
                  overall
                      .reading(Signal.AIRWAY_PRESSURE, since)
                      .part(Part.LOWEST_EFFECTIVE_PRESSURE, pressure);
                }
              }
            });
    results.add(overall.value(100 * (1 - swing(after.values()) / untreated)));
    return results;
  }

  private NavigableMap<Double, List<Span>> byPressure(Collection<Span> spans) {
    NavigableMap<Double, List<Span>> levels = new TreeMap<>();
    for (Span minute : spans) {
      double pressure = Math.rint(episode.mean(Signal.AIRWAY_PRESSURE, minute));
      if (!Double.isNaN(pressure)) {
        levels.computeIfAbsent(pressure, key -> new ArrayList<>()).add(minute);
      }
    }
    return levels;
  }

  private static double swing(Collection<List<Breath>> minutes) {
    return minutes.stream()
        .flatMap(List::stream)
        .mapToDouble(Breath::swing)
        .average()
        .orElseThrow();
  }
}
