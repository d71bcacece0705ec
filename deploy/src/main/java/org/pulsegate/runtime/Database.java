package org.pulsegate.runtime;

import java.io.IOException;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.Map;
import java.util.Optional;
import java.util.Properties;
import org.pulsegate.persistence.db.Migrations;

/** How to reach a PostgreSQL database. */
public record Database(String url, String user, String password) {
  public static final String URL = "PULSEGATE_DB_URL";
  public static final String USER = "PULSEGATE_DB_USER";
  public static final String PASSWORD = "PULSEGATE_DB_PASSWORD";

  /**
   * The database that the environment names, if it names one. It is tried before it is returned.
   */
  public static Optional<Database> configured(Map<String, String> environment) throws IOException {
    String url = environment.getOrDefault(URL, "");
    if (url.isBlank()) {
      return Optional.empty();
    }
    if (!url.startsWith("jdbc:postgresql:")) {
      throw new IOException(URL + " must look like jdbc:postgresql://HOST:5432/DATABASE");
    }
    Properties login = new Properties();
    login.setProperty("connectTimeout", "10");
    Optional.ofNullable(environment.get(USER)).ifPresent(user -> login.setProperty("user", user));
    Optional.ofNullable(environment.get(PASSWORD))
        .ifPresent(password -> login.setProperty("password", password));
    try (Connection connection = DriverManager.getConnection(url, login)) {
      Migrations.refuseNewer(connection);
      // WildFly takes no empty password. One in the URL overrides this placeholder.
      String password = login.getProperty("password", "");
      return Optional.of(
          new Database(
              url, connection.getMetaData().getUserName(), password.isEmpty() ? "none" : password));
    } catch (SQLException e) {
      throw new IOException(
          "cannot use the database of "
              + URL
              + " or db.url: "
              + String.valueOf(e.getMessage()).replace(url, "the URL"),
          e);
    }
  }

  void refuseNewer() throws IOException {
    try (Connection connection = DriverManager.getConnection(url, user, password)) {
      Migrations.refuseNewer(connection);
    } catch (SQLException e) {
      throw new IOException("cannot use the database: " + e.getMessage(), e);
    }
  }

  /** What the server's datasource reads. */
  public Map<String, String> environment() {
    return Map.of(URL, url, USER, user, PASSWORD, password);
  }

  /** Leaves out the URL too, which can hold a password. */
  @Override
  public String toString() {
    return "the database of " + user;
  }
}
