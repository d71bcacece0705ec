package org.pulsegate.system;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.awaitility.Awaitility.await;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.jwk.Curve;
import com.nimbusds.jose.jwk.gen.ECKeyGenerator;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.stream.Stream;
import org.pulsegate.runtime.Database;
import org.pulsegate.server.boot.Environment;

/**
 * Two {@code serve} processes on one database. The first has the embedded PostgreSQL, on a disk
 * that can be filled. The second reaches it through a relay that can be cut.
 */
final class Cluster implements AutoCloseable {
  /** One {@code serve}, through all of its restarts. */
  final class Node {
    final String name;
    final Path data;
    final SteppedClock clock;
    private Program program;

    /** Null while it is not running. */
    volatile Api api;

    Node(String name, Path data) throws IOException {
      this.name = name;
      this.data = Files.createDirectory(data);
      clock = new SteppedClock(folder.resolve(name + ".clock"));
      Files.writeString(data.resolve("admin.token"), token);
      Files.writeString(data.resolve("checkpoint.key"), checkpointKey);
    }

    ProcessHandle wildFly() {
      return program.children().stream()
          .filter(child -> child.info().commandLine().orElse("").contains("jboss.server.base.dir"))
          .findFirst()
          .orElseThrow();
    }

    /** The name that its database sessions carry. */
    String id() throws IOException {
      return Stream.of(
              Files.readString(Path.of("/proc/" + wildFly().pid() + "/environ"), ISO_8859_1)
                  .split("\0"))
          .filter(entry -> entry.startsWith(Environment.NODE + "="))
          .map(entry -> entry.split("=", 2)[1])
          .findFirst()
          .orElseThrow();
    }

    /** Kills the launcher and WildFly, as {@code kill -9} does. */
    void kill() {
      ProcessHandle wildFly = wildFly();
      api = null;
      program.kill();
      wildFly.destroyForcibly();
    }

    void start() throws IOException {
      launch();
      awaitReady();
    }

    private void launch() throws IOException {
      Map<String, String> environment = new HashMap<>(clock.environment());
      if (this == second) {
        environment.putAll(login(link.port()).environment());
      }
      program =
          new Program(
              folder,
              Program.script(),
              environment,
              "serve --port 0 --data",
              data,
              "--config",
              config);
    }

    private void awaitReady() throws IOException {
      await().atMost(BOOT).until(() -> program.out().contains("Ready") || !program.isAlive());
      api = program.awaitReady(data);
    }
  }

  private static final Duration BOOT = Duration.ofMinutes(6);

  final SmallDisk disk;
  final Relay link = new Relay(this::databasePort);
  final Node first;
  final Node second;
  private final Path folder;
  private final Path config;
  private final String token = UUID.randomUUID().toString();
  private final String checkpointKey =
      new ECKeyGenerator(Curve.P_256).keyIDFromThumbprint(true).generate().toJSONString();

  Cluster(Path folder) throws IOException, JOSEException {
    this.folder = folder;
    // Under root, PostgreSQL runs as another user, who must reach its folder and its clock.
    Files.setPosixFilePermissions(folder, PosixFilePermissions.fromString("rwxr-xr-x"));
    config =
        Files.writeString(
            folder.resolve("site.conf"), "summary-s = 10\nalerts.lateness-s = 86400\n");
    disk = new SmallDisk(folder.resolve("disk"));
    first = new Node("first", disk.folder.resolve("first"));
    second = new Node("second", folder.resolve("second"));
  }

  /** Both nodes come up together on the empty database, so each may be the one to migrate it. */
  void start() throws IOException {
    first.launch();
    await().atMost(BOOT).ignoreExceptions().until(() -> number("select 1") == 1);
    second.launch();
    first.awaitReady();
    second.awaitReady();
  }

  List<Node> nodes() {
    return List.of(first, second);
  }

  ProcessHandle postmaster() throws IOException {
    return ProcessHandle.of(Long.parseLong(pidFile().get(0))).orElseThrow();
  }

  Connection connect() throws IOException, SQLException {
    int port = databasePort();
    if (port == 0) {
      throw new SQLException("PostgreSQL is not running");
    }
    Database login = login(port);
    return DriverManager.getConnection(login.url(), login.user(), login.password());
  }

  /** The one number that a statement gives. */
  long number(String sql, Object... values) throws IOException, SQLException {
    try (Connection connection = connect()) {
      return Rows.of(connection, row -> row.getLong(1), sql, values).get(0);
    }
  }

  private Database login(int port) throws IOException {
    return new Database(
        "jdbc:postgresql://127.0.0.1:" + port + "/postgres",
        "pulsegate",
        Files.readString(first.data.resolve("postgres/password")).strip());
  }

  /** It is 0 while no postmaster of ours is running. */
  private int databasePort() {
    try {
      return postmaster().info().command().isPresent() ? Integer.parseInt(pidFile().get(3)) : 0;
    } catch (IOException | RuntimeException e) {
      return 0;
    }
  }

  private List<String> pidFile() throws IOException {
    return Files.readAllLines(first.data.resolve("postgres/data/postmaster.pid"));
  }

  @Override
  public void close() throws IOException {
    try (disk;
        link;
        Program one = first.program;
        Program other = second.program) {
      disk.free();
      link.state = Relay.State.UP;
    }
  }
}
