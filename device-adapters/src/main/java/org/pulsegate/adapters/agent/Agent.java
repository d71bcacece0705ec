package org.pulsegate.adapters.agent;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CountDownLatch;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.driver.Driver;
import org.pulsegate.adapters.ingest.Bed;
import org.pulsegate.adapters.ingest.Ids;
import org.pulsegate.adapters.ingest.IngestClient;
import org.pulsegate.adapters.link.Link;

/** Runs a reader and a forwarder for each device until it is closed. */
public final class Agent implements Closeable {
  private static final long LAST_SEND_MS = 5000;

  /**
   * A device on a port.
   *
   * @param drivers those that it may speak
   * @param detected whether nothing is known of it, so that it is listened to before it is asked
   * @param patient null, like the bed, if the agent is not to say
   */
  public record Attachment(
      List<Driver> drivers,
      boolean detected,
      String port,
      String name,
      boolean simulated,
      @Nullable String patient,
      @Nullable Bed bed) {
    public Attachment {
      Ids.device(name);
    }
  }

  /**
   * What the agent keeps on the disk.
   *
   * @param limitBytes for each device's spool, and for each capture
   * @param captures null if raw bytes are not to be saved
   */
  public record Storage(Path spool, long limitBytes, @Nullable Path captures) {}

  private final CountDownLatch stop = new CountDownLatch(1);
  private final CountDownLatch inputEnded = new CountDownLatch(1);
  private final List<Thread> readers = new ArrayList<>();
  private final List<Thread> forwarders = new ArrayList<>();
  private final List<Closeable> held = new ArrayList<>();
  private final Map<Attachment, Link> links = new LinkedHashMap<>();
  private final Storage storage;
  private final Consumer<String> log;

  /** Opens every port, so that a missing or busy one is known before anything is started. */
  public Agent(List<Attachment> devices, Storage storage, Consumer<String> log) throws IOException {
    this.storage = storage;
    this.log = log;
    try {
      for (Attachment device : devices) {
        ProtocolDetector.Attempt first = new ProtocolDetector(device).current();
        links.put(device, hold(Link.open(device.port(), first.driver(), first.line())));
      }
    } catch (IOException | RuntimeException e) {
      release();
      throw e;
    }
  }

  public synchronized void start(IngestClient client) throws IOException {
    Map<String, Supplier<Map<String, Object>>> health = new LinkedHashMap<>();
    for (Map.Entry<Attachment, Link> link : links.entrySet()) {
      String name = link.getKey().name();
      Consumer<String> named = line -> log.accept(name + ": " + line);
      Spool spool = hold(new Spool(storage.spool().resolve(name), storage.limitBytes()));
      DeviceReader reader =
          new DeviceReader(
              link.getKey(),
              link.getValue(),
              new Batcher(link.getKey(), spool, named),
              hold(new RawCapture(storage.captures(), name, storage.limitBytes(), named)),
              new StatusLine(named),
              stop);
      readers.add(new Thread(reader, name + "-reader"));
      forwarders.add(
          new Thread(
              new Forwarder(spool, client, new StatusLine(named), inputEnded, false),
              name + "-forwarder"));
      health.put(
          name,
          () -> {
            Map<String, Object> state = reader.health();
            state.putAll(
                Map.of(
                    "spool-batches",
                    spool.size(),
                    "spool-bytes",
                    spool.bytes(),
                    "spool-limit-bytes",
                    storage.limitBytes()));
            return state;
          });
    }
    adoptLeftOvers(client);
    Thread reporter = new Thread(new HealthReporter(health, client, log, stop), "health");
    reporter.setDaemon(true);
    Stream.of(readers, forwarders, List.of(reporter)).flatMap(List::stream).forEach(Thread::start);
  }

  /**
   * A device whose port changed has a new name, and what it spooled under the old one must go too.
   */
  private void adoptLeftOvers(IngestClient client) throws IOException {
    Set<Path> own =
        links.keySet().stream()
            .map(device -> storage.spool().resolve(device.name()))
            .collect(Collectors.toSet());
    try (Stream<Path> folders = Files.list(storage.spool())) {
      for (Path folder :
          folders
              .filter(path -> Files.exists(path.resolve("lock")) && !own.contains(path))
              .toList()) {
        StatusLine status = new StatusLine(line -> log.accept(folder.getFileName() + ": " + line));
        Spool.ifWaiting(folder)
            .ifPresent(
                spool ->
                    forwarders.add(
                        new Thread(new Forwarder(hold(spool), client, status, inputEnded, true))));
      }
    }
  }

  /** Spools the last samples, and gives the server a few seconds to take them. */
  @Override
  public synchronized void close() throws IOException {
    stop.countDown();
    try {
      for (Thread reader : readers) {
        reader.join();
      }
      inputEnded.countDown();
      for (Thread forwarder : forwarders) {
        forwarder.join(LAST_SEND_MS);
        forwarder.interrupt();
        forwarder.join(LAST_SEND_MS);
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    release();
  }

  private <T extends Closeable> T hold(T resource) {
    held.add(resource);
    return resource;
  }

  private void release() throws IOException {
    for (Closeable resource : held) {
      resource.close();
    }
  }
}
