package org.pulsegate.persistence.derivation;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.db.Sql;

/**
 * Records what is needed to derive a stored result again: its association, its tick and its
 * settings.
 */
@ApplicationScoped
public class DerivationLog {
  /** The association and the tick that gave a result. */
  public record Place(long associationId, long tick) {}

  /**
   * How far an association's stored results can be checked against its samples.
   *
   * @param nextTick no later tick has been derived from the samples as they are; it is 0 while the
   *     results are following a move
   * @param changedUs the earliest change that the results do not reflect yet; {@link
   *     Long#MAX_VALUE} if there is none
   * @param erasedTick ticks before this one may have read samples that have since been erased
   */
  public record Coverage(long nextTick, long changedUs, long erasedTick) {}

  @Inject private Sql sql;

  /** Records the settings with which ticks from one on are being derived. */
  public void recordSettings(long associationId, long fromTick, String settings) {
    sql.execute(
        "delete from tuning where association_id = ? and from_tick >= ?", associationId, fromTick);
    sql.execute(
        "insert into tuning select ?, ?, ? where ? is distinct from (select settings from tuning"
            + " where association_id = ? order by from_tick desc limit 1)",
        associationId,
        fromTick,
        settings,
        settings,
        associationId);
  }

  /** An association's recorded settings, by the tick from which they hold. */
  public NavigableMap<Long, String> settingsByTick(long associationId) {
    NavigableMap<Long, String> found = new TreeMap<>();
    sql.query(
            row -> Map.entry(row.getLong(1), row.getString(2)),
            "select from_tick, settings from tuning where association_id = ?",
            associationId)
        .forEach(entry -> found.put(entry.getKey(), entry.getValue()));
    return found;
  }

  /** Empty for an Observation that we did not derive. */
  public Optional<Place> place(String observationId) {
    return sql
        .query(
            row -> new Place(row.getLong(1), row.getLong(2)),
            "select association_id, tick from observation where id = ? and association_id is not"
                + " null",
            observationId)
        .stream()
        .findFirst();
  }

  public Coverage coverage(long associationId) {
    return sql.query(
            row -> new Coverage(row.getLong(1), row.getLong(2), row.getLong(3)),
            """
                      select case when move_tick is null and moves = (select moves from association where id = d.association_id)
              then next_tick else 0 end,
            coalesce((select min(from_us) from change c where c.association_id = d.association_id), ?), floor_tick from derivation d where association_id = ?
            """,
            Long.MAX_VALUE,
            associationId)
        .get(0);
  }

  /**
   * The associations that are not retired and overlap a span. An empty patient id means all
   * patients.
   */
  public List<Long> associations(String patientId, Span span) {
    return sql.query(
        row -> row.getLong(1),
        "select id from association where not retired and ? in ('', patient_id) and start_us < ?"
            + " and end_us > ? order by id",
        patientId,
        span.endUs(),
        span.startUs());
  }
}
