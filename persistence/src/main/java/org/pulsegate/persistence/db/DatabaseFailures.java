package org.pulsegate.persistence.db;

import jakarta.resource.ResourceException;
import jakarta.transaction.HeuristicMixedException;
import java.sql.SQLException;
import java.util.Objects;
import java.util.stream.Stream;
import javax.transaction.xa.XAException;

/** Tells the kinds of failure apart by PostgreSQL's error codes, never by their text. */
public final class DatabaseFailures {
  private DatabaseFailures() {}

  /**
   * Whether PostgreSQL ended a transaction to let another go on, so that it can simply be tried
   * again.
   */
  public static boolean isDeadlock(Throwable failure) {
    return Sql.hasState(failure, "40P01");
  }

  /**
   * Whether the database is temporarily unavailable: a connection could not be obtained or was
   * lost, the disk is full, or a standby has yet to be promoted.
   */
  public static boolean isOutage(Throwable failure) {
    return causes(failure)
        .anyMatch(
            cause ->
                cause instanceof ResourceException
                    || cause instanceof XAException
                    || cause instanceof HeuristicMixedException
                    || (cause instanceof SQLException sql
                        && String.valueOf(sql.getSQLState())
                            .matches("08...|57P0.|53[13]00|25006")));
  }

  /**
   * Whether the same work may succeed later: after an outage, a deadlock or a conflict, a timeout,
   * a lack of some resource, or an error of the disk.
   */
  public static boolean isTransient(Throwable failure) {
    return isOutage(failure)
        || causes(failure)
            .anyMatch(
                cause ->
                    cause instanceof SQLException sql
                        && String.valueOf(sql.getSQLState())
                            .matches("40...|53...|57...|58...|55P03|55006|25P0[34]"));
  }

  private static Stream<Throwable> causes(Throwable failure) {
    return Stream.iterate(failure, Objects::nonNull, Throwable::getCause)
        .limit(20)
        .flatMap(cause -> Stream.concat(Stream.of(cause), Stream.of(cause.getSuppressed())));
  }
}
