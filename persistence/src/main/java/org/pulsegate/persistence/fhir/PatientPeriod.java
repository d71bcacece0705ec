package org.pulsegate.persistence.fhir;

import java.util.List;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.db.Sql;
import org.pulsegate.persistence.db.Where;

/**
 * A patient's time in an encounter or on a unit.
 *
 * @param left whether the patient is known to be elsewhere now
 */
record PatientPeriod(String patientId, Span span, boolean left) {
  /** The coding sets whose Observations last too long for a search to bound their start. */
  private static final String LONG_KINDS =
      "select distinct concept from concept_token where parameter = '"
          + ObservationIndex.LONG
          + "'";

  /**
   * SQL for a time before which no Observation that reaches into a period has begun. It lets the
   * index on patient and time stop there.
   */
  static final String EARLIEST_US =
      """
      coalesce((select min(start_us) from (%1$s) kinds, lateral (
          select start_us from observation where patient_id = period.who and concept = kinds.concept
          and start_us < period.from_us - %2$d and end_us > period.from_us order by start_us limit 1) reaching
        where exists (select 1 from observation where patient_id = period.who and start_us < period.from_us - %2$d)),
        period.from_us - %2$d)
      """
          .formatted(LONG_KINDS, ObservationIndex.BRIEF_US);

  /** Some periods as a subquery with the columns who, from_us, until_us and has_left. */
  static Where table(List<PatientPeriod> periods) {
    return Where.of(
        "select * from unnest(cast(? as text[]), cast(? as bigint[]), cast(? as bigint[]), cast(?"
            + " as boolean[])) given (who, from_us, until_us, has_left)",
        Sql.texts(periods, PatientPeriod::patientId),
        Sql.texts(periods, one -> one.span().startUs()),
        Sql.texts(periods, one -> one.span().endUs()),
        Sql.texts(periods, PatientPeriod::left));
  }

  /** Matches the Observations for which one of their patient's periods meets a condition. */
  static Where any(List<PatientPeriod> periods, String condition) {
    return new Where()
        .andIn("patient_id", periods.stream().map(PatientPeriod::patientId).distinct().toList())
        .and(
            "exists (select 1 from ",
            table(periods),
            " period where period.who = patient_id and " + condition + ")");
  }

  /** The starts between which all Observations lie that reach into some periods; at least one. */
  static Span starts(Sql sql, List<PatientPeriod> periods) {
    Where table = table(periods);
    return sql.query(
            row -> new Span(row.getLong(1), row.getLong(2)),
            "select min(" + EARLIEST_US + "), max(until_us) from " + table.text() + " period",
            table.values())
        .get(0);
  }
}
