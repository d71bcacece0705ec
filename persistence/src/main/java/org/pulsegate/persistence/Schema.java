package org.pulsegate.persistence;

import jakarta.annotation.Resource;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.YearMonth;
import java.time.ZoneOffset;
import java.util.Objects;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.flywaydb.core.Flyway;
import org.pulsegate.computation.signal.Span;

/** Keeps the database's shape: migrations, and the monthly partitions of the samples. */
@ApplicationScoped
public class Schema {
  @Resource(lookup = "java:jboss/datasources/Pulsegate")
  private DataSource dataSource;

  @Inject private Sql sql;

  /**
   * Brings the schema up to date, outside any transaction. One newer than this program is refused.
   */
  public void migrate() {
    Flyway.configure(Schema.class.getClassLoader())
        .dataSource(dataSource)
        .failOnMissingLocations(true)
        .ignoreMigrationPatterns(new String[0])
        .load()
        .migrate();
  }

  /**
   * Whether PostgreSQL ended a transaction to let another go on, so that it can simply be tried
   * again.
   */
  public static boolean isDeadlock(Throwable failure) {
    return Stream.iterate(failure, Objects::nonNull, Throwable::getCause)
        .limit(20)
        .anyMatch(cause -> cause instanceof SQLException sql && "40P01".equals(sql.getSQLState()));
  }

  /** Whether the database answers now. */
  public boolean isReachable() {
    try (Connection connection = dataSource.getConnection()) {
      return connection.isValid(2);
    } catch (SQLException e) {
      return false;
    }
  }

  /** Makes room for chunks that start within a span, in a short transaction of its own. */
  @Transactional(Transactional.TxType.REQUIRES_NEW)
  public void prepareFor(Span span) {
    YearMonth last = month(span.endUs());
    for (YearMonth month = month(span.startUs());
        !month.isAfter(last);
        month = month.plusMonths(1)) {
      String name = "chunk_" + month.toString().replace('-', '_');
      if (!exists(name)) {
        sql.lock("partitions");
        if (!exists(name)) {
          // Unlike CREATE ... PARTITION OF, attaching does not wait for readers and writers.
          sql.update("create table " + name + " (like chunk including all)");
          sql.update(
              "alter table chunk attach partition "
                  + name
                  + " for values from ("
                  + startUs(month)
                  + ") to ("
                  + startUs(month.plusMonths(1))
                  + ")");
        }
      }
    }
  }

  private boolean exists(String table) {
    return !sql.rows(
            "select 1 from pg_class where relname = ? and relnamespace = cast(current_schema() as"
                + " regnamespace)",
            table)
        .isEmpty();
  }

  private static YearMonth month(long us) {
    return YearMonth.from(Span.instant(us).atOffset(ZoneOffset.UTC));
  }

  private static long startUs(YearMonth month) {
    return Span.micros(month.atDay(1).atStartOfDay().toInstant(ZoneOffset.UTC));
  }
}
