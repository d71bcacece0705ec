package org.pulsegate.system;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.pulsegate.runtime.DataFolder;
import org.pulsegate.runtime.Database;
import org.pulsegate.runtime.EmbeddedPostgres;

/** What a kill -9 can leave of the embedded PostgreSQL. FaultsIT restarts the whole server. */
class RestartIT {
  @TempDir Path folder;

  private static Connection connect(EmbeddedPostgres postgres) throws SQLException {
    Database login = postgres.database();
    return DriverManager.getConnection(login.url(), login.user(), login.password());
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void itStartsBesideABusySessionOfTheKilledOne(boolean pidFileEmptied) throws Exception {
    Path pidFile = folder.resolve("postgres/data/postmaster.pid");
    try (DataFolder data = new DataFolder(folder);
        EmbeddedPostgres killed = new EmbeddedPostgres(data)) {
      killed.ensureRunning();
      try (Connection session = connect(killed)) {
        Rows.run(session, "create table kept as select 42 as answer");
        ProcessHandle busy =
            ProcessHandle.of(
                    Rows.of(session, row -> row.getLong(1), "select pg_backend_pid()").get(0))
                .orElseThrow();
        try {
          // Like one in a long computation, a stopped session does not notice what has happened.
          Shell.signal("STOP", busy);
          ProcessHandle postmaster =
              ProcessHandle.of(Long.parseLong(Files.readAllLines(pidFile).get(0))).orElseThrow();
          postmaster.destroyForcibly();
          await().atMost(Api.PATIENCE).until(() -> postmaster.info().command().isEmpty());
          if (pidFileEmptied) {
            Files.writeString(pidFile, "");
          }
          try (EmbeddedPostgres next = new EmbeddedPostgres(data)) {
            assertThat(next.ensureRunning()).isTrue();
            try (Connection fresh = connect(next)) {
              assertThat(Rows.of(fresh, row -> row.getInt(1), "select answer from kept"))
                  .containsExactly(42);
            }
          }
          assertThat(busy.info().command()).isEmpty();
        } finally {
          busy.destroyForcibly();
        }
      }
    }
  }
}
