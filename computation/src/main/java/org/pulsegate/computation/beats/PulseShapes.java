package org.pulsegate.computation.beats;

import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.analysis.Trace;
import org.pulsegate.computation.dsp.Stats;

/** Measures each pulse of a trace, given its upstroke. */
final class PulseShapes {
  private static final double CLIPPED_TOP_S = 0.1;
  private static final double CLIPPED_BOTTOM_S = 0.2;

  private final Trace trace;
  private final double[] raw;
  private final double[] smooth;
  private final double[] slope;
  private final int[] feet;
  private final int[] peaks;
  private final double ceiling;
  private final double floor;

  PulseShapes(Trace trace, double[] smooth, double[] slope, int[] upstrokes) {
    this.trace = trace;
    this.raw = trace.values();
    this.smooth = smooth;
    this.slope = slope;
    ceiling = raw[Stats.argMax(raw, 0, raw.length)];
    floor = raw[Stats.argMin(raw, 0, raw.length)];
    feet = new int[upstrokes.length];
    peaks = new int[upstrokes.length];
    for (int i = 0; i < upstrokes.length; i++) {
      int since = i == 0 ? Integer.MAX_VALUE : (upstrokes[i] - upstrokes[i - 1]) / 2;
      int until =
          i == upstrokes.length - 1 ? Integer.MAX_VALUE : (upstrokes[i + 1] - upstrokes[i]) / 2;
      feet[i] =
          Stats.argMin(smooth, upstrokes[i] - Math.min(since, trace.samples(0.25)), upstrokes[i]);
      int last = Math.min(smooth.length - 1, upstrokes[i] + Math.min(until, trace.samples(0.35)));
      // A wave that goes on climbing after a dip is riding on motion; its pulse ended at the dip.
      int top = upstrokes[i];
      for (int at = top;
          at <= last
              && smooth[top] - smooth[at] <= 0.05 * Math.max(0, smooth[top] - smooth[feet[i]]);
          at++) {
        top = smooth[at] > smooth[top] ? at : top;
      }
      peaks[i] = top < last ? top : shoulder(upstrokes[i], last);
    }
  }

  /** Where a wave that never turns stops being steep. */
  private int shoulder(int upstroke, int last) {
    return IntStream.range(upstroke, last)
        .filter(at -> slope[at] < 0.4 * slope[upstroke])
        .findFirst()
        .orElse(last);
  }

  double peakS(int pulse) {
    return trace.timeS(Stats.vertex(smooth, peaks[pulse]));
  }

  Pulse.@Nullable Shape shape(int pulse) {
    int foot = feet[pulse];
    int peak = peaks[pulse];
    int end = pulse + 1 < feet.length ? feet[pulse + 1] : foot;
    double amplitude = smooth[peak] - smooth[foot];
    if (foot == 0
        || end <= peak
        || end - foot > trace.samples(Peaks.LONGEST_INTERVAL_S)
        || amplitude <= 0
        || isStep(foot, end, amplitude)) {
      return null;
    }
    double area = 0;
    double sum = 0;
    double wide = 0;
    int atCeiling = 0;
    int atFloor = 0;
    double tilt = (smooth[end] - smooth[foot]) / (end - foot);
    for (int i = foot; i < end; i++) {
      double height = smooth[i] - smooth[foot] - tilt * (i - foot);
      area += height;
      wide += shareAbove(height, height + smooth[i + 1] - smooth[i] - tilt, amplitude / 2);
      sum += raw[i];
      atCeiling += raw[i] == ceiling ? 1 : 0;
      atFloor += raw[i] == floor ? 1 : 0;
    }
    int notch = notch(peak, foot + (int) (0.75 * (end - foot)));
    boolean found = notch > 0;
    return new Pulse.Shape(
        trace.timeS(foot),
        (end - foot) / trace.rateHz(),
        amplitude,
        area / trace.rateHz(),
        wide / trace.rateHz(),
        found ? trace.timeS(notch) : Double.NaN,
        found ? smooth[notch] - smooth[foot] : Double.NaN,
        found ? smooth[Stats.argMax(smooth, notch, end)] - smooth[notch] : Double.NaN,
        raw[Stats.argMax(raw, foot, end)],
        raw[Stats.argMin(raw, foot - trace.samples(0.04), peak)],
        sum / (end - foot),
        atCeiling > trace.samples(CLIPPED_TOP_S)
            || (atFloor > trace.samples(CLIPPED_BOTTOM_S)
                && entersFloorSteeply(peak, end, amplitude)));
  }

  /** A change of gain or a moved sensor rises like a pulse, but does not come down again. */
  private boolean isStep(int foot, int end, double amplitude) {
    return smooth[end] - smooth[foot] > 0.85 * amplitude;
  }

  /** A slow pulse settles on its lowest count; a clipped one runs into it. */
  private boolean entersFloorSteeply(int peak, int end, double amplitude) {
    int reached = Stats.argMin(raw, peak, end);
    return raw[Math.max(0, reached - trace.samples(0.05))] - floor > 0.03 * amplitude;
  }

  /** The first trough on the way down, or else the point where the fall eases most; -1 if none. */
  private int notch(int peak, int last) {
    int eased = -1;
    for (int i = peak + 2; i < last; i++) {
      if (slope[i - 1] < 0 && slope[i] >= 0) {
        return i;
      }
      if (slope[i] > slope[i - 1] && slope[i] >= slope[i + 1] && eased < 0) {
        eased = i;
      }
    }
    return eased;
  }

  /** The share of one sampling step that a line between two heights spends above a level. */
  private static double shareAbove(double from, double to, double level) {
    double high = Math.max(from, to);
    double low = Math.min(from, to);
    return low >= level ? 1 : high <= level ? 0 : (high - level) / (high - low);
  }
}
