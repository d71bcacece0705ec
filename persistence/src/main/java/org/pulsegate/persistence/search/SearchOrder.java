package org.pulsegate.persistence.search;

import java.math.BigInteger;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongSupplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.persistence.db.Sql;
import org.pulsegate.persistence.db.Where;

/**
 * The order of a search, and its keyset paging. Ties are broken by the order of insertion, so pages
 * neither repeat nor skip a result.
 */
public final class SearchOrder {
  /** A sort key: an SQL expression that is never null, and its SQL type. */
  public record Key(String expression, String type, boolean descending) {
    /** Rows without a value come last, whichever the direction. */
    public static Key orLast(String expression, String type, boolean descending) {
      String last =
          switch (type) {
            case "bigint" -> descending ? "-9223372036854775807" : "9223372036854775807";
            case "text" -> descending ? "''" : "chr(1114111)";
            default -> descending ? "'-Infinity'" : "'Infinity'";
          };
      return new Key("coalesce(" + expression + ", " + last + ")", type, descending);
    }
  }

  private record Hit(StoredResource stored, List<String> cursor) {}

  private final List<Key> keys;
  private final SearchQuery search;

  public SearchOrder(List<Key> given, SearchQuery search) {
    keys =
        Stream.concat(
                given.stream(),
                Stream.of(new Key("seq", "bigint", !given.isEmpty() && given.get(0).descending())))
            .toList();
    this.search = search;
  }

  /** Returns the keys as extra columns for a select list, named k0, k1 and so on. */
  public String columns() {
    return IntStream.range(0, keys.size())
        .mapToObj(i -> ", " + keys.get(i).expression() + " as k" + i)
        .collect(Collectors.joining());
  }

  /**
   * Returns the order by and limit clauses. The limit is one more than a page, to show whether
   * another follows.
   */
  public String orderAndLimit() {
    return order() + " limit " + (search.count() + 1L);
  }

  private String order() {
    return IntStream.range(0, keys.size())
        .mapToObj(i -> "k" + i + (keys.get(i).descending() ? " desc" : ""))
        .collect(Collectors.joining(", ", " order by ", ""));
  }

  /**
   * Returns the condition for the rows after the cursor, and refuses a cursor that does not fit the
   * keys.
   */
  public Where after() {
    List<String> cursor = search.after();
    if (cursor == null) {
      return new Where();
    }
    if (cursor.size() != keys.size()
        || IntStream.range(0, keys.size()).anyMatch(i -> !fits(keys.get(i), cursor.get(i)))) {
      throw new BadInputException("_cursor must be taken from a next link of this search");
    }
    if (keys.stream().map(Key::descending).distinct().count() == 1) {
      return Where.of(
          keys.stream().map(Key::expression).collect(Collectors.joining(", ", "(", ")"))
              + (keys.get(0).descending() ? " < " : " > ")
              + keys.stream()
                  .map(key -> "cast(? as " + key.type() + ")")
                  .collect(Collectors.joining(", ", "(", ")")),
          cursor.toArray());
    }
    return Where.any(
        IntStream.range(0, keys.size())
            .mapToObj(
                last -> {
                  Where where = new Where();
                  for (int i = 0; i <= last; i++) {
                    Key key = keys.get(i);
                    where.and(
                        key.expression()
                            + (i < last ? " = " : key.descending() ? " < " : " > ")
                            + "cast(? as "
                            + key.type()
                            + ")",
                        cursor.get(i));
                  }
                  return where;
                }));
  }

  /**
   * Runs a query that selects the columns of a {@link StoredResource} and then the keys. The count
   * is run only if the total is wanted and the page does not show it.
   */
  public SearchPage page(Sql sql, String query, Object[] values, LongSupplier count) {
    if (search.count() == 0) {
      return new SearchPage(
          List.of(), null, search.counted() ? Long.valueOf(count.getAsLong()) : null);
    }
    List<Hit> hits =
        sql.query(
            row -> {
              List<String> cursor = new ArrayList<>();
              for (int i = 0; i < keys.size(); i++) {
                cursor.add(row.getString(6 + i));
              }
              return new Hit(StoredResource.read(row), cursor);
            },
            PageSizeLimit.limited(
                query,
                IntStream.range(0, keys.size())
                    .mapToObj(i -> ", k" + i)
                    .collect(Collectors.joining()),
                order(),
                search.mostBytes()),
            values);
    List<StoredResource> found = hits.stream().map(Hit::stored).toList();
    int taken = Math.min(search.count(), PageSizeLimit.fitting(found, search.mostBytes()));
    boolean more = hits.size() > taken;
    Long total =
        search.after() == null && !more
            ? Long.valueOf(hits.size())
            : search.counted() ? Long.valueOf(count.getAsLong()) : null;
    return new SearchPage(
        found.subList(0, taken), more ? hits.get(taken - 1).cursor() : null, total);
  }

  private static boolean fits(Key key, String value) {
    return switch (key.type()) {
      case "bigint" ->
          value.matches("-?\\d{1,19}") && new BigInteger(value).bitLength() < Long.SIZE;
      case "text" -> value.indexOf('\0') < 0;
      default ->
          value.matches("-?(Infinity|\\d{1,30}(\\.\\d{1,30})?([eE][-+]?\\d{1,3})?)")
              && (value.endsWith("y")
                  || value.matches("-?0")
                  || (Double.isFinite(Double.parseDouble(value))
                      && Double.parseDouble(value) != 0));
    };
  }
}
