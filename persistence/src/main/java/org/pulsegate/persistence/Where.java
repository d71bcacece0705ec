package org.pulsegate.persistence;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Collectors;

/**
 * A condition under construction. Its text comes from this package alone; users' values are bound.
 */
final class Where {
  private final List<String> terms = new ArrayList<>();
  private final List<Object> values = new ArrayList<>();

  static Where tokens(Search.Tokens tokens) {
    List<Where> matches = new ArrayList<>();
    for (Search.Match match : tokens.anyOf()) {
      Where where = new Where();
      if (match.system() != null) {
        where.and("system = ?", match.system());
      }
      if (match.code() != null && tokens.byPrefix()) {
        where.and("starts_with(code, ?)", match.code());
      } else if (match.code() != null) {
        // Values can be too long for an index, which therefore holds only their start.
        where.and("left(code, 200) = left(?, 200) and code = ?", match.code(), match.code());
      }
      matches.add(where);
    }
    return new Where().and("parameter = ?", tokens.parameter()).andAny(matches);
  }

  Where and(String term, Object... bound) {
    terms.add("(" + term + ")");
    values.addAll(Arrays.asList(bound));
    return this;
  }

  Where and(String before, Where inner, String after) {
    return and(before + inner.text() + after, inner.values());
  }

  Where andIn(String column, List<?> anyOf) {
    return anyOf.isEmpty()
        ? and("false")
        : and(
            column + " in (" + String.join(", ", Collections.nCopies(anyOf.size(), "?")) + ")",
            anyOf.toArray());
  }

  Where andAny(List<Where> choices) {
    return choices.isEmpty()
        ? and("false")
        : and(
            choices.stream().map(Where::text).collect(Collectors.joining(" or ")),
            choices.stream().flatMap(choice -> choice.values.stream()).toArray());
  }

  String text() {
    return terms.isEmpty() ? "true" : String.join(" and ", terms);
  }

  Object[] values() {
    return values.toArray();
  }

  /** Fetches one page of the rows that meet this condition, ordered by a column and then by seq. */
  <R> Page page(
      Sql sql,
      String table,
      String key,
      Search search,
      Class<R> entity,
      Function<R, Page.Hit> hit) {
    Long total =
        search.counted()
            ? sql.list(Long.class, "select count(*) from " + table + " where " + text(), values())
                .get(0)
            : null;
    if (search.count() == 0) {
      return new Page(List.of(), null, total);
    }
    Search.Position after = search.after();
    if (after != null) {
      and(
          "(" + key + ", seq) " + (search.descending() ? "<" : ">") + " (?, ?)",
          after.key(),
          after.seq());
    }
    String direction = search.descending() ? " desc" : "";
    List<Page.Hit> hits =
        sql
            .list(
                entity,
                "select * from "
                    + table
                    + " where "
                    + text()
                    + " order by "
                    + key
                    + direction
                    + ", seq"
                    + direction
                    + " limit "
                    + (search.count() + 1),
                values())
            .stream()
            .map(hit)
            .toList();
    boolean more = hits.size() > search.count();
    if (total == null && after == null && !more) {
      total = (long) hits.size();
    }
    return new Page(
        hits.stream().limit(search.count()).map(Page.Hit::stored).toList(),
        more ? hits.get(search.count() - 1).position() : null,
        total);
  }
}
