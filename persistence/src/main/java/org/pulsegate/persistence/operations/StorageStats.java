package org.pulsegate.persistence.operations;

import java.io.ByteArrayInputStream;
import java.io.Closeable;
import java.io.IOException;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import org.postgresql.PGConnection;
import org.pulsegate.persistence.db.Jdbc;

/** What a benchmark asks of its scratch database, on a connection of its own. */
public final class StorageStats implements Closeable {
  private final Connection connection;

  public StorageStats(String url, String user, String password) throws IOException {
    try {
      connection = DriverManager.getConnection(url, user, password);
    } catch (SQLException e) {
      throw Jdbc.failure("reach the database", e);
    }
  }

  /** The size of all tables and indexes, except the baseline table {@code floor}. */
  public long bytes() throws IOException {
    return number(
        "select sum(pg_total_relation_size(oid)) from pg_class where relkind = 'r' and relname <>"
            + " 'floor' and relnamespace = cast(current_schema() as regnamespace)");
  }

  public long chunks() throws IOException {
    return number("select count(*) from chunk");
  }

  /** The lengths of all chunks together. */
  public long sampledUs() throws IOException {
    return number("select coalesce(sum(end_us - start_us), 0) from chunk");
  }

  public long results() throws IOException {
    return number("select count(*) from observation where association_id is not null");
  }

  /**
   * Creates the baseline table {@code floor}, which shows how fast this machine can store JSON at
   * all.
   */
  public void createFloor() throws IOException {
    try {
      new Jdbc(connection)
          .execute(
              "create table floor (id bigint generated always as identity primary key, patient"
                  + " text, minute bigint, body text); create index on floor (patient, minute)");
    } catch (SQLException e) {
      throw Jdbc.failure("make the floor's table", e);
    }
  }

  /**
   * Commits rows to the baseline table. Each line has a patient, a minute and a body, separated by
   * tabs.
   */
  public void copyToFloor(byte[] lines) throws IOException {
    try {
      connection
          .unwrap(PGConnection.class)
          .getCopyAPI()
          .copyIn("copy floor (patient, minute, body) from stdin", new ByteArrayInputStream(lines));
    } catch (SQLException e) {
      throw Jdbc.failure("copy to the floor's table", e);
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

  private long number(String query) throws IOException {
    try {
      return Long.parseLong(new Jdbc(connection).texts(query).get(0));
    } catch (SQLException e) {
      throw Jdbc.failure("measure the database", e);
    }
  }
}
