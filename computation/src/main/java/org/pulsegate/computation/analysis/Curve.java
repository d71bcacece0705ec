package org.pulsegate.computation.analysis;

import java.util.stream.Stream;
import org.pulsegate.computation.dsp.Stats;

/** A calibration: straight lines through measured points, and nothing beyond them. */
public final class Curve {
  private final double[] from;
  private final double[] to;

  /** Takes two columns of a table, in which the first of them rises. */
  public Curve(double[][] rows, int fromColumn, int toColumn) {
    from = Stream.of(rows).mapToDouble(row -> row[fromColumn]).toArray();
    to = Stream.of(rows).mapToDouble(row -> row[toColumn]).toArray();
  }

  public boolean isEmpty() {
    return from.length == 0;
  }

  /** NaN outside the calibrated range. */
  public double at(double x) {
    return !isEmpty() && x >= from[0] && x <= from[from.length - 1]
        ? Stats.interpolate(from, to, x)
        : Double.NaN;
  }
}
