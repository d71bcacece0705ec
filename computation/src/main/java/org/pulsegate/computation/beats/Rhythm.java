package org.pulsegate.computation.beats;

import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.pulsegate.computation.analysis.Trace;
import org.pulsegate.computation.dsp.Stats;

/**
 * A second look at the beats of a trace, now that their typical shape and interval are known. Of
 * all peaks it keeps the chain that best combines likeness to that shape with a steady rhythm. A
 * clear beat outweighs any irregularity, so the rhythm decides only among doubtful peaks.
 */
final class Rhythm {
  /**
   * Shares of the typical height: below the first a peak is nothing, above the second it counts
   * fully.
   */
  private static final double FAINTEST = 0.05;

  private static final double FULL = 0.5;

  /** A small peak with less likeness than this is never a beat, however well it fills a pause. */
  private static final double UNLIKE = 0.3;

  /** A perfect beat scores 2, less this toll. */
  private static final double TOLL = 0.4;

  /** Makes a missed beat cost about 1. */
  private static final double STIFFNESS = 2;

  private Rhythm() {}

  /**
   * The indices of the beats.
   *
   * @param sure the beats of the first look
   * @param likeness of a peak, by its index, to the typical beat
   */
  static int[] choose(Trace trace, double[] strength, int[] sure, IntToDoubleFunction likeness) {
    double usual = Stats.median(Peaks.intervals(sure));
    double height = Stats.median(Arrays.stream(sure).mapToDouble(at -> strength[at]).toArray());
    int[] peaks =
        IntStream.range(1, strength.length - 1)
            .filter(
                i ->
                    strength[i] > FAINTEST * height
                        && strength[i] > strength[i - 1]
                        && strength[i] >= strength[i + 1])
            .filter(i -> strength[i] >= FULL * height || likeness.applyAsDouble(i) >= UNLIKE)
            .toArray();
    int refractory = trace.samples(Peaks.REFRACTORY_S);
    double[] best = new double[peaks.length];
    int[] before = new int[peaks.length];
    for (int i = 0; i < peaks.length; i++) {
      best[i] = peaks[i] < usual ? 0 : -irregularity(peaks[i], usual);
      before[i] = -1;
      for (int j = i - 1; j >= 0; j--) {
        double chain = best[j] - irregularity(peaks[i] - peaks[j], usual);
        if (peaks[i] - peaks[j] >= refractory && chain > best[i]) {
          best[i] = chain;
          before[i] = j;
        }
      }
      best[i] +=
          2
                  * likeness.applyAsDouble(peaks[i])
                  * Math.sqrt(Math.min(1, strength[peaks[i]] / (FULL * height)))
              - TOLL;
    }
    Deque<Integer> chain = new ArrayDeque<>();
    for (int i = peaks.length == 0 ? -1 : Stats.argMax(best, 0, best.length);
        i >= 0;
        i = before[i]) {
      chain.push(peaks[i]);
    }
    return chain.stream().mapToInt(Integer::intValue).toArray();
  }

  /** A pause costs no more for being long, or noise would be taken for beats to fill it. */
  private static double irregularity(int interval, double usual) {
    double ratio = Math.log(Math.min(2, interval / usual));
    return STIFFNESS * ratio * ratio;
  }
}
