package org.pulsegate.persistence.derivation;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.time.Duration;
import java.util.Objects;
import java.util.Optional;
import java.util.Queue;
import java.util.UUID;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.db.Sql;

/** Hands associations to workers on any node through row locks, the longest waiting first. */
@ApplicationScoped
public class DerivationQueue {
  /**
   * An association stays with the node that has its samples in memory, until that node has taken no
   * turn on it for this long. So a node that is gone or behind loses its beds.
   */
  private static final long NODE_AFFINITY_US = 12 * Span.SECOND_US;

  private static final String HAS_WORK =
      """
      (d.failure is null or d.turn_us <= now_us) and (d.node is null or d.node = me or d.turn_us <= now_us - %d)
      and (d.due_us <= now_us or (a.end_us >= d.wake_us and changed_us is not null) or changed_us < d.read_until_us
        or exists (select 1 from stay_change s where s.association_id = a.id and s.due_us <= now_us) or exists (
        select 1 from erasure e where e.association_id = a.id and e.tick < d.next_tick and e.due_us <= now_us and e.done_us is null))
      """
          .formatted(NODE_AFFINITY_US);

  private static final String WAITING =
      """
      with asking (now_us, me) as (values (cast(? as bigint), cast(? as uuid)))
      select a.id from asking, lateral (select association_id, min(from_us) as changed_us from (
          select association_id, from_us from change
          union all select association_id, null from stay_change where due_us <= now_us union all select association_id, null from derivation where due_us <= now_us
          union all select association_id, null from erasure where due_us <= now_us and done_us is null) each_one group by 1) open
        join derivation d using (association_id) join association a on a.id = association_id
      where %s order by d.turn_us limit 64
      """
          .formatted(HAS_WORK);

  private static final String CLAIM =
      """
      select 1 from (values (cast(? as bigint), cast(? as uuid))) asking (now_us, me), derivation d join association a on a.id = d.association_id,
        lateral (select min(from_us) as changed_us from change where association_id = a.id) open
      where a.id = ? and %s for no key update of d skip locked
      """
          .formatted(HAS_WORK);

  /**
   * The earliest times that have changed since a worker's last turn; {@code Long.MAX_VALUE} if
   * none.
   *
   * @param anyUs of samples, entries or settings
   * @param cutUs where a correction has made the association end
   */
  public record Changes(long anyUs, long samplesUs, long cutUs) {
    /** These changes, and one of something else from a time on. */
    public Changes orFrom(long us) {
      return new Changes(Math.min(anyUs, us), samplesUs, cutUs);
    }

    public boolean hasSamples() {
      return samplesUs != Long.MAX_VALUE;
    }

    public boolean hasCut() {
      return cutUs != Long.MAX_VALUE;
    }
  }

  /**
   * How far the derivation of an association has come.
   *
   * @param done whether all that has been stored is in its results
   * @param derivedUs how much of its length has been derived
   */
  public record Progress(boolean done, long derivedUs, long results, @Nullable String failure) {}

  @Inject private Sql sql;

  private final UUID node = UUID.randomUUID();

  /**
   * Finding the associations that have work costs more than a turn, so one query serves many turns.
   */
  private final Queue<Long> candidates = new ConcurrentLinkedQueue<>();

  /** Locks the cursor of an association that has work, until the transaction ends. */
  public Optional<DerivationCursor> claim(long nowUs) {
    Optional<DerivationCursor> claimed = claimCandidate(nowUs);
    if (claimed.isEmpty()) {
      candidates.addAll(sql.query(row -> row.getLong(1), WAITING, nowUs, node));
      claimed = claimCandidate(nowUs);
    }
    return claimed;
  }

  private Optional<DerivationCursor> claimCandidate(long nowUs) {
    for (Long id = candidates.poll(); id != null; id = candidates.poll()) {
      if (!sql.query(row -> true, CLAIM, nowUs, node, id).isEmpty()) {
        DerivationCursor cursor =
            Objects.requireNonNull(sql.entities().find(DerivationCursor.class, id));
        cursor.keepOn(node);
        return Optional.of(cursor);
      }
    }
    return Optional.empty();
  }

  /** Takes the changes committed so far. Read the association after this, never before. */
  public Changes takeChanges(long associationId) {
    return sql.query(
            row -> new Changes(row.getLong(1), row.getLong(2), row.getLong(3)),
            """
            with taken as (delete from change where association_id = ? returning *)
            select coalesce(min(from_us), %1$d), coalesce(min(from_us) filter (where samples), %1$d), coalesce(min(from_us) filter (where cut), %1$d) from taken
            """
                .formatted(Long.MAX_VALUE),
            associationId)
        .get(0);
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

  /** Queues changes again that a turn has taken and not worked in. */
  public void putBack(long associationId, Changes changes) {
    sql.execute(
        "insert into change select ?, * from (values (?, false, false), (?, true, false), (?, true,"
            + " true)) given (from_us, samples, cut) where from_us < ?",
        associationId,
        changes.anyUs(),
        changes.samplesUs(),
        changes.cutUs(),
        Long.MAX_VALUE);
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
              and not exists (select 1 from stay_change s where s.association_id = a.id)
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

  /** Tells the workers that a correction has made an association end at a time. */
  public void cut(long associationId, long atUs) {
    sql.update("insert into change values (?, ?, true, true)", associationId, atUs);
  }

  /** Queues a new association for derivation and for the alert rules. */
  public void enrol(long associationId, long startUs) {
    sql.entities().persist(new DerivationCursor(associationId));
    sql.execute("insert into watch values (?, ?)", associationId, startUs);
  }
}
