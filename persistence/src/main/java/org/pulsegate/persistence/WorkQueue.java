package org.pulsegate.persistence;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.persistence.Tuple;
import jakarta.transaction.Transactional;
import java.time.Duration;
import java.util.Optional;
import java.util.UUID;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.signal.Span;

/** Hands associations to workers on any node through row locks, the longest waiting first. */
@ApplicationScoped
public class WorkQueue {
  /**
   * An association stays with the node that has its samples in memory, until that has missed a tick
   * by this much. So a node that is gone or behind loses its beds.
   */
  private static final long KEPT_US = 12 * Span.SECOND_US;

  private static final String CLAIM =
      """
      select d.* from derivation d join association a on a.id = d.association_id
      where d.association_id in (
          select association_id from change union select association_id from derivation where due_us <= ?1
          union select association_id from erasure where due_us <= ?1 and done_us is null)
        and (d.failure is null or d.turn_us <= ?1) and (d.node is null or d.node = ?2 or d.turn_us <= ?3)
        and (d.due_us <= ?1 or a.end_us >= d.wake_us or exists (
          select 1 from change c where c.association_id = a.id and c.from_us < d.read_until_us) or exists (
          select 1 from erasure e where e.association_id = a.id and e.tick < d.next_tick
            and e.due_us <= ?1 and e.done_us is null))
      order by d.turn_us limit 1
      for no key update of d skip locked
      """;

  /**
   * The earliest times that have changed since a worker's last turn; {@code Long.MAX_VALUE} if
   * none.
   *
   * @param anyUs of samples, entries or settings
   * @param cutUs where a correction has made the association end
   */
  public record Changes(long anyUs, long samplesUs, long cutUs) {}

  /**
   * How an association stands.
   *
   * @param done whether all that has been stored is in its results
   * @param derivedUs how much of its length has been derived
   */
  public record Progress(boolean done, long derivedUs, long results, @Nullable String failure) {}

  @Inject private Sql sql;

  private final UUID node = UUID.randomUUID();

  public long nowUs() {
    return sql.nowUs();
  }

  /** Locks the cursor of an association that has work, until the transaction ends. */
  public Optional<Cursor> claim(long nowUs) {
    Optional<Cursor> claimed =
        sql.list(Cursor.class, CLAIM, nowUs, node, nowUs - KEPT_US).stream().findFirst();
    claimed.ifPresent(cursor -> cursor.keepOn(node));
    return claimed;
  }

  /** Takes the changes committed so far. Read the association after this, never before. */
  public Changes takeChanges(long associationId) {
    Tuple row =
        sql.rows(
                "with taken as (delete from change where association_id = ?1 returning *) select"
                    + " coalesce(min(from_us), ?2), coalesce(min(from_us) filter (where samples),"
                    + " ?2), coalesce(min(from_us) filter (where cut), ?2) from taken",
                associationId,
                Long.MAX_VALUE)
            .get(0);
    return new Changes(row.get(0, Long.class), row.get(1, Long.class), row.get(2, Long.class));
  }

  /** Has everything from a time onwards derived again. */
  public void changed(long associationId, long fromUs, boolean samples) {
    sql.execute(
        "with added as (insert into change values (?, ?, ?) returning *) insert into watch select"
            + " association_id, from_us from added where samples",
        associationId,
        fromUs,
        samples);
  }

  /** Sets an association aside for a while, so that it holds up no other. */
  @Transactional
  public void failed(long associationId, String cause, Duration pause) {
    sql.update(
        "update derivation set failure = ?, turn_us = ? where association_id = ?",
        cause,
        sql.nowUs() + pause.toSeconds() * Span.SECOND_US,
        associationId);
  }

  @Transactional
  public Optional<Progress> progress(long associationId) {
    return sql
        .rows(
            """
            select d.due_us is null and not exists (select 1 from change c where c.association_id = a.id)
              and not exists (select 1 from watch w where w.association_id = a.id) as done,
              greatest(0, least(d.read_until_us, a.end_us) - a.start_us) as derived,
              (select count(*) from observation o where d.due_us is null and o.association_id = a.id
                and o.status <> 'entered-in-error') as results,
              d.failure
            from derivation d join association a on a.id = d.association_id where a.id = ?
            """,
            associationId)
        .stream()
        .map(
            row ->
                new Progress(
                    row.get(0, Boolean.class),
                    row.get(1, Long.class),
                    row.get(2, Long.class),
                    row.get(3, String.class)))
        .findFirst();
  }

  void cut(long associationId, long atUs) {
    sql.update("insert into change values (?, ?, true, true)", associationId, atUs);
  }

  void enrol(Association association) {
    sql.entities().persist(new Cursor(association.id()));
    sql.execute("insert into watch values (?, ?)", association.id(), association.span().startUs());
  }
}
