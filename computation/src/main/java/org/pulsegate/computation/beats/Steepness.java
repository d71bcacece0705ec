package org.pulsegate.computation.beats;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.pulsegate.computation.analysis.Trace;
import org.pulsegate.computation.dsp.Filters;
import org.pulsegate.computation.dsp.Stats;

/** A pulse rises faster than it falls. An inverted one does the reverse, and noise does neither. */
final class Steepness {
  /** A skew nearer to 0 than this does not tell which way up a wave is. */
  static final double CLEAR = 0.1;

  private Steepness() {}

  /** The wave, turned over if it falls faster than it rises nearly throughout. */
  static Trace upright(Trace wave) {
    double[] slope = Filters.slope(Filters.lowPass(wave.values(), wave.rateHz(), 10));
    double[] skews = skews(wave, slope);
    return Stats.median(skews) < -CLEAR && Stats.quantile(skews, 0.75) < 0 ? inverted(wave) : wave;
  }

  static Trace inverted(Trace wave) {
    return wave.with(Arrays.stream(wave.values()).map(value -> -value).toArray());
  }

  /** The skewness of the slope in blocks that each hold a beat, so that no one jolt decides. */
  static double[] skews(Trace wave, double[] slope) {
    int blocks = Math.max(1, slope.length / wave.samples(Peaks.LONGEST_INTERVAL_S - 0.2));
    int block = slope.length / blocks;
    return IntStream.range(0, blocks)
        .mapToDouble(i -> Stats.skewness(Arrays.copyOfRange(slope, i * block, (i + 1) * block)))
        .toArray();
  }
}
