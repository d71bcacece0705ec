package org.pulsegate.computation.dsp;

import java.util.stream.DoubleStream;
import org.apache.commons.math3.linear.Array2DRowRealMatrix;
import org.apache.commons.math3.linear.ArrayRealVector;
import org.apache.commons.math3.linear.SingularValueDecomposition;

/** Linear fits. For an intercept, give each row a 1. */
public final class Regression {
  private static final int ROUNDS = 30;

  private Regression() {}

  /** Weighted least squares, with each coefficient drawn towards 0 by its own penalty. */
  public static double[] leastSquares(
      double[][] rows, double[] y, double[] weights, double[] penalties) {
    int size = penalties.length;
    double[][] normal = new double[size][size];
    double[] right = new double[size];
    for (int r = 0; r < rows.length; r++) {
      for (int i = 0; i < size; i++) {
        right[i] += weights[r] * rows[r][i] * y[r];
        for (int j = 0; j < size; j++) {
          normal[i][j] += weights[r] * rows[r][i] * rows[r][j];
        }
      }
    }
    for (int i = 0; i < size; i++) {
      normal[i][i] += penalties[i];
    }
    return new SingularValueDecomposition(new Array2DRowRealMatrix(normal, false))
        .getSolver()
        .solve(new ArrayRealVector(right, false))
        .toArray();
  }

  /** Minimises the absolute errors instead, down to a floor under which they count as squares. */
  public static double[] leastAbsolute(
      double[][] rows, double[] y, double[] weights, double[] penalties, double floor) {
    double[] fit = leastSquares(rows, y, weights, penalties);
    double[] reweighted = new double[y.length];
    for (int round = 0; round < ROUNDS; round++) {
      for (int r = 0; r < y.length; r++) {
        reweighted[r] = weights[r] / Math.max(floor, Math.abs(y[r] - dot(rows[r], fit)));
      }
      fit = leastSquares(rows, y, reweighted, penalties);
    }
    return fit;
  }

  public static double dot(double[] a, double[] b) {
    double sum = 0;
    for (int i = 0; i < a.length; i++) {
      sum += a[i] * b[i];
    }
    return sum;
  }

  public static double[] filled(int length, double value) {
    return DoubleStream.generate(() -> value).limit(length).toArray();
  }

  /**
   * The power of a series at one frequency, in cycles a sample. Only ratios of it mean anything.
   */
  public static double powerAt(double[] x, double frequency) {
    double coupling = 2 * Math.cos(2 * Math.PI * frequency);
    double last = 0;
    double before = 0;
    for (double value : x) {
      double next = value + coupling * last - before;
      before = last;
      last = next;
    }
    return last * last + before * before - coupling * last * before;
  }
}
