package org.pulsegate.persistence;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * A condition under construction. Its text comes from this package alone; users' values are bound.
 */
final class Where {
  private final List<String> terms = new ArrayList<>();
  private final List<Object> values = new ArrayList<>();

  static Where of(String term, Object... bound) {
    return new Where().and(term, bound);
  }

  static Where any(Stream<Where> choices) {
    return new Where().andAny(choices.toList());
  }

  static Where anyOfAll(Search.Any any, Function<Search.Filter, Where> condition) {
    return any(
        any.ways().stream()
            .map(way -> way.stream().map(condition).reduce(new Where(), Where::and)));
  }

  /** For the columns system and code of a table of tokens. */
  static Where tokens(List<Search.Match> anyOf, Search.Mode mode) {
    Where found =
        any(
            anyOf.stream()
                .map(
                    match -> {
                      Where where = new Where();
                      String code = match.code();
                      if (match.system() != null) {
                        where.and("system = ?", match.system());
                      }
                      return code == null
                          ? where
                          : switch (mode) {
                            case EXACT ->
                                where.and(
                                    "left(code, 200) = left(?, 200) and code = ?", code, code);
                            case PREFIX ->
                                where.and(
                                    "starts_with(left(code, 200), left(?, 200)) and"
                                        + " starts_with(code, ?)",
                                    code,
                                    code);
                            case CONTAINS -> where.and("strpos(code, ?) > 0", code);
                          };
                    }));
    if (mode != Search.Mode.EXACT
        || anyOf.size() < 20
        || anyOf.stream().anyMatch(match -> match.system() == null || match.code() == null)) {
      return found;
    }
    // A chain or an include can bring thousands, which as one condition each would take long to
    // plan.
    return of(
        "(left(code, 200), system, code) in (select left(c, 200), s, c from unnest(cast(? as"
            + " text[]), cast(? as text[])) given (s, c))",
        Sql.texts(anyOf, Search.Match::system),
        Sql.texts(anyOf, Search.Match::code));
  }

  /**
   * FHIR's comparison of a stored range, from one column up to another, with the ranges searched
   * for.
   */
  static Where dates(String low, String high, List<Search.DateMatch> anyOf) {
    return any(
        anyOf.stream()
            .map(
                match -> {
                  long from = match.range().startUs();
                  long to = match.range().endUs();
                  // Terms that follow from the others are there for the index on the low column.
                  return switch (match.prefix()) {
                    case EQ ->
                        of(low + " >= ? and " + high + " <= ? and " + low + " < ?", from, to, to);
                    case NE -> of(low + " < ? or " + high + " > ?", from, to);
                    case GT -> of(high + " > ?", to);
                    case LT -> of(low + " < ?", from);
                    case GE -> of(high + " > ? or " + low + " >= ?", to, from);
                    case LE ->
                        of(low + " < ? or " + high + " <= ?", from, to).and(low + " < ?", to);
                    case SA -> of(low + " >= ?", to);
                    case EB -> of(high + " <= ? and " + low + " < ?", from, from);
                  };
                }));
  }

  /** The time of a version is one millisecond, so each comparison is a plain range of the index. */
  static Where updated(List<Search.DateMatch> anyOf) {
    return instants("updated_us", anyOf);
  }

  static Where instants(String column, List<Search.DateMatch> anyOf) {
    return any(
        anyOf.stream()
            .map(
                match -> {
                  long from = match.range().startUs();
                  long to = match.range().endUs();
                  return switch (match.prefix()) {
                    case EQ -> of(column + " >= ? and " + column + " < ?", from, to);
                    case NE -> of(column + " < ? or " + column + " >= ?", from, to);
                    case GT, SA -> of(column + " >= ?", to);
                    case LT, EB -> of(column + " < ?", from);
                    case GE -> of(column + " >= ?", from);
                    case LE -> of(column + " < ?", to);
                  };
                }));
  }

  Where and(String term, Object... bound) {
    terms.add("(" + term + ")");
    values.addAll(Arrays.asList(bound));
    return this;
  }

  Where and(Where other) {
    return and("", other, "");
  }

  Where and(String before, Where inner, String after) {
    return and(before + inner.text() + after, inner.values());
  }

  Where andIn(String column, Collection<String> anyOf) {
    return anyOf.isEmpty()
        ? and("false")
        : anyOf.size() == 1
            ? and(column + " = ?", anyOf.iterator().next())
            : and(column + " = any(cast(? as text[]))", (Object) anyOf.toArray(String[]::new));
  }

  Where andAny(List<Where> choices) {
    return choices.isEmpty()
        ? and("false")
        : and(
            choices.stream().map(Where::text).collect(Collectors.joining(" or ")),
            choices.stream().flatMap(choice -> choice.values.stream()).toArray());
  }

  /** What is unknown, for want of a value, does not match and so is found by this. */
  Where negated() {
    return new Where().and("not coalesce(", this, ", false)");
  }

  String text() {
    return terms.isEmpty() ? "true" : String.join(" and ", terms);
  }

  Object[] values() {
    return values.toArray();
  }
}
