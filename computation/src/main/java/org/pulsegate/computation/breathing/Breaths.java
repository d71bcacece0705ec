package org.pulsegate.computation.breathing;

import java.util.ArrayList;
import java.util.List;
import java.util.TreeMap;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.analysis.Ticks;
import org.pulsegate.computation.analysis.Trace;
import org.pulsegate.computation.beats.Beats;
import org.pulsegate.computation.breathing.BeatLevels.Level;
import org.pulsegate.computation.dsp.Stats;
import org.pulsegate.computation.signal.Span;

/**
 * The breaths of one minute, by one method, and the respiratory rate.
 *
 * @param perMinute NaN where there is none
 */
record Breaths(List<Breath> breaths, double perMinute) {
  /** How far before its minute a window starts, so that its first breath is whole. */
  static final double RUN_UP_S = 30;

  /**
   * A breath is whole only once the next has begun, so a minute's breaths end this much earlier.
   */
  private static final double LAG_S = 8;

  /** Both are relative to the mean height of the beats; a trough is at most 0. */
  record Breath(double endS, double swing, double trough) {}

  /**
   * How the two envelopes are drawn.
   *
   * @param firstEnvelope a beat's point on the first
   * @param breathRatio where the second divides each breath's height; 1 is its peak
   */
  record Drawing(ToDoubleFunction<Level> firstEnvelope, double breathRatio) {}

  static Span window(Beats beats, Span minute) {
    return new Span(
        Math.max(beats.episode().sources().firstUs(), minute.startUs() - Span.micros(RUN_UP_S)),
        minute.endUs());
  }

  static Breaths of(Beats beats, Settings settings, Span minute, Drawing drawing) {
    Span window = window(beats, minute);
    List<Trace> pieces = beats.wave(beats.pleth(window), window);
    List<Level> all = BeatLevels.of(beats.ppg(window), pieces, settings);
    double perMinute =
        BreathRate.perMinute(
            all.stream().filter(level -> level.timeS() >= minute.endS() - Ticks.MINUTE_S).toList(),
            pieces,
            settings);
    List<Level> levels = all.stream().filter(Level::inRhythm).toList();
    double shortestS = Double.isNaN(perMinute) ? 1.5 : 0.6 * 60 / perMinute;
    double height = BeatLevels.meanHeight(levels);
    Span own = minute.shifted(-Span.micros(LAG_S));
    return new Breaths(
        levels.stream()
            .collect(Collectors.groupingBy(Level::stretch, TreeMap::new, Collectors.toList()))
            .values()
            .stream()
            .flatMap(stretch -> between(stretch, drawing, shortestS, height).stream())
            .filter(breath -> own.contains(breath.endS()))
            .toList(),
        perMinute);
  }

  /** The first envelope less the second, from each peak of the first to the next. */
  private static List<Breath> between(
      List<Level> stretch, Drawing drawing, double shortestS, double height) {
    double[] timesS = Stats.of(stretch, Level::timeS);
    double[] first = Stats.of(stretch, drawing.firstEnvelope());
    int[] peaks =
        IntStream.range(1, first.length - 1)
            .filter(i -> first[i] > first[i - 1] && first[i] >= first[i + 1])
            .filter(
                i ->
                    IntStream.range(0, first.length)
                        .noneMatch(
                            j ->
                                Math.abs(timesS[j] - timesS[i]) < shortestS / 1.2
                                    && first[j] > first[i]))
            .toArray();
    List<Breath> breaths = new ArrayList<>();
    for (int k = 1; k < peaks.length; k++) {
      int from = peaks[k - 1];
      int to = peaks[k];
      double tilt = (first[to] - first[from]) / (timesS[to] - timesS[from]);
      double[] signal =
          IntStream.rangeClosed(from, to)
              .mapToDouble(
                  i -> (first[i] - first[from] - tilt * (timesS[i] - timesS[from])) / height)
              .toArray();
      double swing = Stats.range(signal);
      breaths.add(
          new Breath(
              timesS[to], swing, Stats.quantile(signal, 0) + (1 - drawing.breathRatio()) * swing));
    }
    return breaths;
  }

  boolean areEnough() {
    return breaths.size() >= 3;
  }
}
