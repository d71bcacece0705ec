package org.pulsegate.computation.breathing;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.pulsegate.computation.analysis.Setting;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.dsp.Filters;
import org.pulsegate.computation.dsp.Regression;
import org.pulsegate.computation.dsp.Stats;

/** The respiratory rate: the strongest frequency of the line through the beats' peaks. */
final class BreathRate {
  static final Setting LEAST_SHARE =
      Setting.number(
          "pleural.least-peak-share",
          0.3,
          0.05,
          1,
          "The share of the power within 2/min of the peak below which there is no rate. Chosen on"
              + " the BIDMC recordings.");

  private static final double GRID_HZ = 4;
  private static final double LOWEST_PER_MIN = 5;
  private static final double HIGHEST_PER_MIN = 80;
  private static final double STEP_PER_MIN = 0.25;
  private static final double LEAST_S = 40;

  /** Under this share of the pulse height, the line moves only by rounding. */
  private static final double LEAST_SWING = 0.003;

  private BreathRate() {}

  /** NaN where no frequency stands out. Beats cannot show breathing faster than half their rate. */
  static double perMinute(List<BeatLevels.Level> levels, Settings settings) {
    double[] timesS = Stats.of(levels, BeatLevels.Level::timeS);
    double[] stepsS =
        IntStream.range(1, timesS.length)
            .mapToDouble(i -> timesS[i] - timesS[i - 1])
            .filter(stepS -> stepS < 2.6)
            .toArray();
    double[] peaks = Stats.of(levels, BeatLevels.Level::peak);
    double median = Stats.median(peaks);
    double reach = 3.75 * Stats.spread(peaks);
    if (Stats.sum(stepsS) < LEAST_S || reach < 3.75 * LEAST_SWING * BeatLevels.meanHeight(levels)) {
      return Double.NaN;
    }
    Arrays.setAll(peaks, i -> Math.max(median - reach, Math.min(median + reach, peaks[i])));
    double[] even =
        IntStream.range(0, (int) (Stats.range(timesS) * GRID_HZ))
            .mapToDouble(i -> Stats.interpolate(timesS, peaks, timesS[0] + i / GRID_HZ))
            .toArray();
    double[] line = Filters.highPass(even, GRID_HZ, 0.1);
    Arrays.setAll(line, i -> line[i] * Math.sin(Math.PI * i / (line.length - 1)));
    int steps =
        (int)
            ((Math.min(HIGHEST_PER_MIN, 30 / Stats.median(stepsS)) - LOWEST_PER_MIN)
                / STEP_PER_MIN);
    // Slow waves of blood pressure outweigh breathing unless power is weighted by frequency.
    double[] power =
        Filters.movingMean(
            IntStream.range(0, steps)
                .mapToDouble(BreathRate::rate)
                .map(rate -> rate * Regression.powerAt(line, rate / 60 / GRID_HZ))
                .toArray(),
            2);
    int peak = Stats.argMax(power, 0, steps);
    int near = (int) (2 / STEP_PER_MIN);
    double share =
        Stats.sum(
                Arrays.copyOfRange(
                    power, Math.max(0, peak - near), Math.min(steps, peak + near + 1)))
            / Stats.sum(power);
    return share >= settings.number(LEAST_SHARE) && peak > 0 && peak < steps - 1
        ? rate(peak)
        : Double.NaN;
  }

  private static double rate(int step) {
    return LOWEST_PER_MIN + step * STEP_PER_MIN;
  }
}
