package org.pulsegate.computation.analysis;

import java.util.List;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Span;

/**
 * Derives results as a pure function of an {@link Episode}. It may keep what it has worked out, but
 * only as a cache: ticks are asked for in any order, and again after late data.
 */
public interface Analyzer {
  /** The results that fall due at the end of a tick. No sample beyond the look-ahead counts. */
  List<Result> results(Span tick);

  /** Drops what was worked out from samples at or after a time, other than in episode memos. */
  default void forgetFrom(long us) {}

  /** How long after the last sample this analyzer can still have something to publish. */
  default long afterglowUs() {
    return Ticks.MINUTE_S * Span.SECOND_US;
  }

  /**
   * How one of this analyzer's results came about; nothing for any other result.
   *
   * @param published the same episode's results
   */
  default List<Figure> figures(Result result, Archive published) {
    return List.of();
  }
}
