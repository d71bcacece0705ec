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

  /** As the most bytes: that every body is left empty, and so none counts. */
  static final long NO_BODIES = 0;

  public SearchQuery(
      List<Filter> filters,
      List<Sort> sorts,
      @Nullable List<String> after,
      int count,
      boolean counted) {
    this(filters, sorts, after, count, counted, Long.MAX_VALUE);
  }

  /** The same with other limits on its page. */
  public SearchQuery upTo(int otherCount, long otherBytes) {
    return new SearchQuery(filters, sorts, after, otherCount, counted, otherBytes);
  }

  /** For one who needs only ids and versions. */
  public SearchQuery withoutBodies() {
    return upTo(count, NO_BODIES);
  }

  /** The first few results, in no stated order. */
  public static SearchQuery first(int count, List<Filter> filters) {
    return new SearchQuery(filters, List.of(), null, count, false);
  }

  /** One search parameter, with the values of which any may match. */
  public sealed interface Filter {}

  /** By resource id. */
  public record Ids(List<String> anyOf) implements Filter {}

  /** By token, by reference, or by string. */
  public record Tokens(String parameter, List<Match> anyOf, Mode mode) implements Filter {
    public Tokens(String parameter, @Nullable String system, String... codes) {
      this(parameter, Stream.of(codes).map(code -> new Match(system, code)).toList(), Mode.EXACT);
    }
  }

  /** By a date or a period. */
  public record Dates(String parameter, List<DateMatch> anyOf) implements Filter {}

  /** By an Observation's value or a component's. */
  public record Quantities(String parameter, List<QuantityMatch> anyOf) implements Filter {}

  /** By a code together with the value that it is the code of. */
  public record Pairs(List<Pair> anyOf) implements Filter {}

  /** Those that have any value for a parameter. */
  public record Present(String parameter) implements Filter {}

  /** Those that pass all the filters of any one way. */
  public record Any(List<List<Filter>> ways) implements Filter {}

  /** Those that a filter does not find. */
  public record Not(Filter filter) implements Filter {}

  /** Only the Observations that the server made itself. */
  public record Own(String idPrefix) implements Filter {}

  /** A null part matches anything. */
  public record Match(@Nullable String system, @Nullable String code) {}

  /** A date is the range that its precision gives it. */
  public record DateMatch(Prefix prefix, Span range) {}

  /** A number, with the range that its precision gives it, and a unit that may match anything. */
  public record QuantityMatch(Prefix prefix, double value, double low, double high, Match unit) {}

  /** The value is a quantity or a token of the same slot. */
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
