package org.pulsegate.persistence.db;

import jakarta.annotation.Resource;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.YearMonth;
import java.time.ZoneOffset;
import java.util.Optional;
import javax.sql.DataSource;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.Span;

/** Runs the migrations, and creates the monthly partitions of the samples. */
@ApplicationScoped
public class Schema {
  @Resource(lookup = "java:jboss/datasources/Pulsegate")
  private DataSource dataSource;

  @Inject private Sql sql;

  /**
   * Brings the schema up to date, outside any transaction. One newer than this program is refused.
   */
  public void migrate() {
    try (Connection connection = dataSource.getConnection()) {
      Migrations.refuseNewer(connection);
    } catch (SQLException e) {
      throw new IllegalStateException("the database does not answer", e);
    }
    Migrations.flyway().dataSource(dataSource).load().migrate();
  }

  /** Why this node could not store samples now, in words that anybody may see. */
  public Optional<String> fault() {
    try (Connection connection = dataSource.getConnection()) {
      Migrations.refuseNewer(connection);
      return new Jdbc(connection).texts("show transaction_read_only").contains("on")
          ? Optional.of("the database is read-only, as a standby is")
          : Optional.empty();
    } catch (BadInputException e) {
      return Optional.of("the database is newer than this program");
    } catch (SQLException e) {
      return Optional.of("the database does not answer");
    }
  }

  /** Whether the database answers now. */
  public boolean isReachable() {
    try (Connection connection = dataSource.getConnection()) {
      return connection.isValid(2);
    } catch (SQLException e) {
      return false;
    }
  }

  /**
   * Creates the partitions for chunks that start within a span, in a short transaction of its own.
   */
  @Transactional(Transactional.TxType.REQUIRES_NEW)
  public void prepareFor(Span span) {
    YearMonth last = month(span.endUs());
    for (YearMonth month = month(span.startUs());
        !month.isAfter(last);
        month = month.plusMonths(1)) {
      ChunkPartition partition = new ChunkPartition(month);
      if (!exists(partition.name())) {
        sql.lock(AdvisoryLock.CHUNK_PARTITIONS);
        if (!exists(partition.name())) {
          partition.creation().forEach(sql::update);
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
}
