package org.pulsegate.evaluate;

import java.util.ArrayList;
import java.util.List;
import org.pulsegate.computation.dsp.Stats;

/** Our values beside their references. An estimate of NaN counts against the coverage alone. */
final class Agreement {
  record Pair(double reference, double estimate) {
    double error() {
      return estimate - reference;
    }
  }

  private final List<Pair> pairs = new ArrayList<>();
  private int asked;

  void add(double reference, double estimate) {
    if (!Double.isNaN(reference)) {
      asked++;
      if (!Double.isNaN(estimate)) {
        pairs.add(new Pair(reference, estimate));
      }
    }
  }

  List<Pair> pairs() {
    return pairs;
  }

  double[] errors() {
    return Stats.of(pairs, Pair::error);
  }

  double meanAbsoluteError() {
    return Stats.mean(Stats.of(pairs, pair -> Math.abs(pair.error())));
  }

  double correlation() {
    return Stats.correlation(Stats.of(pairs, Pair::reference), Stats.of(pairs, Pair::estimate));
  }

  double coveredPercent() {
    return 100.0 * pairs.size() / asked;
  }
}
