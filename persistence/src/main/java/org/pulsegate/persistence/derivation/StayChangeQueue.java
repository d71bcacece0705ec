package org.pulsegate.persistence.derivation;

import jakarta.annotation.Resource;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.TransactionSynchronizationRegistry;
import java.util.List;
import org.pulsegate.persistence.db.Sql;

/**
 * Tells an association's worker of changes elsewhere in its stay. Rows are only added and taken, so
 * the workers of two associations never wait for each other.
 */
@ApplicationScoped
public class StayChangeQueue {
  /**
   * The earliest times that have changed in the stay's other associations; {@code Long.MAX_VALUE}
   * if none.
   *
   * @param samplesUs from when samples were added
   * @param otherUs from when anything else differs, such as a recording's entries
   * @param any whether anything was queued, if only a call to look at the stay again
   */
  public record Changes(long samplesUs, long otherUs, boolean any) {}

  /** The key under which a transaction notes that it has regrouped a patient. */
  private record Regrouped(String patientId) {}

  @Resource private TransactionSynchronizationRegistry transaction;
  @Inject private Sql sql;
  @Inject private SummaryQueue summaries;

  /**
   * Queues a change for one association. Its worker takes it at its next turn, or when it is due.
   */
  public void add(long associationId, long fromUs, boolean samples, long dueUs) {
    sql.execute(
        "insert into stay_change values (?, ?, ?, ?)", associationId, fromUs, samples, dueUs);
  }

  /**
   * Queues a change for those of some associations whose results can depend on it. One that is
   * still being derived takes it at its next turn, so it is due only after a pause.
   */
  public void announce(List<Long> associationIds, long fromUs, boolean samples, long pauseUs) {
    // A cursor that looks finished may be in the middle of a turn, whose changes are then still
    // queued.
    sql.execute(
        """
        insert into stay_change select association_id, ?, ?, case when due_us is null then 0 else %s + ? end from derivation d
        where association_id = any(%s) and (due_us is not null or read_until_us > ?
          or exists (select 1 from change c where c.association_id = d.association_id)
          or exists (select 1 from stay_change s where s.association_id = d.association_id))
        """
            .formatted(Sql.NOW_US, Sql.arrayOf("bigint")),
        fromUs,
        samples,
        pauseUs,
        associationIds.stream().mapToLong(id -> id).toArray(),
        fromUs);
  }

  /**
   * Has the workers look again at a patient's associations that reach a time, because their stays
   * or encounters may have changed.
   */
  public void regroup(String patientId, long fromUs) {
    summaries.changed(patientId, fromUs);
    sql.update(
        "insert into stay_change select id, ?, false, 0 from association where patient_id = ? and"
            + " not retired and (end_us >= ? or not closed)",
        Long.MAX_VALUE,
        patientId,
        fromUs);
  }

  /**
   * Regroups all of a patient's time, unless this transaction has done so. An association that the
   * patient gains afterwards must be queued by itself.
   */
  public void regroupOnce(String patientId) {
    Regrouped key = new Regrouped(patientId);
    if (transaction.getResource(key) == null) {
      transaction.putResource(key, true);
      regroup(patientId, Long.MIN_VALUE);
    }
  }

  /** Takes the changes committed so far. Read the stay after this, never before. */
  public Changes take(long associationId) {
    return sql.query(
            row -> new Changes(row.getLong(1), row.getLong(2), row.getBoolean(3)),
            """
            with taken as (delete from stay_change where association_id = ? returning *)
            select coalesce(min(from_us) filter (where samples), %1$d),
              coalesce(min(from_us) filter (where not samples), %1$d), count(*) > 0 from taken
            """
                .formatted(Long.MAX_VALUE),
            associationId)
        .get(0);
  }
}
