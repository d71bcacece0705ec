package org.pulsegate.runtime;

import java.io.Closeable;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.UUID;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.signal.Sha256;
import org.pulsegate.server.boot.Environment;
import org.pulsegate.server.config.AccessSettings;
import org.pulsegate.server.config.Hl7Settings;

/**
 * One running Pulsegate. It may be closed from another thread at any time, also while it starts.
 */
public final class Server implements Closeable {
  /** How to reach a server that is ready. */
  public record Address(URI root, Path dataFolder, Path tokenFile, String token) {}

  private interface Step<T> {
    T start() throws IOException;
  }

  private final Deque<Closeable> started = new ArrayDeque<>();
  private @Nullable EmbeddedPostgres postgres;
  private @Nullable WildFly wildFly;
  private volatile boolean closed;

  /** Returns once the server is ready. */
  public Address start(Path folder, int port, Settings settings)
      throws IOException, InterruptedException {
    Address address = start(folder, port, settings, System.getenv(), false);
    announce(address);
    return address;
  }

  /** Has this user's commands take a server for the local one. */
  public static void announce(Address address) {
    Home.announce(address.root().getPort(), address.tokenFile());
  }

  /**
   * The same, but no command finds it until it is {@link #announce announced}.
   *
   * @param login the variables that {@link Database} names, if the database is an external one
   * @param echoLog whether the operator's log also goes to standard output
   */
  public Address start(
      Path folder, int port, Settings settings, Map<String, String> login, boolean echoLog)
      throws IOException, InterruptedException {
    Backups.refuseUnfinished(folder);
    Path dist = Path.of(System.getProperty("pulsegate.dist", "."));
    if (!Files.exists(folder.resolve("wildfly"))) {
      // No orphan of ours can hold the port, so a busy one is refused before anything is written.
      Ports.free(port);
    }
    Database database = Database.configured(login).orElse(null);
    DataFolder data = hold(() -> new DataFolder(folder));
    WildFly.stopOrphan(data);
    if (settings.whole(Hl7Settings.PORT) > 0) {
      Ports.free(settings.whole(Hl7Settings.PORT));
    }
    if (settings.isSet(AccessSettings.ADDRESS)) {
      Ports.free(settings.whole(AccessSettings.PORT));
    }
    int httpPort = Ports.free(port);
    if (database == null) {
      postgres = hold(() -> new EmbeddedPostgres(data));
      postgres.ensureRunning();
      database = postgres.database();
      database.refuseNewer();
    }
    String token = DataFolder.secret(data.tokenFile());
    Map<String, String> environment = new HashMap<>(database.environment());
    environment.put(Environment.TOKEN_SHA256, Sha256.hex(token));
    environment.put(Environment.SETTINGS, settings.toString());
    environment.put(Environment.DATA, data.root().toString());
    environment.put(Environment.ECHO, echoLog ? "true" : "");
    environment.put(Environment.NODE, UUID.randomUUID().toString());
    OutsideListener outside = new OutsideListener(settings);
    environment.putAll(outside.environment(data.privateFolder("wildfly")));
    wildFly = hold(() -> new WildFly(dist, data, httpPort, environment, outside::configure));
    wildFly.awaitReady();
    return new Address(wildFly.root(), data.root(), data.tokenFile(), token);
  }

  /** Of one that has started with no external database. */
  public Database embeddedDatabase() {
    return Objects.requireNonNull(postgres).database();
  }

  /** Restarts the embedded database whenever it dies, and returns when the server is closed. */
  public void supervise(Consumer<String> log) throws IOException, InterruptedException {
    WildFly running = Objects.requireNonNull(wildFly);
    while (!running.hasEnded(Duration.ofSeconds(2))) {
      try {
        if (postgres != null && postgres.ensureRunning()) {
          log.accept("PostgreSQL had stopped, and has been started again");
        }
      } catch (IOException e) {
        log.accept(String.valueOf(e.getMessage()));
      }
    }
    // Ctrl-C reaches WildFly and this process together, and either may notice it first.
    Thread.sleep(500);
    if (!closed) {
      throw running.stopped();
    }
  }

  /** Stops what was started, last first. */
  @Override
  public void close() throws IOException {
    closed = true;
    synchronized (started) {
      while (!started.isEmpty()) {
        started.pop().close();
      }
    }
  }

  private <T extends Closeable> T hold(Step<T> step) throws IOException {
    synchronized (started) {
      if (closed) {
        throw new IOException("stopped while starting");
      }
      T part = step.start();
      started.push(part);
      return part;
    }
  }
}
