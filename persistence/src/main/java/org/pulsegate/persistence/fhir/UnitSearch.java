package org.pulsegate.persistence.fhir;

import java.util.List;
import java.util.Optional;
import java.util.function.LongSupplier;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.db.Sql;
import org.pulsegate.persistence.db.Where;
import org.pulsegate.persistence.search.SearchOrder;
import org.pulsegate.persistence.search.SearchPage;
import org.pulsegate.persistence.search.SearchQuery;

/**
 * Reads a page of a unit's Observations in order of time, from each patient's period there. Going
 * through all Observations by time instead would take the longer, the smaller the unit's share of
 * them.
 */
record UnitSearch(Sql sql, SearchQuery search, SearchQuery.Tokens unit) {
  private static final long DAY_US = 86_400 * Span.SECOND_US;

  /** Beyond this many periods, going by time or by coding set is the quicker way. */
  private static final int MOST_PERIODS = 1000;

  private static final String OF_ANY_KIND =
      "lateral (select %s offset 0) bound (earliest_us), lateral (%s and start_us >= earliest_us"
          + " %s) found";

  /** The array and the order leave the planner only the index on patient, coding set and time. */
  private static final String BY_KIND =
      """
      (select * from %1$s offset 0) wanted, lateral (%2$s and concept = any(array[wanted.concept])
        and start_us >= case when wanted.is_long then wanted.from_us else period.from_us - %3$d end
        order by concept %4$s, k0 %4$s, k1 %4$s limit %5$d) found
      """;

  /** Returns the way to run a search, unless it has no unit, another order or a better index. */
  static Optional<UnitSearch> of(Sql sql, SearchQuery search) {
    if (search.count() == 0
        || search.sorts().size() != 1
        || !search.sorts().get(0).parameter().equals("date")
        || search.filters().stream().anyMatch(SearchQuery.Ids.class::isInstance)) {
      return Optional.empty();
    }
    return search.filters().stream()
        .filter(
            filter ->
                filter instanceof SearchQuery.Tokens tokens
                    && tokens.parameter().equals(UnitFilter.PARAMETER))
        .findFirst()
        .map(filter -> new UnitSearch(sql, search, (SearchQuery.Tokens) filter));
  }

  /** Returns the page, or nothing if the general query is the better one after all. */
  Optional<SearchPage> page(LongSupplier count) {
    ObservationFilters others =
        new ObservationFilters(
            sql, search.filters().stream().filter(one -> !one.equals(unit)).toList());
    if (others.byKey) {
      return Optional.empty();
    }
    Span window = others.bounds.unitWindow();
    long fromUs = Math.min(sql.nowUs(), others.bounds.startsBeforeUs());
    // The newest periods nearly always fill the page, so older ones are read only if they do not.
    for (long backUs = DAY_US; ; backUs *= 8) {
      long sinceUs =
          !isDescending() || backUs > 3650 * DAY_US
              ? window.startUs()
              : Math.max(window.startUs(), fromUs - backUs);
      List<PatientPeriod> periods =
          new UnitFilter(sql).periods(unit, new Span(sinceUs, window.endUs()), others.patientIds());
      if (periods.size() > MOST_PERIODS && (!isDescending() || isByKind(others))) {
        return Optional.empty();
      }
      SearchPage page = page(periods, others);
      List<String> next = page.next();
      if (sinceUs == window.startUs() || (next != null && Long.parseLong(next.get(0)) >= sinceUs)) {
        return Optional.of(
            search.counted() ? new SearchPage(page.results(), next, count.getAsLong()) : page);
      }
    }
  }

  private boolean isDescending() {
    return search.sorts().get(0).descending();
  }

  private static boolean isByKind(ObservationFilters others) {
    return others.codingSets.values().length > 0;
  }

  /** The page's total is not counted. */
  private SearchPage page(List<PatientPeriod> periods, ObservationFilters others) {
    SearchOrder order =
        new SearchOrder(List.of(new SearchOrder.Key("start_us", "bigint", isDescending())), search);
    Where table = PatientPeriod.table(periods);
    Where rows =
        Where.of("patient_id = period.who and " + UnitFilter.MATCHES)
            .and(others.rows)
            .and(order.after());
    String select =
        "select "
            + ObservationRepository.COLUMNS
            + order.columns()
            + " from observation where "
            + rows.text();
    String found =
        isByKind(others)
            ? BY_KIND.formatted(
                ObservationSearch.wanted(others),
                select,
                ObservationIndex.BRIEF_US,
                isDescending() ? "desc" : "",
                search.count() + 1L)
            : OF_ANY_KIND.formatted(PatientPeriod.EARLIEST_US, select, order.orderAndLimit());
    // An Observation that lasts can lie in two of its patient's periods.
    return order.page(
        sql,
        "select distinct on (k0, k1) found.* from (select who, greatest(from_us, cast('"
            + others.bounds.endsAfterUs()
            + "' as bigint)) as from_us, until_us, has_left from "
            + table.text()
            + " whole) period, "
            + found
            + order.orderAndLimit(),
        ObservationSearch.join(table, others.codingSets, rows),
        () -> 0);
  }
}
