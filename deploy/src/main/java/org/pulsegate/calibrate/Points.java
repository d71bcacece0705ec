package org.pulsegate.calibrate;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.pulsegate.computation.analysis.Setting;
import org.pulsegate.computation.dsp.Stats;
import org.pulsegate.computation.signal.BadInputException;

/** Pairs of a measure and what it stands for, and the curve through their medians. */
final class Points {
  private static final int PER_KNOT = 3;
  private static final int MOST_KNOTS = 8;
  private static final double LEAST_CORRELATION = 0.7;

  private final List<double[]> rows = new ArrayList<>();

  /** Takes a measure and its references, unless any is missing. */
  void add(double... row) {
    if (Stats.count(row) == row.length) {
      rows.add(row);
    }
  }

  boolean isEmpty() {
    return rows.isEmpty();
  }

  double[] column(int column) {
    return Stats.of(rows, row -> row[column]);
  }

  /** Refuses too few points, or a reference that does not follow the measure. */
  Points checked(String measure, String reference) {
    if (rows.size() < 2 * PER_KNOT) {
      throw new BadInputException(
          "a calibration needs %d stretches with both %s and %s, and the recording has %d"
              .formatted(2 * PER_KNOT, measure, reference, rows.size()));
    }
    double correlation = Stats.correlation(column(0), column(1));
    if (Math.abs(correlation) < LEAST_CORRELATION) {
      throw new BadInputException(
          "%s does not follow %s in this recording (r = %.2f); it must vary widely, and they must vary together"
              .formatted(reference, measure, correlation));
    }
    return this;
  }

  /**
   * The medians of equal groups, by rising measure, carried on to the ends of what was measured.
   */
  double[][] knots() {
    List<double[]> sorted =
        rows.stream().sorted(Comparator.comparingDouble(row -> row[0])).toList();
    int groups = Math.min(MOST_KNOTS, sorted.size() / PER_KNOT);
    List<double[]> knots = new ArrayList<>();
    for (int group = 0; group < groups; group++) {
      List<double[]> members =
          sorted.subList(group * sorted.size() / groups, (group + 1) * sorted.size() / groups);
      double[] knot =
          IntStream.range(0, sorted.get(0).length)
              .mapToDouble(column -> Stats.median(Stats.of(members, row -> row[column])))
              .toArray();
      // Knots that nearly coincide would give their segment any slope.
      if (knots.isEmpty()
          || knot[0] - knots.get(knots.size() - 1)[0] > 0.02 * Stats.range(column(0))) {
        knots.add(knot);
      }
    }
    if (knots.size() < 2) {
      throw new BadInputException("the recording stays at nearly one level, so it gives no curve");
    }
    int last = knots.size() - 1;
    knots.set(0, along(knots.get(0), knots.get(1), sorted.get(0)[0]));
    knots.set(last, along(knots.get(last - 1), knots.get(last), sorted.get(sorted.size() - 1)[0]));
    return knots.toArray(double[][]::new);
  }

  static String text(double[]... table) {
    return Setting.write(
        Stream.of(table)
            .map(
                row ->
                    Arrays.stream(row)
                        .map(value -> new BigDecimal(value).round(new MathContext(5)).doubleValue())
                        .toArray())
            .toArray(double[][]::new));
  }

  private static double[] along(double[] from, double[] to, double x) {
    return IntStream.range(0, from.length)
        .mapToDouble(i -> from[i] + (to[i] - from[i]) * (x - from[0]) / (to[0] - from[0]))
        .toArray();
  }
}
