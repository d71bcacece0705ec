package org.pulsegate.persistence.fhir;

import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.signal.DeviceCode;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.db.ServerIds;
import org.pulsegate.persistence.db.Sql;
import org.pulsegate.persistence.db.Where;
import org.pulsegate.persistence.search.SearchQuery;

/**
 * Translates the search parameter unit of Observations into the periods that patients spent on the
 * units. Nothing is stored with an Observation, so a late or cancelled transfer counts at once.
 */
record UnitFilter(Sql sql) {
  static final String PARAMETER = "unit";

  static final Span ALWAYS = new Span(Long.MIN_VALUE, Long.MAX_VALUE);

  /** Whether an Observation matches a period. An active alert is where its patient is now. */
  static final String MATCHES =
      "start_us < period.until_us and end_us > period.from_us and not (period.has_left and status ="
          + " 'preliminary' and starts_with(id, '"
          + ServerIds.of("alert-")
          + "'))";

  /**
   * A device's last results, and what a person enters, are dated a little after its last sample.
   */
  private static final long TAIL_US = 120 * Span.SECOND_US;

  /**
   * The bed stays on the units, and the parts of associations that no bed stay covers. For those
   * the bed is the one that the latest assignment names, or else the sender's.
   */
  private static final String PERIODS =
      """
      with units (low, high) as (select low collate "C", high collate "C" from unnest(cast(? as text[]), cast(? as text[])) given (low, high)),
      stays as (
        select patient_id, start_us, end_us from stay
        where %1$s and exists (select 1 from units where bed >= low and bed < high)),
      candidates as (
        select * from (select device_id, patient_id, sighting_id, start_us, end_us from association where not retired and %2$s offset 0) a
        where exists (select 1 from sighting s, units where s.id = a.sighting_id and s.bed >= low and s.bed < high offset 0)
        or device_id in (select device_id from assignment, units where kind = 'bed' and target >= low and target < high)),
      uncovered as materialized (
        select c.*, person from candidates c left join patient_merge m on m.retired_id = c.patient_id,
        lateral (select coalesce(m.survivor_id, c.patient_id)) survivor (person)
        where not exists (select 1 from stay where patient_id = person and start_us <= c.start_us and end_us >= c.end_us)),
      times (person, during) as (
        select patient_id, int8multirange(int8range(start_us, end_us)) from stays
        union all
        select person, int8multirange(int8range(u.start_us, least(u.end_us + %3$d,
            (select min(start_us) from association where patient_id = u.patient_id and start_us >= u.end_us and not retired),
            (select u.end_us from stay where patient_id = person and start_us < u.end_us and end_us >= u.end_us limit 1))))
          * (coalesce(here, '{}') + case when exists (select 1 from units join sighting s on s.bed >= low and s.bed < high where s.id = u.sighting_id)
              then int8multirange(int8range(null, null)) - coalesce(anywhere, '{}') else '{}' end)
          - coalesce((select range_agg(int8range(start_us, end_us)) from stay where patient_id = person), '{}')
        from uncovered u, lateral (
          select range_agg(part) as anywhere,
            range_agg(part) filter (where exists (select 1 from units where g.target >= low and g.target < high)) as here
          from assignment g, unnest(int8multirange(int8range(g.start_us, g.end_us)) - coalesce(
            (select range_agg(int8range(start_us, end_us)) from assignment where device_id = g.device_id and id > g.id), '{}')) part
          where g.device_id = u.device_id and g.kind = 'bed') assigned),
      joined as (select person, unnest(range_agg(part)) as part from times, unnest(during) part group by 1)
      select who, lower(part), upper(part), lower(part) > now_us + %3$d or (upper(part) <= now_us and (
          exists (select 1 from stay where patient_id = person and start_us <= now_us and end_us > now_us)
          or exists (select 1 from association a join sighting s on s.id = a.sighting_id
            where a.patient_id = person and not a.retired and a.end_us > upper(part)
            and (s.bed is not null or exists (select 1 from assignment where device_id = a.device_id and kind = 'bed' and end_us > upper(part))))))
      from (select %4$s) clock (now_us), joined,
      lateral (select person union all select retired_id from patient_merge where survivor_id = person) ids (who)
      """;

  /** The condition for a search that is about some patients, or with null about any. */
  Where of(SearchQuery.Tokens tokens, Span window, @Nullable List<String> patientIds) {
    return condition(periods(tokens, window, patientIds));
  }

  /** Matches the Observations that have any unit. */
  Where present(@Nullable List<String> patientIds) {
    return condition(
        periods(
            new String[] {" "},
            new String[] {Character.toString(Character.MAX_CODE_POINT)},
            ALWAYS,
            patientIds));
  }

  /** The periods on some units that reach into a window of time. */
  List<PatientPeriod> periods(
      SearchQuery.Tokens tokens, Span window, @Nullable List<String> patientIds) {
    // A bed's name begins with its unit and a caret, and the underscore is the character after
    // that.
    List<String> units =
        ObservationFilters.codes(
                tokens, match -> match.system() == null || match.system().isEmpty())
            .stream()
            .map(name -> DeviceCode.plain(name).replace('^', '-').toUpperCase(Locale.ROOT))
            .distinct()
            .toList();
    return periods(
        Sql.texts(units, unit -> unit + "^"),
        Sql.texts(units, unit -> unit + "_"),
        window,
        patientIds);
  }

  private List<PatientPeriod> periods(
      @Nullable String[] lows,
      @Nullable String[] highs,
      Span window,
      @Nullable List<String> patientIds) {
    Where stays = Where.of("end_us > ? and start_us < ?", window.startUs(), window.endUs());
    Where associations =
        Where.of("end_us + " + TAIL_US + " > ? and start_us < ?", window.startUs(), window.endUs());
    if (patientIds != null) {
      if (patientIds.isEmpty()) {
        return List.of();
      }
      Where whose = new Where().andIn("patient_id", withMerged(patientIds));
      stays.and(whose);
      associations.and(whose);
    }
    return sql.query(
        row ->
            new PatientPeriod(
                row.getString(1), new Span(row.getLong(2), row.getLong(3)), row.getBoolean(4)),
        PERIODS.formatted(stays.text(), associations.text(), TAIL_US, Sql.NOW_US),
        Stream.of(new Object[] {lows, highs}, stays.values(), associations.values())
            .flatMap(Stream::of)
            .toArray());
  }

  private List<String> withMerged(List<String> patientIds) {
    return sql.query(
        row -> row.getString(1),
        """
        with persons as (select coalesce(survivor_id, given) as person from unnest(cast(? as text[])) given left join patient_merge on retired_id = given)
        select person from persons union select retired_id from persons join patient_merge on survivor_id = person
        """,
        (Object) patientIds.toArray(String[]::new));
  }

  private static Where condition(List<PatientPeriod> periods) {
    return PatientPeriod.any(periods, MATCHES)
        .and("start_us < ?", periods.stream().mapToLong(one -> one.span().endUs()).max().orElse(0));
  }
}
