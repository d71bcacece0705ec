package org.pulsegate.persistence.fhir;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.function.LongSupplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.db.Sql;
import org.pulsegate.persistence.db.Where;
import org.pulsegate.persistence.search.SearchOrder;
import org.pulsegate.persistence.search.SearchPage;
import org.pulsegate.persistence.search.SearchQuery;
import org.pulsegate.persistence.search.StoredResource;

/**
 * Searches Observations.
 *
 * <p>This is plain SQL because it is the search path that docs/performance.md measures, and its
 * queries need PostgreSQL's lateral joins, array operators and {@code fetch ... with ties}.
 */
@ApplicationScoped
public class ObservationSearch {
  /** What Observations can be sorted by. */
  public static final Set<String> SORTS =
      Set.of(
          "date",
          SearchQuery.LAST_UPDATED,
          SearchQuery.ID,
          "status",
          "patient",
          "code",
          "value-quantity");

  /** An Observation's indexed values. Its body is empty unless the query asked for it. */
  public record Summary(
      StoredResource stored,
      String patientId,
      long codingSet,
      Span effective,
      List<@Nullable Double> numbers) {
    /** Whether it has a start time. A period with an open start has none. */
    public boolean isDated() {
      return effective.startUs() > Long.MIN_VALUE / 4;
    }
  }

  private static final String WANTED = "concept = wanted.concept and start_us >= wanted.from_us";

  @Inject private Sql sql;

  public SearchPage search(SearchQuery search) {
    return UnitSearch.of(sql, search)
        .flatMap(
            byUnit -> byUnit.page(() -> count(new ObservationFilters(sql, search.filters()).all())))
        .orElseGet(() -> searchAll(search));
  }

  private long count(Where all) {
    return sql.query(
            row -> row.getLong(1),
            "select count(*) from observation where " + all.text(),
            all.values())
        .get(0);
  }

  private SearchPage searchAll(SearchQuery search) {
    ObservationFilters filters = new ObservationFilters(sql, search.filters());
    SearchOrder order =
        new SearchOrder(
            search.sorts().stream().map(sort -> key(sort, filters.byKey)).toList(), search);
    String select =
        "select " + ObservationRepository.COLUMNS + order.columns() + " from observation where ";
    Where all = filters.all();
    LongSupplier count = () -> count(all);
    if (filters.byCode
        && !filters.byKey
        && search.sorts().size() == 1
        && search.sorts().get(0).parameter().equals("date")) {
      // The index is ordered by time only within one coding set, so read a page from each set and
      // merge the pages.
      Where rows = new Where().and(filters.rows).and(order.after());
      return order.page(
          sql,
          "select found.* from "
              + wanted(filters)
              + ", lateral ("
              + select
              + WANTED
              + " and "
              + rows.text()
              + order.orderAndLimit()
              + ") found"
              + order.orderAndLimit(),
          join(filters.codingSets, rows),
          count);
    }
    Where rest = new Where().and(all).and(order.after());
    return order.page(sql, select + rest.text() + order.orderAndLimit(), rest.values(), count);
  }

  /**
   * Returns the newest {@code each} Observations of every patient and coding set, with any that tie
   * with the last. Once the bodies exceed {@code mostBytes}, the rest are empty.
   */
  public List<Summary> newest(
      List<String> patientIds, List<SearchQuery.Filter> given, int each, int most, long mostBytes) {
    ObservationFilters filters = new ObservationFilters(sql, given);
    Where rows = Where.of("patient_id = who and " + WANTED).and(filters.rows);
    Where patients = Where.of("cast(? as text[])", (Object) patientIds.toArray(String[]::new));
    return summaries(
        "select id, version, updated_us, status, case when sum(octet_length(body)) over (rows"
            + " unbounded preceding) <= "
            + mostBytes
            + " then body else '' end, patient_id, found.concept, start_us, end_us, numbers from"
            + " unnest("
            + patients.text()
            + ") who, "
            + wanted(filters)
            + ", lateral ("
            + selectSummary("body")
            + rows.text()
            + " order by start_us desc, case when end_us - start_us > 1000000 then end_us end desc"
            + " nulls last fetch first "
            + each
            + " rows with ties) found limit "
            + most,
        join(patients, filters.codingSets, rows));
  }

  /** Returns the matching Observations without their bodies, earliest first. */
  public List<Summary> summaries(List<SearchQuery.Filter> given, int most) {
    Where where = new ObservationFilters(sql, given).all();
    return summaries(
        selectSummary("''") + where.text() + " order by start_us + 0, seq limit " + most,
        where.values());
  }

  private List<Summary> summaries(String query, Object[] values) {
    return sql.query(
        row ->
            new Summary(
                StoredResource.read(row),
                row.getString(6),
                row.getLong(7),
                new Span(row.getLong(8), row.getLong(9)),
                row.getObject(10) == null
                    ? List.of()
                    : Arrays.asList((Double[]) row.getArray(10).getArray())),
        query,
        values);
  }

  private static String selectSummary(String body) {
    return "select id, version, updated_us, status, "
        + body
        + ", patient_id, concept, start_us, end_us, numbers from observation where ";
  }

  /** SQL for the coding sets that a search wants, each with the earliest start that can match. */
  static String wanted(ObservationFilters filters) {
    return
"""
    (select concept, is_long, case when is_long then %2$d else %3$d end as from_us
         from (select distinct concept from concept_token where %4$s) kinds,
         lateral (select exists (select 1 from concept_token t where t.concept = kinds.concept and parameter = '%1$s')) kind (is_long)) wanted
"""
        .formatted(
            ObservationIndex.LONG,
            Long.MIN_VALUE,
            filters.bounds.endsAfterUs() == Long.MIN_VALUE
                ? Long.MIN_VALUE
                : filters.bounds.endsAfterUs() - ObservationIndex.BRIEF_US,
            filters.codingSets.text());
  }

  static Object[] join(Where... parts) {
    return Stream.of(parts).flatMap(part -> Stream.of(part.values())).toArray();
  }

  /**
   * Returns the sort key. If the search has an id or key to look up, "+ 0" keeps the planner from
   * scanning a whole index just for its order.
   */
  private static SearchOrder.Key key(SearchQuery.Sort sort, boolean byKey) {
    boolean descending = sort.descending();
    return switch (sort.parameter()) {
      case "date" -> new SearchOrder.Key(byKey ? "start_us + 0" : "start_us", "bigint", descending);
      case SearchQuery.LAST_UPDATED ->
          new SearchOrder.Key(byKey ? "updated_us + 0" : "updated_us", "bigint", descending);
      case SearchQuery.ID -> new SearchOrder.Key("id", "text", descending);
      case "status" -> new SearchOrder.Key("status collate \"C\"", "text", descending);
      case "patient" -> SearchOrder.Key.orLast("nullif(patient_id, '')", "text", descending);
      case "code" ->
          SearchOrder.Key.orLast(
              "(select "
                  + (descending ? "max" : "min")
                  + "(code) from concept_token where concept = observation.concept and parameter ="
                  + " 'code' and slot = 0)",
              "text",
              descending);
      case "value-quantity" -> SearchOrder.Key.orLast("numbers[1]", "double precision", descending);
      default ->
          throw new IllegalArgumentException(
              "Observations cannot be sorted by " + sort.parameter());
    };
  }
}
