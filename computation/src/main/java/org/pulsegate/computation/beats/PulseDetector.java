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

  static List<Pulse> detect(Trace trace) {
    if (trace.rateHz() < LOWEST_RATE_HZ) {
      return List.of();
    }
    return trace.livePieces(FLAT_S, 2).stream().flatMap(piece -> detectIn(piece).stream()).toList();
  }

  private static List<Pulse> detectIn(Trace trace) {
    double[] smooth = Filters.lowPass(trace.values(), trace.rateHz(), 10);
    double[] slope = Filters.slope(smooth);
    double[] rise = Filters.bandPass(slope, trace.rateHz(), 0.4, 8);
    int[] upstrokes = Peaks.pick(trace, rise, RULES);
    if (upstrokes.length < 2) {
      return List.of();
    }
    double usual = Stats.median(Peaks.intervals(upstrokes));
    double[] centres = Arrays.stream(upstrokes).mapToDouble(at -> Stats.vertex(rise, at)).toArray();
    double[] likeness = Peaks.likeness(slope, centres, 0.3 * usual, 0.6 * usual);
    if (Stats.median(likeness) < Pulse.CLEAN_QUALITY) {
      return List.of();
    }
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
}
