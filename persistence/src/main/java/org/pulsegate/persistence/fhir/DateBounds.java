package org.pulsegate.persistence.fhir;

import java.util.List;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.search.SearchQuery;

/**
 * What a search's dates say of every Observation that can match.
 *
 * @param endsAfterUs none ends before this time; {@code Long.MIN_VALUE} if there is no such time
 * @param startsBeforeUs none starts at this time or later; {@code Long.MAX_VALUE} if there is none
 */
record DateBounds(long endsAfterUs, long startsBeforeUs) {
  /**
   * How far from the searched dates an Observation's time on a unit may lie. Without a limit, each
   * search would read all the stays that the unit has ever had.
   */
  private static final long UNIT_REACH_US = 31 * 86_400 * Span.SECOND_US;

  static DateBounds of(List<SearchQuery.Filter> filters) {
    long endsAfterUs = Long.MIN_VALUE;
    long startsBeforeUs = Long.MAX_VALUE;
    for (SearchQuery.Filter filter : filters) {
      if (filter instanceof SearchQuery.Dates dates && dates.parameter().equals("date")) {
        endsAfterUs =
            Math.max(
                endsAfterUs,
                dates.anyOf().stream().mapToLong(DateBounds::lowUs).min().orElseThrow());
        startsBeforeUs =
            Math.min(
                startsBeforeUs,
                dates.anyOf().stream().mapToLong(DateBounds::highUs).max().orElseThrow());
      }
    }
    return new DateBounds(endsAfterUs, startsBeforeUs);
  }

  /** The time in which a period on a unit must lie to bear on the searched dates. */
  Span unitWindow() {
    long fromUs = endsAfterUs == Long.MIN_VALUE ? endsAfterUs : endsAfterUs - UNIT_REACH_US;
    return new Span(
        fromUs,
        startsBeforeUs == Long.MAX_VALUE
            ? startsBeforeUs
            : Math.max(fromUs, startsBeforeUs + UNIT_REACH_US));
  }

  private static long lowUs(SearchQuery.DateMatch match) {
    return switch (match.prefix()) {
      case GE, GT, EQ, SA -> match.range().startUs();
      default -> Long.MIN_VALUE;
    };
  }

  private static long highUs(SearchQuery.DateMatch match) {
    return switch (match.prefix()) {
      case LE, LT, EQ, EB -> match.range().endUs();
      default -> Long.MAX_VALUE;
    };
  }
}
