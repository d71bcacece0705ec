package org.pulsegate.runtime;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/**
 * A durable PostgreSQL in the data folder: fsync, checksums, a generated password, loopback only.
 */
public final class EmbeddedPostgres implements Closeable {
  private static final String USER = "pulsegate";
  private static final String OPTIONS =
      "-c listen_addresses="
          + Ports.LOOPBACK
          + " -c unix_socket_directories='' -c fsync=on -c synchronous_commit=on -c"
          + " full_page_writes=on -c max_locks_per_transaction=512 -c shared_buffers=256MB -c"
          + " random_page_cost=1.1 -c jit=off -c log_checkpoints=off -c"
          + " log_min_error_statement=panic -c log_error_verbosity=terse";

  private final Path home;
  private final Path cluster;
  private final Path bin;
  private final PostgresAccount account;
  private final String password;
  private final int port;
  private boolean closed;

  /** Makes the database if there is none, and stops one that a killed server left running. */
  public EmbeddedPostgres(DataFolder data) throws IOException {
    home = data.privateFolder("postgres");
    cluster = home.resolve("data");
    Path passwordFile = home.resolve("password");
    if (Files.exists(cluster) && !Files.exists(passwordFile)) {
      throw new IOException("the database's password file " + passwordFile + " is missing");
    }
    password = DataFolder.secret(passwordFile);
    bin = PostgresBinaries.install(home);
    account = PostgresAccount.takeOver(home);
    if (!Files.exists(cluster)) {
      Path partial = home.resolve("data.new");
      DataFolder.deleteTree(partial);
      run(
              "initdb",
              "--pgdata",
              partial.toString(),
              "--username",
              USER,
              "--pwfile",
              passwordFile.toString(),
              "--auth",
              "scram-sha-256",
              "--data-checksums",
              "--encoding",
              "UTF8",
              "--no-locale")
          .orFail("create the database");
      Files.move(partial, cluster, StandardCopyOption.ATOMIC_MOVE);
    }
    stop();
    port = Ports.free(0);
  }

  public Database database() {
    return database(port, password);
  }

  /** The one that is running in a data folder, whoever started it. */
  static Optional<Database> running(Path dataFolder) throws IOException {
    Path cluster = dataFolder.resolve("postgres/data");
    List<String> lines = pidLines(cluster);
    return isRunning(cluster) && lines.size() > 3
        ? Optional.of(
            database(
                Integer.parseInt(lines.get(3)),
                Files.readString(cluster.resolveSibling("password")).strip()))
        : Optional.empty();
  }

  private static Database database(int port, String password) {
    return new Database(
        "jdbc:postgresql://" + Ports.LOOPBACK + ":" + port + "/postgres", USER, password);
  }

  /**
   * Starts it unless it is running, on the same port as before, and waits until it answers. Tells
   * whether it did.
   */
  public synchronized boolean ensureRunning() throws IOException {
    if (closed || isRunning(cluster)) {
      return false;
    }
    // After a reboot or a copy, the file's process id may be somebody else's. A crash or a full
    // disk can leave it empty, which PostgreSQL leaves to a person to mend.
    if (pidLines(cluster).stream()
        .limit(1)
        .allMatch(pid -> !pid.matches("\\d+") || Tool.process(pid).isPresent())) {
      Files.deleteIfExists(pidFile(cluster));
    }
    endLeftOvers();
    Path log = home.resolve("postgres.log");
    Tool start =
        run(
            "pg_ctl",
            "start",
            "--pgdata",
            cluster.toString(),
            "--log",
            log.toString(),
            "--wait",
            "--timeout",
            "600",
            "--options",
            "-p " + port + " " + OPTIONS);
    if (start.status() != 0) {
      throw new IOException(
          "PostgreSQL did not start: "
              + Logs.lastMatch(log, ".*(?:FATAL|PANIC): +(.*)").orElse(start.output().strip())
              + " (see "
              + log
              + ")");
    }
    return true;
  }

  @Override
  public synchronized void close() throws IOException {
    // Once closed, the folder may be another's.
    if (!closed) {
      closed = true;
      stop();
    }
  }

  private void stop() throws IOException {
    if (isRunning(cluster)) {
      run("pg_ctl", "stop", "--pgdata", cluster.toString(), "--mode", "fast", "--wait")
          .orFail("stop PostgreSQL");
    }
  }

  /**
   * The sessions of a killed postmaster go on until they next wait for something, and no new one
   * starts beside them. They have renamed themselves, so they are known by the program, which is
   * this folder's own copy, and by working in the cluster's folder.
   */
  private void endLeftOvers() {
    for (ProcessHandle process : ProcessHandle.allProcesses().filter(this::isSession).toList()) {
      process.destroyForcibly();
      process.onExit().completeOnTimeout(process, 1, TimeUnit.SECONDS).join();
    }
  }

  private boolean isSession(ProcessHandle process) {
    try {
      return process.info().command().orElse("").equals(bin.resolve("postgres").toString())
          && Files.isSameFile(Path.of("/proc/" + process.pid() + "/cwd"), cluster);
    } catch (IOException e) {
      return false;
    }
  }

  /** Whether the process that the pid file names is this very cluster's postmaster. */
  private static boolean isRunning(Path cluster) throws IOException {
    return pidLines(cluster).stream()
        .limit(1)
        .flatMap(pid -> Tool.process(pid).stream())
        .anyMatch(
            process -> process.info().commandLine().orElse("").contains(" -D " + cluster + " "));
  }

  private static List<String> pidLines(Path cluster) throws IOException {
    try {
      return Files.readAllLines(pidFile(cluster));
    } catch (NoSuchFileException e) {
      return List.of();
    }
  }

  private static Path pidFile(Path cluster) {
    return cluster.resolve("postmaster.pid");
  }

  private Tool run(String program, String... arguments) throws IOException {
    return Tool.run(
        account.command(
            Stream.concat(Stream.of(bin.resolve(program).toString()), Stream.of(arguments))
                .toArray(String[]::new)));
  }
}
