package org.pulsegate.system;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import org.pulsegate.runtime.DataFolder;
import org.pulsegate.runtime.Database;
import org.pulsegate.runtime.EmbeddedPostgres;

/** A hospital's own PostgreSQL, with a user who is no superuser, and a settings file for it. */
final class Site implements AutoCloseable {
  private static final String PASSWORD = "s3cret #;= word";

  final Path config;

  private final DataFolder cluster;
  private final EmbeddedPostgres postgres;
  private final String url;

  Site(Path folder) throws IOException, SQLException {
    cluster = new DataFolder(folder.resolve("cluster"));
    postgres = new EmbeddedPostgres(cluster);
    postgres.ensureRunning();
    administer("create user ward password '" + PASSWORD + "'");
    administer("create database ward owner ward");
    url = postgres.database().url().replaceFirst("postgres$", "ward");
    config =
        Files.writeString(
            folder.resolve("site.conf"),
            "db.url = %s\ndb.user = ward\ndb.password-file = %s\n"
                .formatted(url, Files.writeString(folder.resolve("password"), PASSWORD + "\r\n")));
  }

  Connection connect() throws SQLException {
    return DriverManager.getConnection(url, "ward", PASSWORD);
  }

  /** Gives the first cell, if there is one. */
  String sql(String text) throws SQLException {
    try (Connection connection = connect()) {
      return run(connection, text);
    }
  }

  /** Keeps the locks of a statement until it is closed. */
  Connection holding(String text) throws SQLException {
    Connection connection = connect();
    connection.setAutoCommit(false);
    run(connection, text);
    return connection;
  }

  /** Changes the database, and ends its sessions so that they notice. */
  void alter(String how) throws SQLException {
    administer("alter database ward " + how);
    administer("select pg_terminate_backend(pid) from pg_stat_activity where datname = 'ward'");
  }

  @Override
  public void close() throws IOException {
    postgres.close();
    cluster.close();
  }

  private void administer(String text) throws SQLException {
    Database own = postgres.database();
    try (Connection connection =
        DriverManager.getConnection(own.url(), own.user(), own.password())) {
      run(connection, text);
    }
  }

  private static String run(Connection connection, String text) throws SQLException {
    try (Statement statement = connection.createStatement();
        ResultSet rows = statement.execute(text) ? statement.getResultSet() : null) {
      return rows != null && rows.next() ? rows.getString(1) : "";
    }
  }
}
