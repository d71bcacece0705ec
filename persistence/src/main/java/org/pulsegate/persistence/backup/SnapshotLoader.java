package org.pulsegate.persistence.backup;

import java.io.IOException;
import java.io.InputStream;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.flywaydb.core.api.FlywayException;
import org.postgresql.PGConnection;
import org.pulsegate.persistence.audit.AuditLog;
import org.pulsegate.persistence.db.AdvisoryLock;
import org.pulsegate.persistence.db.ChunkPartition;
import org.pulsegate.persistence.db.Jdbc;
import org.pulsegate.persistence.db.Migrations;
import org.pulsegate.persistence.db.Sql;

/** Puts a {@link Snapshot} into an empty database, which is empty again if that fails. */
public final class SnapshotLoader {
  /** Gives the rows of a table as {@link Snapshot.Target} took them. */
  public interface Source {
    InputStream open(String table) throws IOException;
  }

  private final Snapshot.Contents contents;
  private final Source source;

  /** Refuses the snapshot of a later release. */
  public SnapshotLoader(Snapshot.Contents contents, Source source) {
    Migrations.refuseUnknown(contents.migrations(), "backup");
    this.contents = contents;
    this.source = source;
  }

  /**
   * The schema is left at the snapshot's version, for a server to migrate. Returns the tables that
   * were left out because they are not Pulsegate's.
   */
  public List<String> load(String url, String user, String password) throws IOException {
    try (Connection connection = DriverManager.getConnection(url, user, password)) {
      Jdbc jdbc = new Jdbc(connection);
      if (!jdbc.texts(
                  "select 1 where pg_try_advisory_lock(hashtextextended('%s', 0))"
                      .formatted(AdvisoryLock.RESTORE.name()))
              .contains("1")
          || !jdbc.tables().isEmpty()) {
        throw new IOException("the database is not empty; restore into a new one");
      }
      // A running node would write into the half-loaded database, using what it cached from the old
      // one.
      if (!jdbc.texts(
              "select 1 from pg_stat_activity where datname = current_database() and"
                  + " starts_with(application_name, 'pulsegate ')")
          .isEmpty()) {
        throw new IOException("a server is still connected to the database; stop every node first");
      }
      String last = contents.migrations().get(contents.migrations().size() - 1);
      try {
        Migrations.flyway()
            .dataSource(url, user, password)
            .target(last.substring(1, last.indexOf('_')))
            .load()
            .migrate();
        connection.setAutoCommit(false);
        List<String> foreign = fill(jdbc);
        connection.commit();
        return foreign;
      } catch (SQLException | IOException | FlywayException e) {
        empty(jdbc, e);
        throw Jdbc.failure("load the database", e);
      }
    } catch (SQLException e) {
      throw Jdbc.failure("use the database", e);
    }
  }

  private List<String> fill(Jdbc jdbc) throws SQLException, IOException {
    jdbc.execute("set local statement_timeout = 0");
    for (String table : contents.rows().keySet()) {
      for (String step :
          ChunkPartition.named(table).map(ChunkPartition::creation).orElse(List.of())) {
        jdbc.execute(step);
      }
    }
    List<String> own = jdbc.tables();
    // A migration may have put in rows, such as the installation's id.
    jdbc.execute("truncate " + list(own));
    List<String> foreign = new ArrayList<>(contents.rows().keySet());
    foreign.removeAll(own);
    for (String table : own) {
      Long expected = contents.rows().get(table);
      if (expected == null || copy(jdbc, table) != expected) {
        throw new IOException("the backup does not hold all rows of the table " + table);
      }
    }
    // The original database gave out more ids after the backup, and other systems hold them. A
    // result's id contains its association's id, so reusing one would put another patient's result
    // under a known id. Each sequence therefore jumps to the clock in milliseconds, which is larger
    // than any count of associations.
    List<String> sequences = jdbc.sequences();
    for (Map.Entry<String, Long> next : contents.sequences().entrySet()) {
      if (sequences.contains(next.getKey())) {
        jdbc.execute(
            "select setval(cast(? as regclass), greatest(?, " + Sql.NOW_US + " / 1000), false)",
            Jdbc.quoted(next.getKey()),
            next.getValue());
      }
    }
    // Transaction ids begin anew here, so an export would wait for ever for the old cluster's.
    jdbc.execute("update export set horizon = '0'");
    AuditLog.addLocal(jdbc, "operation", "restored from the backup of " + contents.time());
    jdbc.execute("analyze " + list(own));
    return foreign;
  }

  private long copy(Jdbc jdbc, String table) throws SQLException, IOException {
    try (InputStream rows = source.open(table)) {
      return jdbc.connection()
          .unwrap(PGConnection.class)
          .getCopyAPI()
          .copyIn("copy " + Jdbc.quoted(table) + " from stdin", rows);
    }
  }

  private static void empty(Jdbc jdbc, Exception cause) {
    try {
      if (!jdbc.connection().getAutoCommit()) {
        jdbc.connection().rollback();
        jdbc.connection().setAutoCommit(true);
      }
      List<String> made = new ArrayList<>(jdbc.tables());
      made.addAll(List.of("chunk", Migrations.HISTORY));
      jdbc.execute("drop table if exists " + list(made));
    } catch (SQLException e) {
      cause.addSuppressed(e);
    }
  }

  private static String list(List<String> tables) {
    return tables.stream().map(Jdbc::quoted).collect(Collectors.joining(", "));
  }
}
