package org.pulsegate.computation.beats;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.pulsegate.computation.analysis.Trace;
import org.pulsegate.computation.dsp.Filters;
import org.pulsegate.computation.dsp.Stats;

/** Finds the pulses of a photoplethysmogram or a pressure wave by their upstrokes, from 25 Hz. */
final class PulseDetector {
  private static final double LOWEST_RATE_HZ = 20;
  private static final Peaks.Rules RULES = new Peaks.Rules(0.33, 0.08, 0.5, 0.6);
  private static final double FLAT_S = 1.5;
  private static final double DICROTIC_S = 0.42;

  private PulseDetector() {}

  /** The pieces of a trace in which pulses can be looked for. */
  static List<Trace> usable(Trace trace) {
    return trace.rateHz() < LOWEST_RATE_HZ ? List.of() : trace.livePieces(FLAT_S, 2);
  }

  /** A wave that may be either way up is measured only where its shape tells which. */
  static List<Pulse> detect(List<Trace> pieces, boolean eitherWayUp) {
    return pieces.stream().flatMap(piece -> detectIn(piece, eitherWayUp).stream()).toList();
  }

  private static List<Pulse> detectIn(Trace trace, boolean eitherWayUp) {
    double[] smooth = Filters.lowPass(trace.values(), trace.rateHz(), 10);
    double[] slope = Filters.slope(smooth);
    double[] rise = Filters.bandPass(slope, trace.rateHz(), 0.4, 8);
    int[] sure =
        Peaks.withoutDoubles(trace, rise, Peaks.pick(trace, rise, RULES, at -> true), DICROTIC_S);
    if (sure.length < 2
        || !isAboveTheHiss(
            trace,
            smooth,
            Stats.median(Arrays.stream(sure).mapToDouble(at -> rise[at]).toArray()))) {
      return List.of();
    }
    double usual = Stats.median(Peaks.intervals(sure));
    double[] sureCentres = Arrays.stream(sure).mapToDouble(at -> Stats.vertex(rise, at)).toArray();
    Template template = new Template(slope, sureCentres, 0.3 * usual, 0.6 * usual);
    // Judged before the second look, which would pick the likeliest peaks out of pure noise.
    double alike = Stats.median(Arrays.stream(sureCentres).map(template::likeness).toArray());
    double skew = Stats.median(Steepness.skews(trace, slope));
    if (alike < Pulse.CLEAN_QUALITY || isNoise(skew, alike, sure, rise)) {
      return List.of();
    }
    int[] upstrokes =
        Peaks.withoutDoubles(
            trace,
            rise,
            Rhythm.choose(trace, rise, sure, at -> template.likeness(Stats.vertex(rise, at))),
            DICROTIC_S);
    double[] centres = Arrays.stream(upstrokes).mapToDouble(at -> Stats.vertex(rise, at)).toArray();
    double[] likeness = Arrays.stream(centres).map(template::likeness).toArray();
    PulseShapes shapes = new PulseShapes(trace, smooth, slope, upstrokes);
    List<Pulse> pulses = new ArrayList<>();
    for (int i = 0; i < upstrokes.length; i++) {
      double intervalS = i == 0 ? Double.NaN : (centres[i] - centres[i - 1]) / trace.rateHz();
      pulses.add(
          new Pulse(
              shapes.peakS(i),
              trace.timeS(centres[i]),
              intervalS > Peaks.LONGEST_INTERVAL_S ? Double.NaN : intervalS,
              eitherWayUp && skew < Steepness.CLEAR ? 0 : likeness[i],
              shapes.shape(i)));
    }
    return pulses;
  }

  /**
   * Noise in the pulse band has peaks that resemble each other. But they rise no faster than they
   * fall, and come irregularly. Fast fibrillation is close to that, but keeps one shape.
   */
  private static boolean isNoise(double skew, double alike, int[] peaks, double[] rise) {
    double[] intervals = Peaks.intervals(peaks);
    double[] heights = Arrays.stream(peaks).mapToDouble(at -> rise[at]).toArray();
    boolean irregular = Stats.spread(intervals) > 0.08 * Stats.median(intervals);
    boolean uneven = Stats.spread(heights) > 0.14 * Stats.median(heights);
    // The less alike the peaks, the more it takes to believe in them.
    return irregular && (alike < 0.93 ? skew < 0.6 : uneven && skew < 0.25);
  }

  /** Rounding and hum leave a tiny, regular ripple in the pulse band, which is no pulse. */
  private static boolean isAboveTheHiss(Trace trace, double[] smooth, double risePerSample) {
    double[] hiss = new double[smooth.length / 7];
    Arrays.setAll(hiss, i -> Math.abs(trace.values()[7 * i] - smooth[7 * i]));
    double swing =
        smooth[Stats.argMax(smooth, 0, smooth.length)]
            - smooth[Stats.argMin(smooth, 0, smooth.length)];
    return risePerSample * trace.samples(0.1) > Math.max(0.5 * Stats.median(hiss), 0.001 * swing);
  }
}
