package org.pulsegate.computation.dsp;

import java.util.Arrays;
import uk.me.berndporr.iirj.Biquad;
import uk.me.berndporr.iirj.Butterworth;

/** Butterworth filters run forwards and backwards, so that they move no beat in time. */
public final class Filters {
  private static final int ORDER = 2;

  private Filters() {}

  public static double[] lowPass(double[] x, double rateHz, double cornerHz) {
    Butterworth design = new Butterworth();
    design.lowPass(ORDER, rateHz, Math.min(cornerHz, 0.4 * rateHz));
    return zeroPhase(x, design.getBiquad(0), (int) (3 * rateHz / cornerHz) + 1);
  }

  public static double[] highPass(double[] x, double rateHz, double cornerHz) {
    Butterworth design = new Butterworth();
    design.highPass(ORDER, rateHz, cornerHz);
    return zeroPhase(x, design.getBiquad(0), (int) (rateHz / cornerHz) + 1);
  }

  public static double[] bandPass(double[] x, double rateHz, double lowHz, double highHz) {
    return lowPass(highPass(x, rateHz, lowHz), rateHz, highHz);
  }

  /** Takes out mains hum, at 50 and at 60 Hz, where the rate is high enough to hold it. */
  public static double[] withoutHum(double[] x, double rateHz) {
    double[] y = x;
    for (int humHz = 50; humHz <= 60 && humHz + 5 < rateHz / 2; humHz += 10) {
      Butterworth design = new Butterworth();
      design.bandStop(1, rateHz, humHz, 8);
      y = zeroPhase(y, design.getBiquad(0), (int) (rateHz / 4));
    }
    return y;
  }

  /** The mean of the samples within {@code half} of each sample. */
  public static double[] movingMean(double[] x, int half) {
    double[] sums = new double[x.length + 1];
    for (int i = 0; i < x.length; i++) {
      sums[i + 1] = sums[i] + x[i];
    }
    double[] mean = new double[x.length];
    for (int i = 0; i < x.length; i++) {
      int from = Math.max(0, i - half);
      int to = Math.min(x.length, i + half + 1);
      mean[i] = (sums[to] - sums[from]) / (to - from);
    }
    return mean;
  }

  /**
   * The same wave at another rate, by a windowed sinc. Straight lines would dull its fast parts.
   */
  public static double[] resample(double[] x, double fromHz, double toHz) {
    if (fromHz == toHz) {
      return x;
    }
    double step = fromHz / toHz;
    double stretch = Math.max(1, step);
    double reach = 12 * stretch;
    double[] y = new double[(int) Math.round(x.length / step)];
    for (int i = 0; i < y.length; i++) {
      double weights = 0;
      for (int j = (int) Math.ceil(i * step - reach); j <= i * step + reach; j++) {
        double distance = j - i * step;
        double angle = Math.PI * distance / stretch;
        double taper = 1 - distance * distance / (reach * reach);
        double weight = (angle == 0 ? 1 : Math.sin(angle) / angle) * taper * taper;
        y[i] += weight * x[Math.max(0, Math.min(x.length - 1, j))];
        weights += weight;
      }
      y[i] /= weights;
    }
    return y;
  }

  /** Central differences, per sample. */
  public static double[] slope(double[] x) {
    double[] slope = new double[x.length];
    for (int i = 1; i < x.length - 1; i++) {
      slope[i] = (x[i + 1] - x[i - 1]) / 2;
    }
    return slope;
  }

  /** The ends are mirrored and each pass starts settled, so an offset leaves no transient. */
  private static double[] zeroPhase(double[] x, Biquad section, int padding) {
    int pad = Math.min(padding, x.length - 1);
    double[] y = new double[x.length + 2 * pad];
    System.arraycopy(x, 0, y, pad, x.length);
    for (int i = 1; i <= pad; i++) {
      y[pad - i] = x[i];
      y[pad + x.length - 1 + i] = x[x.length - 1 - i];
    }
    pass(y, section, 0, 1);
    pass(y, section, y.length - 1, -1);
    return Arrays.copyOfRange(y, pad, pad + x.length);
  }

  private static void pass(double[] y, Biquad section, int first, int step) {
    double a1 = section.getA1() / section.getA0();
    double a2 = section.getA2() / section.getA0();
    double b0 = section.getB0() / section.getA0();
    double b1 = section.getB1() / section.getA0();
    double b2 = section.getB2() / section.getA0();
    double level = y[first];
    double settled = level * Math.rint((b0 + b1 + b2) / (1 + a1 + a2));
    double z1 = 0;
    double z2 = 0;
    for (int i = first; i >= 0 && i < y.length; i += step) {
      double in = y[i] - level;
      double out = b0 * in + z1;
      z1 = b1 * in - a1 * out + z2;
      z2 = b2 * in - a2 * out;
      y[i] = out + settled;
    }
  }
}
