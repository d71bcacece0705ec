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

  private PulseDetector() {}

  /** The pieces of a trace in which pulses can be looked for. */
  static List<Trace> usable(Trace trace) {
    return trace.rateHz() < LOWEST_RATE_HZ ? List.of() : trace.livePieces(FLAT_S, 2);
  }

  static List<Pulse> detect(List<Trace> pieces) {
    return pieces.stream().flatMap(piece -> detectIn(piece).stream()).toList();
  }

  private static List<Pulse> detectIn(Trace trace) {
    double[] smooth = Filters.lowPass(trace.values(), trace.rateHz(), 10);
    double[] slope = Filters.slope(smooth);
    double[] rise = Filters.bandPass(slope, trace.rateHz(), 0.4, 8);
    int[] sure = Peaks.pick(trace, rise, RULES);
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
    if (Stats.median(Arrays.stream(sureCentres).map(template::likeness).toArray())
        < Pulse.CLEAN_QUALITY) {
      return List.of();
    }
    int[] upstrokes =
        Rhythm.choose(trace, rise, sure, at -> template.likeness(Stats.vertex(rise, at)));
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
              likeness[i],
              shapes.shape(i)));
    }
    return pulses;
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
