package org.pulsegate.persistence.retention;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.time.YearMonth;
import java.util.List;
import java.util.Optional;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.chain.ChainEntry;
import org.pulsegate.persistence.db.AdvisoryLock;
import org.pulsegate.persistence.db.ChunkPartition;
import org.pulsegate.persistence.db.Sql;

/**
 * Drops whole months of samples, and makes the results that were derived from them final.
 * Partitions and table locks need native SQL.
 */
@ApplicationScoped
public class SampleExpiry {
  private static final long DAY_US = 86_400 * Span.SECOND_US;

  /** A month's last chunk can reach this far into the next. */
  private static final long OVERHANG_US = (Chunk.MAX_SECONDS + 1) * Span.SECOND_US;

  private static final String OVERLAPS_MONTH =
      "a.id = d.association_id and not a.retired and a.start_us < ? and a.end_us > ?";

  /** Why a month cannot be dropped yet. Nothing has been changed. */
  public static final class HeldException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    HeldException(String reason) {
      super(reason, null, false, false);
    }
  }

  /**
   * What an association has lost.
   *
   * @param beforeUs the chunks that began before this time are gone
   * @param tick the results of earlier ticks were derived while they were still there
   */
  public record Loss(long beforeUs, long tick) {
    /** From this time on, no sample is missing. */
    public long wholeFromUs() {
      return beforeUs + OVERHANG_US;
    }
  }

  @Inject private Sql sql;

  /**
   * The months that ended at least some days ago, earliest first.
   *
   * @param latestUs the database's clock is not trusted beyond this time
   */
  @Transactional
  public List<YearMonth> due(int days, long latestUs) {
    long horizonUs = Math.min(sql.nowUs(), latestUs) - days * DAY_US - OVERHANG_US;
    return partitions().stream()
        .filter(partition -> partition.span().endUs() <= horizonUs)
        .map(ChunkPartition::month)
        .toList();
  }

  /**
   * Drops a month, in the caller's transaction. Returns false if another node has just dropped it.
   */
  public boolean drop(YearMonth month, int days) {
    ChunkPartition partition = new ChunkPartition(month);
    Span span = partition.span();
    // Ingest queues up while this waits for a lock, so the wait is short. It is also shorter than
    // deadlock_timeout, so a deadlock ends this transaction and never another.
    sql.execute("set local lock_timeout = '400ms'");
    lock("expiry in access exclusive mode nowait", "a backup or a verification is running");
    if (!partitions().contains(partition)) {
      return false;
    }
    if (!sql.tryLock(AdvisoryLock.CHAIN_SEALING) || !sql.tryLock(AdvisoryLock.CHUNK_PARTITIONS)) {
      throw new HeldException("the samples are in use");
    }
    requireSettled(span);
    finalizeResults(span);
    lock("only chunk, " + partition.name() + " in access exclusive mode", "the samples are in use");
    // Repeat both, for what was committed during the wait for the lock.
    requireSettled(span);
    finalizeResults(span);
    sql.execute("drop table " + partition.name());
    sql.execute(
        "with added as (insert into expiry select ?, ?, coalesce(max(number), 0), "
            + Sql.NOW_US
            + ", ? from block on conflict do nothing returning *) "
            + ChainEntry.EXPIRED.note("added"),
        span.startUs(),
        span.endUs(),
        days);
    return true;
  }

  public Optional<Loss> of(long associationId) {
    return sql
        .query(
            row -> new Loss(row.getLong(1), row.getLong(2)),
            "select expired_us, expired_tick from derivation where association_id = ? and"
                + " expired_us is not null",
            associationId)
        .stream()
        .findFirst();
  }

  /**
   * Whether some of an association's samples have expired or been erased. No month is dropped until
   * the caller's transaction ends.
   */
  public boolean hasLostSamples(long associationId) {
    sql.execute("lock table expiry in access share mode");
    return !sql.query(
            row -> true,
            "select 1 from derivation where association_id = ? and (expired_us is not null or"
                + " floor_tick > 0)",
            associationId)
        .isEmpty();
  }

  private void requireSettled(Span month) {
    long untilUs = month.endUs() + OVERHANG_US;
    sql.query(
            row -> row.getString(1),
            "select a.device_id from derivation d, association a where "
                + OVERLAPS_MONTH
                + """
                 and ((d.due_us is not null and greatest(d.read_until_us, a.start_us) < ?)
                  or exists (select 1 from change c where c.association_id = a.id and c.from_us < least(d.read_until_us, ?))
                  or exists (select 1 from watch w where w.association_id = a.id and w.from_us < ?)) limit 1
                """,
            untilUs,
            month.startUs(),
            untilUs,
            untilUs,
            untilUs)
        .forEach(
            device -> {
              throw new HeldException("the results of Device/" + device + " are not yet derived");
            });
    if (!sql.query(
            row -> true,
            "select 1 from unsealed, string_to_table(lines, chr(10)) line where case when"
                + " starts_with(line, 'chunk ') then "
                + ChainEntry.chunkStartUs("line")
                + " end between ? and ? limit 1",
            month.startUs(),
            month.endUs() - 1)
        .isEmpty()) {
      throw new HeldException("the newest of them are not yet in the chain");
    }
  }

  /** Changing the revision makes each worker discard the samples that it has in memory. */
  private void finalizeResults(Span month) {
    executeOrHold(
        "a worker is busy with them",
        "update derivation d set expired_tick = greatest(expired_tick, next_tick), expired_us ="
            + " greatest(expired_us, ?), resume_us = greatest(a.end_us, ?), revision = revision # ?"
            + " from association a where "
            + OVERLAPS_MONTH,
        month.endUs(),
        month.endUs() + OVERHANG_US,
        sql.nowUs(),
        month.endUs() + OVERHANG_US,
        month.startUs());
  }

  private void lock(String what, String reason) {
    executeOrHold(reason, "lock table " + what);
  }

  private void executeOrHold(String reason, String statement, Object... values) {
    try {
      sql.execute(statement, values);
    } catch (RuntimeException e) {
      throw Sql.hasState(e, "55P03") ? new HeldException(reason) : e;
    }
  }

  private List<ChunkPartition> partitions() {
    return sql
        .query(
            row -> row.getString(1),
            "select relname from pg_inherits join pg_class on oid = inhrelid where inhparent ="
                + " cast('chunk' as regclass) order by 1")
        .stream()
        .flatMap(name -> ChunkPartition.named(name).stream())
        .toList();
  }
}
