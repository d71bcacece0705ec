package org.pulsegate.persistence.retention;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.persistence.Tuple;
import java.util.List;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.Association;
import org.pulsegate.persistence.chain.ChainEntry;
import org.pulsegate.persistence.db.Sql;
import org.pulsegate.persistence.db.Where;
import org.pulsegate.persistence.derivation.DerivationCursor;

/**
 * Erases raw data when its time has come. The caller holds the association's cursor. It is native
 * SQL because it deletes chunks and adds their chain entries in one statement.
 */
@ApplicationScoped
public class ErasureRepository {
  /**
   * An order to erase the samples of a span at a Unix time. The result at the tick gave rise to it.
   *
   * @param otherIds the stay's other associations that gave samples to that result
   */
  public record Order(long tick, Span span, long dueUs, List<Long> otherIds) {}

  /** The last slots of an association are derived within this long of its end. */
  private static final long LAST_SLOTS_US = 50 * Span.SECOND_US;

  /** An agent that has sent nothing for this long may never fill in its backlog. */
  private static final long BACKLOG_PATIENCE_US = 3600 * Span.SECOND_US;

  private static final long TICK_US = 10 * Span.SECOND_US;

  @Inject private Sql sql;

  /** Replaces the open orders of a range of ticks, whose results were just derived. */
  public void plan(long associationId, long fromTick, long toTick, List<Order> orders) {
    sql.update(
        "delete from erasure where association_id = ? and tick >= ? and tick < ? and done_us is"
            + " null and not passed_on",
        associationId,
        fromTick,
        toTick);
    for (Order order : orders) {
      sql.execute(
          // A correction has ticks derived again whose samples were erased for another patient.
          "insert into erasure values (?, ?, ?, ?, ?, null, ?) on conflict (association_id, tick)"
              + " do update set (start_us, end_us, due_us, done_us, others) = (excluded.start_us,"
              + " excluded.end_us, excluded.due_us, null, excluded.others)",
          associationId,
          order.tick(),
          order.span().startUs(),
          order.span().endUs(),
          order.dueUs(),
          order.otherIds().stream().mapToLong(id -> id).toArray());
    }
  }

  /** Nearly every turn has no order to carry out, and this is the cheapest way to learn so. */
  public boolean anyDue(long associationId, long nowUs) {
    return !sql.query(
            row -> true,
            "select 1 from erasure where association_id = ? and due_us <= ? and done_us is null"
                + " limit 1",
            associationId,
            nowUs)
        .isEmpty();
  }

  /**
   * Puts off the orders that are due while a stay's associations have yet to derive their time.
   * Those would miss the erased samples, and may yet show that the study goes on.
   */
  public void awaitStay(Association association, List<Long> stayIds, long nowUs) {
    sql.execute(
        """
        update erasure e set due_us = ? + %1$d where association_id = ? and due_us <= ? and done_us is null and not passed_on
          and exists (select 1 from association a join derivation d on d.association_id = a.id,
              lateral (select ? + (e.tick + 1) * %1$d as us) concluded
            where a.id = any(?) and a.start_us < concluded.us and (
              (a.id <> e.association_id and d.due_us is not null and d.read_until_us < concluded.us)
              or exists (select 1 from change where association_id = a.id and from_us < concluded.us)
              or exists (select 1 from stay_change where association_id = a.id and from_us < concluded.us)
              or exists (select 1 from spool where device_id = a.device_id and not a.closed
                and unsent_us < concluded.us and noted_us > ? - %2$d)))
        """
            .formatted(TICK_US, BACKLOG_PATIENCE_US),
        nowUs,
        association.id(),
        nowUs,
        association.span().startUs(),
        stayIds.stream().mapToLong(id -> id).toArray(),
        nowUs);
  }

  /**
   * Carries out the orders that are due. The results so far become final, because they can no
   * longer be derived again.
   */
  public void carryOut(
      Association association, DerivationCursor cursor, List<Signal> signals, long nowUs) {
    for (Tuple order :
        sql.rows(
            """
            with done as (
              update erasure set done_us = ?1
              where association_id = ?2 and tick < ?3 and due_us <= ?1 and done_us is null returning *),
            passed as (
              insert into erasure select a.id, (least(done.end_us, a.end_us + %d) - a.start_us) / %d,
                done.start_us, least(done.end_us, a.end_us), done.due_us, null, '{}', true
              from done join association a on a.id = any(done.others) and not a.retired on conflict do nothing)
            select tick, start_us, end_us from done
            """
                .formatted(LAST_SLOTS_US, TICK_US),
            nowUs,
            association.id(),
            cursor.nextTick())) {
      Where where =
          new Where()
              .and(
                  "device_id = ? and start_us >= ? and start_us < ? and end_us > ?",
                  association.deviceId(),
                  association.span().startUs(),
                  order.get(2, Long.class),
                  order.get(1, Long.class))
              .andIn("signal", signals.stream().map(Signal::id).toList());
      sql.execute(
          "with gone as (delete from chunk where "
              + where.text()
              + " returning *) "
              + ChainEntry.CHUNK.note(ChainEntry.ERASED, "gone"),
          where.values());
      cursor.seal(order.get(0, Long.class) + 1);
    }
  }
}
