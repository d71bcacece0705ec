package org.pulsegate.persistence;

import java.util.List;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.signal.Named;
import org.pulsegate.computation.signal.Span;

/**
 * A search in which every filter must hold.
 *
 * @param after the position of the last result of the page before
 * @param counted whether the total is wanted even when it takes a second query
 */
public record Search(
    List<Filter> filters,
    boolean descending,
    @Nullable Position after,
    int count,
    boolean counted) {
  /** One search parameter, with the values of which any may match. */
  public sealed interface Filter {}

  /** By resource id. */
  public record Ids(List<String> anyOf) implements Filter {}

  /** By token, by reference (the system is the type), or by the start of a name. */
  public record Tokens(String parameter, List<Match> anyOf, boolean byPrefix) implements Filter {}

  /** By effective time. */
  public record Dates(List<DateMatch> anyOf) implements Filter {}

  /** A null part matches anything. */
  public record Match(@Nullable String system, @Nullable String code) {}

  /** A date is the range that its precision gives it. */
  public record DateMatch(Prefix prefix, Span range) {}

  /** FHIR's comparators for dates. */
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

  /** A place in the sort order. The sequence breaks ties, so pages neither repeat nor skip. */
  public record Position(long key, long seq) {}
}
