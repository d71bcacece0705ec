package org.pulsegate.bench;

import java.util.ArrayList;
import java.util.List;

/** Durations, from any thread. */
final class Timings {
  private final List<Long> nanos = new ArrayList<>();

  synchronized void add(long ns) {
    nanos.add(ns);
  }

  synchronized int count() {
    return nanos.size();
  }

  /** By the nearest rank; NaN if there are none. */
  synchronized double percentileMs(double percent) {
    nanos.sort(null);
    return nanos.isEmpty()
        ? Double.NaN
        : nanos.get((int) Math.ceil(percent / 100 * nanos.size()) - 1) / 1e6;
  }

  @Override
  public String toString() {
    return count() == 0
        ? "none"
        : "p50 %.1f ms, p99 %.1f ms, longest %.1f ms, of %d"
            .formatted(percentileMs(50), percentileMs(99), percentileMs(100), count());
  }
}
