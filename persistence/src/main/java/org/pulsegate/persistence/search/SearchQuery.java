package org.pulsegate.persistence.search;

import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.signal.Named;
import org.pulsegate.computation.signal.Span;

/**
 * A search in which every filter must hold.
 *
 * @param after the {@link SearchPage#next} of the page before
 * @param counted whether the total is wanted even when it takes a second query
 * @param mostBytes of bodies, beyond which the page ends early; it always has its first result
 */
public record SearchQuery(
    List<Filter> filters,
    List<Sort> sorts,
    @Nullable List<String> after,
    int count,
    boolean counted,
    long mostBytes) {
  public static final String LAST_UPDATED = "_lastUpdated";
  public static final String ID = "_id";

  /** The value of {@code mostBytes} that asks for results with empty bodies. */
  static final long NO_BODIES = 0;

  public SearchQuery(
      List<Filter> filters,
      List<Sort> sorts,
      @Nullable List<String> after,
      int count,
      boolean counted) {
    this(filters, sorts, after, count, counted, Long.MAX_VALUE);
  }

  /** Returns a copy with other limits on the page. */
  public SearchQuery upTo(int otherCount, long otherBytes) {
    return new SearchQuery(filters, sorts, after, otherCount, counted, otherBytes);
  }

  /**
   * Returns a copy whose results have empty bodies, for callers that need only ids and versions.
   */
  public SearchQuery withoutBodies() {
    return upTo(count, NO_BODIES);
  }

  /** The first few results, in no stated order. */
  public static SearchQuery first(int count, List<Filter> filters) {
    return new SearchQuery(filters, List.of(), null, count, false);
  }

  /** One search parameter, with the values of which any may match. */
  public sealed interface Filter {}

  /** Matches by resource id. */
  public record Ids(List<String> anyOf) implements Filter {}

  /** Matches by token, reference or string. */
  public record Tokens(String parameter, List<Match> anyOf, Mode mode) implements Filter {
    public Tokens(String parameter, @Nullable String system, String... codes) {
      this(parameter, Stream.of(codes).map(code -> new Match(system, code)).toList(), Mode.EXACT);
    }
  }

  /** Matches by a date or a period. */
  public record Dates(String parameter, List<DateMatch> anyOf) implements Filter {}

  /** Matches by the value of an Observation or of a component. */
  public record Quantities(String parameter, List<QuantityMatch> anyOf) implements Filter {}

  /**
   * Matches by a code and a value that belong to the same component, or both to the Observation
   * itself.
   */
  public record Pairs(List<Pair> anyOf) implements Filter {}

  /** Matches resources that have any value for a parameter. */
  public record Present(String parameter) implements Filter {}

  /** Matches resources that pass all the filters of at least one alternative. */
  public record Any(List<List<Filter>> alternatives) implements Filter {}

  /** Matches resources that a filter does not match. */
  public record Not(Filter filter) implements Filter {}

  /** Matches only the Observations that the server made itself. */
  public record Own(String idPrefix) implements Filter {}

  /** A system and a code to match. A null part matches anything. */
  public record Match(@Nullable String system, @Nullable String code) {}

  /** A comparison with the range that a date's precision implies. */
  public record DateMatch(Prefix prefix, Span range) {}

  /** A comparison with a number. Low and high bound the range that its precision implies. */
  public record QuantityMatch(Prefix prefix, double value, double low, double high, Match unit) {}

  /** A code, and a filter on the quantity or coded value in the same slot. */
  public record Pair(Tokens code, Filter value) {}

  /** A parameter to order by. Results without a value for it come last. */
  public record Sort(String parameter, boolean isDate, boolean descending) {}

  /** How much of a code must match. */
  public enum Mode {
    EXACT,
    PREFIX,
    CONTAINS
  }

  /** FHIR's comparators. */
  public enum Prefix implements Named {
    EQ,
    NE,
    GT,
    LT,
    GE,
    LE,
    SA,
    EB
  }
}
