package org.pulsegate.computation.beats;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.pulsegate.computation.analysis.Trace;
import org.pulsegate.computation.dsp.Stats;

/** Picks the beats among the peaks of a detection signal. ECG and pulse detection share it. */
final class Peaks {
  /** The longest beat, at 25/min, with a margin. */
  static final double LONGEST_INTERVAL_S = 2.6;

  /** The shortest beat, at 250/min, with a margin. */
  static final double REFRACTORY_S = 0.2;

  /**
   * How one kind of signal is judged. Shares are of the typical beat's height nearby.
   *
   * @param sure the share above which a peak is a beat
   * @param faint the share that suffices where the rhythm says that a beat is missing
   * @param echoS how long after a beat its T wave or dicrotic wave can come
   * @param echo the share of that beat's height below which such a peak is no beat
   */
  record Rules(double sure, double faint, double echoS, double echo) {}

  private final Trace trace;
  private final double[] strength;
  private final Rules rules;
  private final IntPredicate possible;
  private final double[] typicalHeights;
  private final int block;

  private Peaks(Trace trace, double[] strength, Rules rules, IntPredicate possible) {
    this.possible = possible;
    this.trace = trace;
    this.strength = strength;
    this.rules = rules;
    // Each block is long enough to hold a beat, so its maximum is a beat's height.
    int blocks = Math.max(1, strength.length / trace.samples(LONGEST_INTERVAL_S - 0.2));
    block = strength.length / blocks + 1;
    double[] blockMaxima = new double[blocks];
    for (int i = 0; i < blocks; i++) {
      int from = Math.min(i * block, strength.length - 1);
      blockMaxima[i] = strength[Stats.argMax(strength, from, from + block - 1)];
    }
    typicalHeights = new double[blocks];
    Arrays.setAll(typicalHeights, i -> Stats.medianAround(blockMaxima, i, 2));
  }

  /** The indices of the beats, in order, among the peaks whose shape makes them possible. */
  static int[] pick(Trace trace, double[] strength, Rules rules, IntPredicate possible) {
    Peaks peaks = new Peaks(trace, strength, rules, possible);
    List<Integer> candidates = peaks.candidates();
    List<Integer> beats =
        peaks.withoutEchoes(
            candidates.stream().filter(at -> peaks.share(at) >= rules.sure()).toList());
    peaks.fillPauses(beats, candidates);
    return beats.stream().mapToInt(Integer::intValue).toArray();
  }

  /**
   * Leaves out T waves and dicrotic waves too tall to be told by height alone. They give themselves
   * away by following beat after beat at one short delay, weaker than it and ahead of the rhythm.
   */
  static int[] withoutDoubles(Trace trace, double[] strength, int[] peaks, double reachS) {
    double[] delays = intervals(peaks);
    double[] suspects = new double[peaks.length];
    Arrays.setAll(
        suspects,
        i ->
            i > 0
                    && delays[i] <= trace.samples(reachS)
                    && strength[peaks[i]] < 0.9 * strength[peaks[i - 1]]
                    && (i == peaks.length - 1 || delays[i + 1] > 1.1 * delays[i])
                ? delays[i]
                : Double.NaN);
    double delay = Stats.median(suspects);
    IntPredicate isInStep = i -> Math.abs(suspects[i] - delay) <= Math.max(1, 0.06 * delay);
    if (IntStream.range(0, peaks.length).filter(isInStep).count()
        < Math.max(4, 0.3 * peaks.length)) {
      return peaks;
    }
    return IntStream.range(0, peaks.length)
        .filter(i -> !(delays[i] < 1.2 * delay && strength[peaks[i]] < strength[peaks[i - 1]]))
        .map(i -> peaks[i])
        .toArray();
  }

  /** The length of each beat since the one before, in samples; NaN for the first. */
  static double[] intervals(int[] beats) {
    double[] intervals = new double[beats.length];
    Arrays.setAll(intervals, i -> i == 0 ? Double.NaN : beats[i] - beats[i - 1]);
    return intervals;
  }

  private double share(int at) {
    return strength[at] / typicalHeights[at / block];
  }

  private List<Integer> candidates() {
    int refractory = trace.samples(REFRACTORY_S);
    List<Integer> found = new ArrayList<>();
    for (int i = 1; i < strength.length - 1; i++) {
      if (strength[i] > 0
          && strength[i] > strength[i - 1]
          && strength[i] >= strength[i + 1]
          && share(i) >= rules.faint()
          && isHighestPeak(i, refractory)
          && possible.test(i)) {
        found.add(i);
      }
    }
    return found;
  }

  /** The flank of the next beat may be higher; only another peak displaces this one. */
  private boolean isHighestPeak(int at, int reach) {
    for (int i = Math.max(1, at - reach + 1); i < Math.min(strength.length - 1, at + reach); i++) {
      if (strength[i] > strength[at]
          && strength[i] >= strength[i - 1]
          && strength[i] >= strength[i + 1]
          && possible.test(i)) {
        return false;
      }
    }
    return true;
  }

  private List<Integer> withoutEchoes(List<Integer> peaks) {
    List<Integer> beats = new ArrayList<>();
    double[] strongIntervals =
        intervals(
            peaks.stream()
                .filter(at -> share(at) >= rules.echo())
                .mapToInt(Integer::intValue)
                .toArray());
    double reach = trace.samples(rules.echoS());
    if (strongIntervals.length > 2) {
      reach = Math.min(reach, 0.7 * Stats.median(strongIntervals));
    }
    for (int at : peaks) {
      int last = beats.isEmpty() ? -1 : beats.get(beats.size() - 1);
      if (last < 0 || at - last > reach || strength[at] >= rules.echo() * strength[last]) {
        beats.add(at);
      }
    }
    return beats;
  }

  private void fillPauses(List<Integer> beats, List<Integer> candidates) {
    double usual = Stats.median(intervals(beats.stream().mapToInt(Integer::intValue).toArray()));
    for (int i = 1; i < beats.size(); i++) {
      int from = beats.get(i - 1);
      int to = beats.get(i);
      if (to - from > 1.5 * usual) {
        double earliest =
            from + Math.max(0.6 * usual, Math.min(0.8 * usual, trace.samples(rules.echoS())));
        Optional<Integer> best =
            candidates.stream()
                .filter(at -> at > earliest && at < to - 0.5 * usual)
                .max(Comparator.comparingDouble(at -> strength[at]));
        if (best.isPresent()) {
          beats.add(i--, best.get());
        }
      }
    }
  }
}
