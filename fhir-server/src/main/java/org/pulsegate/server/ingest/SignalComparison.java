package org.pulsegate.server.ingest;

import java.util.Iterator;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Reading;

/**
 * How one signal of two recordings compares, sample for sample as far as the shorter goes. Times
 * and empty cells are left aside, since two readings of one file can differ in them.
 *
 * @param agrees whether the values are the same, to the resolution of the stored ones
 * @param varies whether the values vary; constant ones could be any patient's, and prove nothing
 * @param exact whether values and times are the very same
 */
record SignalComparison(boolean agrees, boolean varies, boolean exact) {
  private static final int MOST_COMPARED = 100_000;

  /** How far reading a file can move a numeric, apart from rounding it to a step of its scale. */
  private static final double ROUNDING = 0.026;

  /** Compares two signals, each of which is timed from its own start. */
  static SignalComparison of(Iterator<Chunk> stored, Iterator<Chunk> fresh) {
    Samples ones = new Samples(stored);
    Samples others = new Samples(fresh);
    int compared = 0;
    double first = Double.NaN;
    boolean varies = false;
    boolean exact = true;
    for (; compared < MOST_COMPARED; compared++) {
      Reading one = ones.next();
      Reading other = others.next();
      if (one == null || other == null) {
        break;
      }
      if (Math.abs(one.value() - other.value()) > tolerance(one)) {
        return new SignalComparison(false, false, false);
      }
      first = compared == 0 ? other.value() : first;
      varies |= Math.abs(other.value() - first) > 2 * tolerance(one);
      exact &=
          one.value() == other.value()
              && one.timeUs() == other.timeUs()
              && one.channel().rateHz() == other.channel().rateHz();
    }
    return new SignalComparison(compared > 0 || !(ones.any || others.any), varies, exact);
  }

  private static double tolerance(Reading stored) {
    double step = 1 / Math.abs(stored.channel().gain());
    return stored.channel().signal().isWave()
        ? step / 2
        : Math.max(ROUNDING, step < 0.5 ? step : 0);
  }

  /** The samples of some chunks that are not missing. */
  private static final class Samples {
    private final Iterator<Chunk> chunks;
    private @Nullable Chunk chunk;
    private int index;
    private boolean any;

    Samples(Iterator<Chunk> chunks) {
      this.chunks = chunks;
    }

    @Nullable Reading next() {
      while (true) {
        if (chunk == null || index == chunk.size()) {
          if (!chunks.hasNext()) {
            return null;
          }
          chunk = chunks.next();
          index = 0;
        }
        int at = index++;
        if (chunk.count(at) != Chunk.MISSING) {
          any = true;
          return new Reading(chunk.timeUs(at), chunk.value(at), chunk.channel());
        }
      }
    }
  }
}
