package org.pulsegate.server.alerts.technical;

import java.util.OptionalLong;
import org.pulsegate.computation.signal.Span;

/**
 * Tells one device's wrong clock from a backlog, by when its samples arrive. Both look old, but a
 * backlog catches up, and a wrong clock keeps pace with ours. Not thread-safe.
 */
final class ClockEstimate {
  /** A smaller lag is the network's or the gateway's. */
  private static final long NEGLIGIBLE_US = 30 * Span.SECOND_US;

  private static final long SHORTEST_RUN_US = 10 * Span.SECOND_US;
  private static final int FEWEST_ARRIVALS = 3;

  /** The lag of a run may vary by a fifth of its length, within these bounds. */
  private static final long LEAST_JITTER_US = 3 * Span.SECOND_US;

  private static final long MOST_JITTER_US = 60 * Span.SECOND_US;

  /** Older samples that come this soon after newer ones are a backlog beside live data. */
  private static final long INTERLEAVED_US = 5 * Span.SECOND_US;

  // The run is the latest arrivals that agree on the lag.
  private int arrivals;
  private long runStartUs;
  private long runLagUs;
  private long lastArrivalUs;
  private long lastSampleUs;

  /**
   * Notes an arrival, and returns our time less the device's. That is 0 if the clock is right, and
   * empty if the arrivals so far do not show it.
   */
  OptionalLong arrived(long nowUs, long newestSampleUs) {
    long lagUs = nowUs - newestSampleUs;
    long jitterUs = Math.max(LEAST_JITTER_US, Math.min(MOST_JITTER_US, (nowUs - runStartUs) / 5));
    boolean stopped = newestSampleUs == lastSampleUs;
    if (arrivals > 0 && (stopped || Math.abs(lagUs - runLagUs) <= jitterUs)) {
      // Messages that arrive in the same second count once.
      arrivals += nowUs / Span.SECOND_US == lastArrivalUs / Span.SECOND_US ? 0 : 1;
    } else if (arrivals > 0 && lagUs > runLagUs && nowUs - lastArrivalUs < INTERLEAVED_US) {
      return OptionalLong.empty();
    } else {
      arrivals = 1;
      runStartUs = nowUs;
      runLagUs = lagUs;
    }
    lastArrivalUs = nowUs;
    lastSampleUs = newestSampleUs;
    if (Math.abs(lagUs) <= NEGLIGIBLE_US) {
      return OptionalLong.of(0);
    }
    // No backlog is dated in the future.
    return lagUs < 0 || (arrivals >= FEWEST_ARRIVALS && nowUs - runStartUs >= SHORTEST_RUN_US)
        ? OptionalLong.of(lagUs)
        : OptionalLong.empty();
  }
}
