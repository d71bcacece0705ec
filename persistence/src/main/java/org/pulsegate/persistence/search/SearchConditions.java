package org.pulsegate.persistence.search;

import java.util.List;
import java.util.function.Function;
import org.pulsegate.persistence.db.Sql;
import org.pulsegate.persistence.db.Where;

/** Turns the filters of a search into SQL conditions. */
public final class SearchConditions {
  private SearchConditions() {}

  public static Where anyOfAll(SearchQuery.Any any, Function<SearchQuery.Filter, Where> condition) {
    return Where.any(
        any.alternatives().stream()
            .map(filters -> filters.stream().map(condition).reduce(new Where(), Where::and)));
  }

  /**
   * Returns a condition on the columns system and code of a token table. The indexes hold only the
   * first 200 characters of a code, so those are compared as well.
   */
  public static Where tokens(List<SearchQuery.Match> anyOf, SearchQuery.Mode mode) {
    Where found =
        Where.any(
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
    if (mode != SearchQuery.Mode.EXACT
        || anyOf.size() < 20
        || anyOf.stream().anyMatch(match -> match.system() == null || match.code() == null)) {
      return found;
    }
    // A chain or an include can bring thousands of values. As one condition each, they would take
    // long to plan.
    return Where.of(
        "(left(code, 200), system, code) in (select left(c, 200), s, c from unnest(cast(? as"
            + " text[]), cast(? as text[])) given (s, c))",
        Sql.texts(anyOf, SearchQuery.Match::system),
        Sql.texts(anyOf, SearchQuery.Match::code));
  }

  /**
   * Compares a stored range with the searched ranges, as FHIR's prefixes define. The stored range
   * runs from the column {@code low} up to, but not including, {@code high}.
   */
  public static Where dates(String low, String high, List<SearchQuery.DateMatch> anyOf) {
    return Where.any(
        anyOf.stream()
            .map(
                match -> {
                  long from = match.range().startUs();
                  long to = match.range().endUs();
                  // The redundant terms let PostgreSQL use the index on the low column.
                  return switch (match.prefix()) {
                    case EQ ->
                        Where.of(
                            low + " >= ? and " + high + " <= ? and " + low + " < ?", from, to, to);
                    case NE -> Where.of(low + " < ? or " + high + " > ?", from, to);
                    case GT -> Where.of(high + " > ?", to);
                    case LT -> Where.of(low + " < ?", from);
                    case GE -> Where.of(high + " > ? or " + low + " >= ?", to, from);
                    case LE ->
                        Where.of(low + " < ? or " + high + " <= ?", from, to).and(low + " < ?", to);
                    case SA -> Where.of(low + " >= ?", to);
                    case EB -> Where.of(high + " <= ? and " + low + " < ?", from, from);
                  };
                }));
  }

  /**
   * Compares the time of the last update. That is an instant, so each comparison is a simple range
   * of the index.
   */
  public static Where updated(List<SearchQuery.DateMatch> anyOf) {
    return instants("updated_us", anyOf);
  }

  public static Where instants(String column, List<SearchQuery.DateMatch> anyOf) {
    return Where.any(
        anyOf.stream()
            .map(
                match -> {
                  long from = match.range().startUs();
                  long to = match.range().endUs();
                  return switch (match.prefix()) {
                    case EQ -> Where.of(column + " >= ? and " + column + " < ?", from, to);
                    case NE -> Where.of(column + " < ? or " + column + " >= ?", from, to);
                    case GT, SA -> Where.of(column + " >= ?", to);
                    case LT, EB -> Where.of(column + " < ?", from);
                    case GE -> Where.of(column + " >= ?", from);
                    case LE -> Where.of(column + " < ?", to);
                  };
                }));
  }
}
