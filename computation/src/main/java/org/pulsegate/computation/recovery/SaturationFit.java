package org.pulsegate.computation.recovery;

import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import org.pulsegate.computation.dsp.Stats;

/**
 * The least-squares fit of P(t) = PE (1 - exp(-t / RC)).
 *
 * @param plateau PE
 * @param timeConstantS RC
 * @param plateauError how far, as a share of PE, the plateau can lie from it at 95% confidence
 * @param rises whether the curve explains the points better than a flat line does
 */
record SaturationFit(double plateau, double timeConstantS, double plateauError, boolean rises) {
  private static final double SHORTEST_S = 30;
  private static final double LONGEST_S = 100 * 3600;
  private static final int STEPS = 200;

  /** F(1, n) at 95% for the handful of independent windows that there are at first. */
  private static final double CONFIDENCE = 5;

  private record Trial(double plateau, double timeConstantS, double squaredError) {}

  /**
   * Scans RC, for each value of which PE has a closed form. The scan is also the profile from which
   * the confidence in PE is read.
   *
   * @param overlap how many consecutive points share samples, and so count as one
   */
  static SaturationFit of(double[] timesS, double[] powers, double overlap) {
    double ratio = Math.pow(LONGEST_S / SHORTEST_S, 1.0 / STEPS);
    List<Trial> trials =
        IntStream.rangeClosed(0, STEPS)
            .mapToObj(i -> trial(timesS, powers, SHORTEST_S * Math.pow(ratio, i)))
            .toList();
    Trial coarse = Collections.min(trials, Comparator.comparingDouble(Trial::squaredError));
    Trial best =
        IntStream.rangeClosed(-20, 20)
            .mapToObj(
                i -> trial(timesS, powers, coarse.timeConstantS() * Math.pow(ratio, i / 20.0)))
            .min(Comparator.comparingDouble(Trial::squaredError))
            .orElseThrow();
    double allowance = CONFIDENCE * best.squaredError() / Math.max(1, powers.length / overlap - 2);
    // At the best RC alone, the scatter still leaves this much room for PE.
    double error = Math.sqrt(allowance / Arrays.stream(powers).map(p -> p * p).sum());
    for (Trial trial : trials) {
      if (trial.squaredError() <= best.squaredError() + allowance) {
        error = Math.max(error, Math.abs(trial.plateau() / best.plateau() - 1));
      }
    }
    double mean = Stats.mean(powers);
    double flatError = Arrays.stream(powers).map(p -> (p - mean) * (p - mean)).sum();
    boolean startsLow = 1 - Math.exp(-timesS[0] / best.timeConstantS()) < 0.6;
    return new SaturationFit(
        best.plateau(),
        best.timeConstantS(),
        error,
        startsLow && flatError > best.squaredError() + allowance);
  }

  double at(double timeS) {
    return plateau * (1 - Math.exp(-timeS / timeConstantS));
  }

  /** When the curve reaches a share of its plateau: 1.204 RC for 0.7. */
  double timeToS(double share) {
    return -timeConstantS * Math.log(1 - share);
  }

  private static Trial trial(double[] timesS, double[] powers, double timeConstantS) {
    double cross = 0;
    double curve = 0;
    double total = 0;
    for (int i = 0; i < powers.length; i++) {
      double share = 1 - Math.exp(-timesS[i] / timeConstantS);
      cross += share * powers[i];
      curve += share * share;
      total += powers[i] * powers[i];
    }
    return new Trial(cross / curve, timeConstantS, Math.max(0, total - cross * cross / curve));
  }
}
