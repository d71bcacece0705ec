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
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.driver.Driver;
import org.pulsegate.adapters.ingest.IngestClient;
import org.pulsegate.adapters.ingest.Source;
import org.pulsegate.adapters.serial.SerialLink;

/** Runs a reader and a forwarder for each device until it is closed. */
public final class Agent implements Closeable {
  private static final long LAST_SEND_MS = 5000;

  /**
   * A device on a port.
   *
   * @param patient null if its samples are to be stored without one
   */
  public record Attachment(Driver driver, String port, Source source, @Nullable String patient) {}

  private final CountDownLatch stop = new CountDownLatch(1);
  private final CountDownLatch inputEnded = new CountDownLatch(1);
  private final List<Thread> readers = new ArrayList<>();
  private final List<Thread> forwarders = new ArrayList<>();
  private final List<Closeable> held = new ArrayList<>();
  private final Map<Attachment, SerialLink> links = new LinkedHashMap<>();
  private final Path spoolFolder;
  private final Consumer<String> log;

  /** Opens every port, so that a missing or busy one is known before anything is started. */
  public Agent(List<Attachment> devices, Path spoolFolder, Consumer<String> log)
      throws IOException {
    this.spoolFolder = spoolFolder;
    this.log = log;
    try {
      for (Attachment device : devices) {
        SerialLink link = SerialLink.open(device.port(), device.driver().baud());
        held.add(link);
        links.put(device, link);
      }
    } catch (IOException e) {
      release();
      throw e;
    }
  }

  public synchronized void start(IngestClient client) throws IOException {
    for (Map.Entry<Attachment, SerialLink> link : links.entrySet()) {
      String name = link.getKey().source().name();
      Consumer<String> named = line -> log.accept(name + ": " + line);
      Spool spool = new Spool(spoolFolder.resolve(name));
      held.add(spool);
      readers.add(
          new Thread(
              new DeviceReader(link.getKey(), link.getValue(), spool, new StatusLine(named), stop),
              name + "-reader"));
      forwarders.add(
          new Thread(
              new Forwarder(spool, client, new StatusLine(named), inputEnded, false),
              name + "-forwarder"));
    }
    adoptLeftOvers(client);
    Stream.concat(readers.stream(), forwarders.stream()).forEach(Thread::start);
  }

  /**
   * A device whose port changed has a new name, and what it spooled under the old one must go too.
   */
  private void adoptLeftOvers(IngestClient client) throws IOException {
    Set<Path> own =
        links.keySet().stream()
            .map(device -> spoolFolder.resolve(device.source().name()))
            .collect(Collectors.toSet());
    try (Stream<Path> folders = Files.list(spoolFolder)) {
      for (Path folder :
          folders
              .filter(path -> Files.exists(path.resolve("lock")) && !own.contains(path))
              .toList()) {
        Spool.ifWaiting(folder)
            .ifPresent(
                spool -> {
                  held.add(spool);
                  forwarders.add(
                      new Thread(
                          new Forwarder(
                              spool,
                              client,
                              new StatusLine(
                                  line -> log.accept(folder.getFileName() + ": " + line)),
                              inputEnded,
                              true)));
                });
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
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    release();
  }

  private void release() throws IOException {
    for (Closeable resource : held) {
      resource.close();
    }
  }
}
