package org.pulsegate.persistence.derivation;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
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

  /**
   * What some ticks were derived with.
   *
   * @param stay the associations that were read; empty if it was alone, and null for ticks from
   *     before there were stays
   */
  public record Setup(String settings, @Nullable String stay) {}

  /**
   * Results of earlier times may rest on samples that are gone. A time is the lowest long if none
   * are.
   */
  public record Losses(long erasedUs, long expiredUs) {}

  private static final long TICK_US = 10 * Span.SECOND_US;

  @Inject private Sql sql;

  /** Records what the ticks from one on are being derived with. */
  public void record(long associationId, long fromTick, Setup setup) {
    sql.execute(
        "delete from tuning where association_id = ? and from_tick >= ?", associationId, fromTick);
    sql.execute(
        """
        insert into tuning select ?, ?, ?, ? where not exists (select 1 from (
          select * from tuning where association_id = ? order by from_tick desc limit 1) last where settings = ? and stay = ?)
        """,
        associationId,
        fromTick,
        setup.settings(),
        setup.stay(),
        associationId,
        setup.settings(),
        setup.stay());
  }

  /**
   * What an association was derived with, by the tick from which each holds. It begins at tick 0.
   */
  public NavigableMap<Long, Setup> setups(long associationId) {
    NavigableMap<Long, Setup> found = new TreeMap<>(Map.of(0L, new Setup("", null)));
    sql.query(
            row -> Map.entry(row.getLong(1), new Setup(row.getString(2), row.getString(3))),
            "select from_tick, settings, stay from tuning where association_id = ?",
            associationId)
        .forEach(entry -> found.put(entry.getKey(), entry.getValue()));
    return found;
  }

  /** What the tick of a result was derived with. */
  public Setup setup(Place place) {
    return Objects.requireNonNull(setups(place.associationId()).floorEntry(place.tick()))
        .getValue();
  }

  /**
   * The earliest change elsewhere in an association's stay that its results may not reflect yet.
   */
  public long stayChangedUs(long associationId, List<Long> otherIds) {
    return sql.query(
            row -> row.getLong(1),
            """
            select coalesce(min(from_us), %1$d) from (
              select case when from_us = %1$d then 0 else from_us end as from_us from stay_change where association_id = ?
              union all select from_us from change where association_id = any(?)) queued
            """
                .formatted(Long.MAX_VALUE),
            associationId,
            otherIds.stream().mapToLong(id -> id).toArray())
        .get(0);
  }

  /** Up to when some associations have lost samples. */
  public Losses losses(List<Long> associationIds) {
    return sql.query(
            row -> new Losses(row.getLong(1), row.getLong(2)),
            """
            select coalesce(max(start_us + floor_tick * %1$d) filter (where floor_tick > 0), %2$d),
              coalesce(max(start_us + expired_tick * %1$d) filter (where expired_tick > 0), %2$d)
            from derivation join association on id = association_id where id = any(?)
            """
                .formatted(TICK_US, Long.MIN_VALUE),
            (Object) associationIds.stream().mapToLong(id -> id).toArray())
        .get(0);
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
