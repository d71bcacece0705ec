package org.pulsegate.computation.recovery;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.beats.Beat;
import org.pulsegate.computation.beats.Beats;
import org.pulsegate.computation.beats.EcgBeat;
import org.pulsegate.computation.beats.Pulse;
import org.pulsegate.computation.dsp.Stats;
import org.pulsegate.computation.signal.Absence;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;

/**
 * The spectrum of the normal beat intervals in one window, or the reason why there is none.
 *
 * @param source the signal whose beats were used
 */
record Variability(Signal source, @Nullable Spectrum spectrum, Absence absence) {
  /** An interval this far from its neighbours' median is an ectopic, missed or false beat. */
  private static final double OUTLIER = 0.25;

  private static final double LEAST_COVERAGE = 0.8;
  private static final double LONGEST_HOLE_S = 15;

  /** Fibrillation changes the typical interval by more than this share from beat to beat. */
  private static final double IRREGULAR = 0.08;

  private static final Absence POOR =
      Absence.poorSignal(
          "Too few normal beats in the last 5 minutes: the signal is poor or ectopic beats are"
              + " frequent.");
  private static final Absence FIBRILLATION =
      Absence.notApplicable(
          "The rhythm is irregular, as in atrial fibrillation; its spectrum does not reflect the"
              + " autonomic state.");

  /** From the ECG; from the PPG where the ECG is absent or poor. */
  static Variability of(Beats beats, Span window) {
    List<EcgBeat> ecg = beats.ecg(window);
    Variability best = of(Signal.ECG, ecg, window);
    if (best.spectrum() != null || best.absence().equals(FIBRILLATION)) {
      return best;
    }
    List<Pulse> pulses = beats.ppg(window);
    return pulses.isEmpty() ? best : of(Signal.PPG, pulses, window);
  }

  private static Variability of(Signal source, List<? extends Beat> beats, Span window) {
    double[] intervalsS = Stats.of(beats, Beat::intervalS);
    if (Stats.sum(intervalsS) < LEAST_COVERAGE * window.lengthS()) {
      return new Variability(source, null, POOR);
    }
    if (isIrregular(intervalsS)) {
      return new Variability(source, null, FIBRILLATION);
    }
    List<Beat> normal = new ArrayList<>();
    double longestHoleS = 0;
    for (int i = 1; i < beats.size(); i++) {
      Beat beat = beats.get(i);
      if (beat.isClean()
          && beats.get(i - 1).isClean()
          && Math.abs(intervalsS[i] / Stats.medianAround(intervalsS, i, 5) - 1) < OUTLIER) {
        longestHoleS =
            normal.isEmpty()
                ? 0
                : Math.max(longestHoleS, beat.timeS() - normal.get(normal.size() - 1).timeS());
        normal.add(beat);
      }
    }
    if (Stats.sum(Stats.of(normal, Beat::intervalS)) < LEAST_COVERAGE * window.lengthS()
        || longestHoleS > LONGEST_HOLE_S) {
      return new Variability(source, null, POOR);
    }
    return new Variability(source, spectrum(normal), POOR);
  }

  /** Holes are bridged by straight lines: a spline would swing through them and add power. */
  private static Spectrum spectrum(List<Beat> normal) {
    DoubleStream.Builder timesS = DoubleStream.builder();
    DoubleStream.Builder intervalsMs = DoubleStream.builder();
    for (int i = 0; i < normal.size(); i++) {
      Beat beat = normal.get(i);
      Beat before = normal.get(Math.max(0, i - 1));
      long steps = Math.max(1, Math.round((beat.timeS() - before.timeS()) / beat.intervalS()));
      for (long back = steps - 1; back >= 0; back--) {
        double share = (double) back / steps;
        timesS.add(beat.timeS() + share * (before.timeS() - beat.timeS()));
        intervalsMs.add(
            1000 * (beat.intervalS() + share * (before.intervalS() - beat.intervalS())));
      }
    }
    return new Spectrum(timesS.build().toArray(), intervalsMs.build().toArray());
  }

  /**
   * Deep breathing also changes each interval, but smoothly; in fibrillation none predicts the
   * next.
   */
  private static boolean isIrregular(double[] intervalsS) {
    double[] known = Arrays.stream(intervalsS).filter(Double::isFinite).toArray();
    double[] steps =
        IntStream.range(1, known.length)
            .mapToDouble(i -> Math.abs(known[i] - known[i - 1]))
            .toArray();
    double memory =
        Stats.correlation(
            Arrays.copyOfRange(known, 1, known.length), Arrays.copyOf(known, known.length - 1));
    return Stats.median(steps) > IRREGULAR * Stats.median(known) && memory < 0.35;
  }
}
