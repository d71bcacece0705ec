package org.pulsegate.computation.beats;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.pulsegate.computation.analysis.Trace;
import org.pulsegate.computation.dsp.Filters;
import org.pulsegate.computation.dsp.Stats;

/** Finds R waves of either polarity by their energy in the QRS band, at 100 Hz and above. */
final class EcgDetector {
  private static final double LOWEST_RATE_HZ = 90;
  private static final Peaks.Rules RULES = new Peaks.Rules(0.33, 0.15, 0.4, 0.55);
  private static final double SAME_SHAPE = 0.8;
  private static final double PREMATURE = 0.8;
  private static final double T_WAVE_S = 0.36;

  private EcgDetector() {}

  static List<EcgBeat> detect(Trace trace) {
    if (trace.rateHz() < LOWEST_RATE_HZ) {
      return List.of();
    }
    return trace.livePieces(Peaks.LONGEST_INTERVAL_S, 2).stream()
        .flatMap(piece -> detectIn(piece).stream())
        .toList();
  }

  private static List<EcgBeat> detectIn(Trace trace) {
    double[] wave =
        Filters.bandPass(Filters.withoutHum(trace.values(), trace.rateHz()), trace.rateHz(), 1, 30);
    double[] envelope = envelope(wave, trace);
    QrsSize size = new QrsSize(trace, wave, envelope);
    int[] peaks =
        Peaks.withoutDoubles(
            trace, envelope, Peaks.pick(trace, envelope, RULES, size::fits), T_WAVE_S);
    if (peaks.length < 2 || size.areNoQrs(peaks)) {
      return List.of();
    }
    double[] centres = rWaves(wave, peaks, trace.samples(0.07));
    Template template = new Template(wave, centres, trace.samples(0.1), trace.samples(0.14));
    double[] likeness = Arrays.stream(centres).map(template::likeness).toArray();
    if (!standsOut(envelope, peaks, likeness, size)) {
      return List.of();
    }
    double[] intervals = Peaks.intervals(peaks);
    List<EcgBeat> beats = new ArrayList<>();
    double lastS = Double.NaN;
    for (int i = 0; i < peaks.length; i++) {
      double usual = Stats.medianAround(intervals, i, 8);
      if (isSpike(peaks, likeness, i, usual)) {
        continue;
      }
      double timeS = trace.timeS(centres[i]);
      double intervalS = timeS - lastS;
      boolean early = intervalS < PREMATURE * usual / trace.rateHz();
      beats.add(
          new EcgBeat(
              timeS,
              intervalS > Peaks.LONGEST_INTERVAL_S ? Double.NaN : intervalS,
              likeness[i],
              early || likeness[i] < SAME_SHAPE));
      lastS = timeS;
    }
    return beats;
  }

  private static double[] envelope(double[] wave, Trace trace) {
    double[] energy = Filters.bandPass(wave, trace.rateHz(), 11, 28);
    Arrays.setAll(energy, i -> energy[i] * energy[i]);
    int half = trace.samples(0.03);
    double[] envelope = Filters.movingMean(Filters.movingMean(energy, half), half);
    Arrays.setAll(envelope, i -> Math.sqrt(Math.max(0, envelope[i])));
    return envelope;
  }

  /** Times every beat at the lead's usual polarity, so that intervals do not hop from R to S. */
  private static double[] rWaves(double[] wave, int[] peaks, int reach) {
    int[] tops =
        Arrays.stream(peaks).map(at -> Stats.argMax(wave, at - reach, at + reach)).toArray();
    int[] bottoms =
        Arrays.stream(peaks).map(at -> Stats.argMin(wave, at - reach, at + reach)).toArray();
    double[] balance = new double[peaks.length];
    Arrays.setAll(balance, i -> 1.5 * wave[tops[i]] + wave[bottoms[i]]);
    return Arrays.stream(Stats.median(balance) >= 0 ? tops : bottoms)
        .mapToDouble(at -> Stats.vertex(wave, at))
        .toArray();
  }

  /** Noise has peaks too, but they neither rise far above the rest nor resemble each other. */
  private static boolean standsOut(
      double[] envelope, int[] peaks, double[] likeness, QrsSize size) {
    double height = Stats.median(Arrays.stream(peaks).mapToDouble(at -> envelope[at]).toArray());
    double[] thinned = new double[envelope.length / 5];
    Arrays.setAll(thinned, i -> envelope[5 * i]);
    double contrast = height / Stats.quantile(thinned, 0.25);
    double alike = Stats.median(likeness);
    // The waves of ventricular fibrillation are alike too, but blunt and without a rhythm.
    double[] intervals = Peaks.intervals(peaks);
    boolean fibrillates =
        size.areBlunt(peaks) && Stats.spread(intervals) > 0.08 * Stats.median(intervals);
    return (contrast > 4 && alike > 0.5) || (contrast > 1.5 && alike > 0.9 && !fibrillates);
  }

  /** An odd-looking peak between two like beats that keep the rhythm without it. */
  private static boolean isSpike(int[] peaks, double[] likeness, int i, double usual) {
    return i > 0
        && i < peaks.length - 1
        && likeness[i] < SAME_SHAPE
        && likeness[i] < Math.min(likeness[i - 1], likeness[i + 1])
        && peaks[i + 1] - peaks[i - 1] < 1.15 * usual;
  }
}
