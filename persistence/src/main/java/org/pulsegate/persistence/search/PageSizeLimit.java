package org.pulsegate.persistence.search;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.List;

/**
 * Limits a page by the size of its bodies, in SQL, so that the database sends few rows that will
 * not be used.
 */
public final class PageSizeLimit {
  private PageSizeLimit() {}

  /** Returns how many results fit. The first always does, so that paging makes progress. */
  public static int fitting(List<StoredResource> results, long mostBytes) {
    long bytes = 0;
    for (int i = 0; i < results.size() && mostBytes != Long.MAX_VALUE; i++) {
      bytes += results.get(i).body().getBytes(UTF_8).length;
      if (bytes > mostBytes && i > 0) {
        return i;
      }
    }
    return results.size();
  }

  /**
   * Wraps a query whose first columns are those of a {@link StoredResource}. The new query returns
   * one row more than fits, which shows that there is another page.
   *
   * @param keys the query's further columns, each preceded by a comma
   * @param order the query's order by clause, in terms of its column names
   */
  public static String limited(String query, String keys, String order, long mostBytes) {
    String page = "(" + query + ") page (id, version, updated_us, status, body)";
    if (mostBytes == SearchQuery.NO_BODIES) {
      return "select id, version, updated_us, status, ''" + keys + " from " + page + order;
    }
    return mostBytes == Long.MAX_VALUE
        ? query
        : "select * from (select *, row_number() over so_far as place, sum(octet_length(body)) over"
            + " so_far - octet_length(body) as bytes_before from "
            + page
            + " window so_far as ("
            + order
            + " rows unbounded preceding)) sized where place <= 2 or bytes_before <= "
            + mostBytes
            + " order by place";
  }
}
