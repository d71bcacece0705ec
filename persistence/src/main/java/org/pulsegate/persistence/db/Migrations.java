package org.pulsegate.persistence.db;

import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import org.flywaydb.core.Flyway;
import org.flywaydb.core.api.configuration.FluentConfiguration;
import org.pulsegate.computation.signal.BadInputException;

/** The versions of the schema that this program knows. */
public final class Migrations {
  public static final String HISTORY = "flyway_schema_history";

  private Migrations() {}

  /** Refuses a database that a later release has migrated. */
  public static void refuseNewer(Connection connection) throws SQLException {
    refuseUnknown(applied(connection), "database");
  }

  public static void refuseUnknown(List<String> scripts, String holder) {
    for (String script : scripts) {
      if (!script.matches("V\\d+__\\w+\\.sql")
          || Migrations.class.getResource("/db/migration/" + script) == null) {
        throw new BadInputException(
            "the %s is newer than this program, which does not know its migration %s; use the release that wrote it, or a later one"
                .formatted(holder, script));
      }
    }
  }

  /** The scripts that have been run, in order; none in an empty database. */
  public static List<String> applied(Connection connection) throws SQLException {
    Jdbc jdbc = new Jdbc(connection);
    return jdbc.texts("select 1 where to_regclass(?) is not null", HISTORY).isEmpty()
        ? List.of()
        : jdbc.texts(
            "select script from " + HISTORY + " where type = 'SQL' order by installed_rank");
  }

  public static FluentConfiguration flyway() {
    return Flyway.configure(Migrations.class.getClassLoader())
        .failOnMissingLocations(true)
        // Another node may be migrating, so wait for it without limit.
        .lockRetryCount(-1)
        .ignoreMigrationPatterns(new String[0]);
  }
}
