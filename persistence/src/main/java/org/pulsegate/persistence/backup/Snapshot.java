package org.pulsegate.persistence.backup;

import java.io.Closeable;
import java.io.IOException;
import java.io.OutputStream;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.postgresql.PGConnection;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.audit.AuditLog;
import org.pulsegate.persistence.db.ChunkPartition;
import org.pulsegate.persistence.db.Jdbc;
import org.pulsegate.persistence.db.Migrations;
import org.pulsegate.persistence.db.Sql;

/**
 * The whole database as of one moment, read while others go on writing. It uses PostgreSQL's COPY,
 * and needs no application server.
 */
public final class Snapshot implements Closeable {
  /**
   * What a snapshot is made of, apart from its rows.
   *
   * @param migrations the scripts that made its schema
   * @param rows the count in each table, in an order in which they can be loaded
   * @param sequences the next value of each
   */
  public record Contents(
      Instant time, List<String> migrations, Map<String, Long> rows, Map<String, Long> sequences) {}

  /** Takes the rows of each table, in the text form of COPY. The stream is not closed. */
  public interface Target {
    OutputStream begin(String table) throws IOException;
  }

  private final Connection connection;

  public Snapshot(String url, String user, String password) throws IOException {
    try {
      connection = DriverManager.getConnection(url, user, password);
    } catch (SQLException e) {
      throw Jdbc.failure("reach the database", e);
    }
  }

  /** Whether the chain has a block with this signature. */
  public boolean hasCheckpoint(String checkpoint) throws IOException {
    try {
      if (!new Jdbc(connection).tables().contains("block")) {
        return false;
      }
      try (PreparedStatement query =
          connection.prepareStatement(
              "select 1 from block where checkpoint = ? order by number desc limit 1")) {
        query.setString(1, checkpoint);
        try (ResultSet rows = query.executeQuery()) {
          return rows.next();
        }
      }
    } catch (SQLException e) {
      throw Jdbc.failure("read the database", e);
    }
  }

  /** Records the backup in the audit trail, and then copies every table. */
  public Contents copy(Target target) throws IOException {
    Jdbc jdbc = new Jdbc(connection);
    try {
      Migrations.refuseNewer(connection);
      if (Migrations.applied(connection).isEmpty()) {
        throw new IOException("the database is not Pulsegate's, or no server has run on it yet");
      }
      AuditLog.addLocal(jdbc, "export", "a backup of everything");
      jdbc.execute("set statement_timeout = 0");
      String lasting =
          jdbc.tables().stream()
              .filter(table -> ChunkPartition.named(table).isEmpty())
              .map(Jdbc::quoted)
              .collect(Collectors.joining(", "));
      connection.setAutoCommit(false);
      jdbc.execute("set transaction isolation level repeatable read, read only");
      // A snapshot does not keep a dropped table, so retention is locked out before it is taken.
      jdbc.execute("lock table " + lasting + " in access share mode");
      Instant time = Span.instant(Long.parseLong(jdbc.texts("select " + Sql.NOW_US).get(0)));
      Map<String, Long> rows = new LinkedHashMap<>();
      for (String table : jdbc.tables()) {
        rows.put(
            table,
            connection
                .unwrap(PGConnection.class)
                .getCopyAPI()
                .copyOut("copy " + Jdbc.quoted(table) + " to stdout", target.begin(table)));
      }
      Map<String, Long> sequences = new LinkedHashMap<>();
      for (String sequence : jdbc.sequences()) {
        String next = "select last_value + cast(is_called as integer) from ";
        sequences.put(sequence, Long.valueOf(jdbc.texts(next + Jdbc.quoted(sequence)).get(0)));
      }
      return new Contents(time, Migrations.applied(connection), rows, sequences);
    } catch (SQLException e) {
      throw Jdbc.failure("read the database", e);
    }
  }

  @Override
  public void close() throws IOException {
    try {
      connection.close();
    } catch (SQLException e) {
      throw Jdbc.failure("leave the database", e);
    }
  }
}
