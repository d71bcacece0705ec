package org.pulsegate.adapters.csv;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.Decimals;
import org.pulsegate.computation.signal.Span;

/**
 * The sampling rate behind a column of times, which files often round or jitter.
 *
 * @param slackUs how far a row's time may lie from its place in the count before that is a gap
 */
record Cadence(double rateHz, double slackUs) {
  private static final int STRIDE = 50;

  /** Infers the rate from the times of the first rows, unless the user has given it. */
  static Cadence of(long[] timesUs, @Nullable Double givenHz) {
    double[] steps =
        IntStream.range(1, timesUs.length)
            .mapToDouble(i -> (double) (timesUs[i] - timesUs[i - 1]))
            .toArray();
    double tickUs = median(Arrays.stream(steps).filter(step -> step > 0).toArray());
    if (Double.isNaN(tickUs)) {
      if (givenHz == null) {
        throw new BadInputException(
            "its times do not advance, so they give no rate; give --rate HZ");
      }
      return new Cadence(givenHz, Double.POSITIVE_INFINITY);
    }
    int stride = Math.max(1, Math.min(STRIDE, steps.length / 4));
    double strideUs =
        median(
            IntStream.range(stride, timesUs.length)
                .mapToDouble(i -> (double) (timesUs[i] - timesUs[i - stride]) / stride)
                .toArray());
    // In an exact column, every step is the period or, over dropped rows, a multiple of it.
    boolean exact =
        Arrays.stream(steps).allMatch(step -> step > 0 && step % tickUs == 0)
            && (strideUs < 1.05 * tickUs || tickUs >= Span.SECOND_US);
    Cadence found =
        exact
            ? new Cadence(Span.SECOND_US / tickUs, tickUs / 2)
            : rounded(timesUs, Math.max(tickUs, strideUs));
    if (givenHz == null) {
      return found;
    }
    if (Math.abs(givenHz / found.rateHz() - 1) > 0.02) {
      throw new BadInputException(
          "--rate says %s Hz, but its times say %s Hz"
              .formatted(Decimals.plain(givenHz), Decimals.plain(found.rateHz())));
    }
    return new Cadence(givenHz, found.slackUs());
  }

  private static Cadence rounded(long[] timesUs, double coarseUs) {
    // Counting from one change of the time to another leaves out part-filled first and last ticks.
    long rows = 0;
    long lengthUs = 0;
    int changed = -1;
    for (int i = 1; i < timesUs.length; i++) {
      long step = timesUs[i] - timesUs[i - 1];
      if (step != 0) {
        if (changed >= 0 && Math.abs(step) <= 3 * coarseUs) {
          rows += i - changed;
          lengthUs += step;
        }
        changed = i;
      }
    }
    double rateHz = lengthUs > 0 ? rows / Span.seconds(lengthUs) : Span.SECOND_US / coarseUs;
    double round = rateHz >= 1 ? Math.rint(rateHz) : 1 / Math.rint(1 / rateHz);
    double doubt = Math.min(0.02, Math.max(1e-4, 2 * coarseUs / Math.max(1, lengthUs)));
    return new Cadence(Math.abs(round / rateHz - 1) < doubt ? round : rateHz, 2 * coarseUs);
  }

  private static double median(double[] values) {
    Arrays.sort(values);
    return values.length == 0 ? Double.NaN : values[(values.length - 1) / 2];
  }
}
