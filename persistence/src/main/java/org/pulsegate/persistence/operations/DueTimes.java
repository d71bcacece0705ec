package org.pulsegate.persistence.operations;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.db.Sql;

/** Repairs the stored times at which background work is due. */
@ApplicationScoped
public class DueTimes {
  @Inject private Sql sql;

  /**
   * After the database's clock is set back, work would wait for as long as the step. So each time
   * that lies further ahead than the longest pause for its kind of work is set to now.
   */
  @Transactional
  public void rewind() {
    long nowUs = sql.nowUs();
    resetToNow("watch", "due_us", "true", 15, nowUs);
    resetToNow("cuff_watch", "due_us", "true", 15, nowUs);
    resetToNow("stay_watch", "due_us", "true", 15, nowUs);
    resetToNow("stay_change", "due_us", "true", 15, nowUs);
    resetToNow("association", "arrived_us", "not closed", 15, nowUs);
    resetToNow("derivation", "due_us", "true", 60, nowUs);
    resetToNow(
        "derivation",
        "turn_us",
        "association_id in (select association_id from change union select association_id from"
            + " derivation where due_us is not null)",
        15,
        nowUs);
    resetToNow("outlet", "held_until_us", "true", 15, nowUs);
    resetToNow("outlet", "sent_us", "true", 15, nowUs);
    resetToNow("outlet", "retry_us", "kind <> 'route'", 45, nowUs);
    resetToNow("outlet", "retry_us", "kind = 'route'", 3700, nowUs);
  }

  /** The condition reads the clock again, in case this thread was delayed after reading it. */
  private void resetToNow(String table, String column, String condition, long aheadS, long nowUs) {
    sql.execute(
        "update %1$s set %2$s = ? where ctid = any(array(select ctid from %1$s where %3$s and %2$s > (select %4$s + ?) for no key update skip locked))"
            .formatted(table, column, condition, Sql.NOW_US),
        nowUs,
        aheadS * Span.SECOND_US);
  }
}
