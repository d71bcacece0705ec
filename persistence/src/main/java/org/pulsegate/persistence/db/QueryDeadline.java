package org.pulsegate.persistence.db;

import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/** Limits how long all the queries of some work may take. PostgreSQL ends one that runs over. */
public final class QueryDeadline {
  private static final String QUERY_CANCELED = "57014";
  private static final ThreadLocal<Long> DEADLINE_NS = new ThreadLocal<>();

  /** The time ran out. The transaction cannot go on. */
  public static final class Exceeded extends RuntimeException {
    private static final long serialVersionUID = 1L;

    private Exceeded() {
      super(null, null, false, false);
    }
  }

  private QueryDeadline() {}

  /** Runs the work on this thread. Calls must not be nested. */
  public static <T> T within(Duration limit, Supplier<T> work) {
    DEADLINE_NS.set(System.nanoTime() + limit.toNanos());
    try {
      return work.get();
    } catch (RuntimeException e) {
      throw Sql.hasState(e, QUERY_CANCELED) ? new Exceeded() : e;
    } finally {
      DEADLINE_NS.remove();
    }
  }

  /** The seconds left, as a JDBC timeout: rounded up, and 0 for no limit. */
  static int leftS() {
    Long deadlineNs = DEADLINE_NS.get();
    if (deadlineNs == null) {
      return 0;
    }
    long leftNs = deadlineNs - System.nanoTime();
    if (leftNs <= 0) {
      throw new Exceeded();
    }
    return (int) TimeUnit.NANOSECONDS.toSeconds(leftNs) + 1;
  }
}
