package org.pulsegate.persistence.fhir;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.db.ServerIds;
import org.pulsegate.persistence.db.Sql;
import org.pulsegate.persistence.db.Where;
import org.pulsegate.persistence.search.SearchQuery;

/**
 * Translates the search parameter encounter of Observations into an SQL condition. The server's own
 * Observations have no index on it, and are reached by the encounter's patient and time.
 */
record EncounterFilter(Sql sql) {
  /** No less than the longest time that a site can let monitoring precede its admission. */
  private static final long LEAD_IN_US = 2 * 86_400 * Span.SECOND_US;

  /** Beyond this many periods, finding where their Observations begin costs more than it saves. */
  private static final int MOST_BOUNDED = 50;

  /**
   * Each encounter of the patients of some encounters, once for each id that its patient has had.
   */
  private static final String VISITS =
      """
      select encounter_id, who, from_us, until_us from (
        select encounter_id, patient_id, min(time_us) as from_us,
          case when max(time_us) filter (where kind = 'discharge') >= coalesce(max(time_us) filter (where kind in ('admit', 'transfer')), min(time_us))
            then max(time_us) filter (where kind = 'discharge') else %d end as until_us
        from movement where cancelled_us is null
        and patient_id in (select patient_id from movement where encounter_id = any(cast(? as text[])))
        group by 1, 2) visit,
      lateral (select patient_id union all select retired_id from patient_merge where survivor_id = patient_id) ids (who)
      """
          .formatted(Long.MAX_VALUE);

  /** The server's own Observations that name no Encounter, and whose time is real. */
  private static final String UNLABELLED =
      "encounter_id is null and "
          + ServerIds.in("id")
          + " and concept not in (select concept from concept_token where parameter = '_tag' and"
          + " left(code, 200) = 'assumed-time')";

  /** Whether a search names only Encounters that the server made from ADT messages. */
  static boolean isOfVisits(SearchQuery.Tokens tokens) {
    return tokens.parameter().equals("encounter")
        && !tokens.anyOf().isEmpty()
        && visitIds(tokens).size() == tokens.anyOf().size();
  }

  /**
   * Builds the condition.
   *
   * @param byId whether the search names its few Observations, so that no index need be helped
   */
  Where of(SearchQuery.Tokens tokens, boolean byId) {
    List<String> ids = visitIds(tokens);
    Where keys = ObservationFilters.keys("encounter", tokens.anyOf());
    if (ids.isEmpty()) {
      return keys;
    }
    List<Map.Entry<String, PatientPeriod>> visits =
        sql.query(
            row ->
                Map.entry(
                    row.getString(1),
                    new PatientPeriod(
                        row.getString(2), new Span(row.getLong(3), row.getLong(4)), false)),
            VISITS,
            (Object) ids.toArray(String[]::new));
    Map<Boolean, List<PatientPeriod>> wanted =
        visits.stream()
            .collect(
                Collectors.partitioningBy(
                    visit -> ids.contains(visit.getKey()),
                    Collectors.mapping(Map.Entry::getValue, Collectors.toList())));
    List<PatientPeriod> periods = wanted.getOrDefault(true, List.of());
    // What an earlier release stored has no label. It counts if it lies in no other encounter too.
    Where own =
        Where.any(
            Stream.of(
                new Where().andIn("encounter_id", ids),
                Where.of(UNLABELLED)
                    .and(PatientPeriod.any(periods, "start_us >= from_us and start_us < until_us"))
                    .and(
                        PatientPeriod.any(
                                wanted.getOrDefault(false, List.of()),
                                "start_us >= from_us and start_us < until_us")
                            .negated())));
    if (byId) {
      return Where.any(Stream.of(own, keys));
    }
    List<PatientPeriod> reach =
        new ArrayList<>(periods.stream().map(EncounterFilter::widened).toList());
    if (!isOfVisits(tokens)) {
      return Where.any(Stream.of(within(reach).and(own), keys));
    }
    // A client may name the Encounter in an Observation of any time, and even of another patient.
    reach.addAll(
        sql.query(
            row ->
                new PatientPeriod(
                    row.getString(1), new Span(row.getLong(2), row.getLong(3)), false),
            "select patient_id, min(start_us + 0), max(start_us + 0) + 1 from observation where "
                + keys.text()
                + " group by 1",
            keys.values()));
    return within(reach).andAny(List.of(own, keys));
  }

  private Where within(List<PatientPeriod> periods) {
    Where where =
        new Where()
            .andIn(
                "patient_id", periods.stream().map(PatientPeriod::patientId).distinct().toList());
    if (periods.isEmpty()
        || periods.size() > MOST_BOUNDED
        || periods.stream().anyMatch(one -> one.span().startUs() == ObservationIndex.NO_TIME)) {
      return where;
    }
    Span starts = PatientPeriod.starts(sql, periods);
    return where.and("start_us >= ? and start_us < ?", starts.startUs(), starts.endUs());
  }

  /** A vital sign is dated at its end, which can lie just after the discharge. */
  private static PatientPeriod widened(PatientPeriod visit) {
    Span span = visit.span();
    return new PatientPeriod(
        visit.patientId(),
        new Span(
            span.startUs() - LEAD_IN_US,
            span.endUs() == Long.MAX_VALUE
                ? span.endUs()
                : span.endUs() + ObservationIndex.BRIEF_US),
        false);
  }

  private static List<String> visitIds(SearchQuery.Tokens tokens) {
    return ObservationFilters.codes(
            tokens, match -> match.system() == null || match.system().equals("Encounter"))
        .stream()
        .filter(ServerIds::isOne)
        .toList();
  }
}
