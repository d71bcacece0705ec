package org.pulsegate.server.derivation;

import java.util.List;
import java.util.function.Function;
import org.pulsegate.computation.signal.Span;

/**
 * Tells which samples of a stay's other devices came too late for the results so far. Their workers
 * announce all new samples, and nearly all of those were there in time. Comparing the recent chunks
 * with those of the turn before saves deriving every tick twice. It is only a cache: a new one
 * takes each announcement at its word.
 */
final class LateSampleDetector {
  /** It covers a gateway that sends once a minute, and the time until its worker says so. */
  private static final long WINDOW_US = 120 * Span.SECOND_US;

  private Span window = new Span(Long.MAX_VALUE, Long.MIN_VALUE);
  private List<Long> seenUs = List.of();

  /** Every chunk from this time on has been compared before results read past it. */
  private long comparedFromUs;

  /**
   * The time from which the results must be derived again; {@link Long#MAX_VALUE} if none. Call it
   * in every turn, before any sample is read.
   *
   * @param readUntilUs how far the results so far have read
   * @param announcedUs from when the other devices say that they have new samples
   * @param chunkStartsUs when their chunks begin within a span, earliest first
   */
  long changedUs(long readUntilUs, long announcedUs, Function<Span, List<Long>> chunkStartsUs) {
    Span next = new Span(readUntilUs - WINDOW_US, readUntilUs + WINDOW_US);
    List<Long> startsUs = chunkStartsUs.apply(next);
    long lateUs = Long.MAX_VALUE;
    if (next.startUs() >= window.startUs() && readUntilUs <= window.endUs()) {
      lateUs = firstNew(startsUs, seenUs.stream().filter(us -> us >= next.startUs()).toList());
    } else {
      comparedFromUs = readUntilUs;
    }
    window = next;
    seenUs = startsUs;
    long changedUs =
        announcedUs >= Math.max(comparedFromUs, next.startUs())
            ? lateUs
            : Math.min(lateUs, announcedUs);
    return changedUs < readUntilUs ? changedUs : Long.MAX_VALUE;
  }

  private static long firstNew(List<Long> nowUs, List<Long> beforeUs) {
    for (int i = 0; i < nowUs.size(); i++) {
      if (i == beforeUs.size() || !nowUs.get(i).equals(beforeUs.get(i))) {
        return nowUs.get(i);
      }
    }
    return Long.MAX_VALUE;
  }
}
