package org.pulsegate.server.operations;

import jakarta.annotation.Resource;
import jakarta.enterprise.concurrent.ManagedThreadFactory;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.io.IOException;
import java.nio.file.Files;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.pulsegate.persistence.db.Schema;
import org.pulsegate.server.config.NodeConfig;
import org.pulsegate.server.support.PollingLoop;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Whether this node can take samples now, and if not, why. Each change is logged. */
@ApplicationScoped
public class Readiness {
  private static final Logger LOG = LoggerFactory.getLogger(Readiness.class);
  private static final long TIMEOUT_S = 5;

  /** Room for two segments of PostgreSQL's write-ahead log. */
  private static final long LEAST_FREE_MB = 32;

  @Resource private ManagedThreadFactory threadFactory;
  @Inject private NodeConfig node;
  @Inject private Schema schema;

  private final PollingLoop loop = new PollingLoop("Checking readiness", 5000);
  private CompletableFuture<Optional<String>> probe =
      CompletableFuture.completedFuture(Optional.empty());
  private Optional<String> logged = Optional.empty();

  public void start() {
    loop.start(
        threadFactory,
        1,
        () -> {
          log(fault());
          return false;
        });
  }

  public void stop() {
    loop.stop();
  }

  /** Empty if the node is ready. The reason names no host or path, because anyone may read it. */
  public Optional<String> fault() {
    return ownFault().or(this::databaseFault);
  }

  Optional<String> ownFault() {
    return loop.isStopping() ? Optional.of("the server is stopping") : diskFault();
  }

  /** The free space on the data folder's disk. */
  long freeBytes() throws IOException {
    return Files.getFileStore(node.dataFolder()).getUsableSpace();
  }

  private Optional<String> diskFault() {
    try {
      return freeBytes() < LEAST_FREE_MB << 20
          ? Optional.of("the data folder's disk has less than " + LEAST_FREE_MB + " MB free")
          : Optional.empty();
    } catch (IOException e) {
      return Optional.of("the data folder cannot be read");
    }
  }

  Optional<String> databaseFault() {
    return probe()
        .copy()
        .exceptionally(failure -> Optional.of("the database does not answer"))
        .completeOnTimeout(
            Optional.of("the database has not answered for " + TIMEOUT_S + " s"),
            TIMEOUT_S,
            TimeUnit.SECONDS)
        .join();
  }

  /** Concurrent callers share one probe, so a database that hangs blocks only one thread. */
  private synchronized CompletableFuture<Optional<String>> probe() {
    if (probe.isDone()) {
      probe =
          CompletableFuture.supplyAsync(
              schema::fault, task -> threadFactory.newThread(task).start());
    }
    return probe;
  }

  private void log(Optional<String> fault) {
    if (!fault.equals(logged) && !loop.isStopping()) {
      fault.ifPresentOrElse(why -> LOG.warn("Not ready: {}", why), () -> LOG.info("Ready again"));
      logged = fault;
    }
  }
}
