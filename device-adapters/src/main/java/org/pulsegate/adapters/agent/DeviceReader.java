package org.pulsegate.adapters.agent;

import java.io.IOException;
import java.time.Instant;
import java.time.ZoneId;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.driver.Decoder;
import org.pulsegate.adapters.driver.Driver;
import org.pulsegate.adapters.driver.Identity;
import org.pulsegate.adapters.ingest.Source;
import org.pulsegate.adapters.link.Link;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Span;

/**
 * Reads one device into its spool, a batch a second. After silence or a lost port it starts afresh.
 */
final class DeviceReader implements Runnable {
  private static final long BATCH_MS = 1000;
  private static final long LARGE_LEAD_US = 10 * Span.SECOND_US;

  /** How much longer an attempt goes on once some frames have been seen. */
  private static final long GRACE_MS = 6000;

  private final Agent.Attachment device;
  private final ProtocolDetector search;
  private final Batcher batcher;
  private final RawCapture capture;
  private final StatusLine status;
  private final CountDownLatch stop;
  private final LiveSink sink = new LiveSink(ZoneId.systemDefault());
  private final byte[] buffer = new byte[4096];
  private final AtomicLong rejectedBytes = new AtomicLong();
  private final AtomicLong rejectedFrames = new AtomicLong();
  private @Nullable Link firstLink;
  private volatile String state = "searching";
  private volatile String protocol = "";

  DeviceReader(
      Agent.Attachment device,
      Link link,
      Batcher batcher,
      RawCapture capture,
      StatusLine status,
      CountDownLatch stop) {
    this.device = device;
    this.batcher = batcher;
    this.capture = capture;
    this.status = status;
    this.stop = stop;
    search = new ProtocolDetector(device);
    firstLink = link;
  }

  @Override
  public void run() {
    try {
      long pauseMs;
      do {
        pauseMs = 0;
        ProtocolDetector.Attempt attempt = search.current();
        try (Link link =
            firstLink != null
                ? firstLink
                : Link.open(device.port(), attempt.driver(), attempt.line())) {
          firstLink = null;
          connect(link, attempt);
        } catch (IOException | RuntimeException e) {
          // At exit jSerialComm closes its ports itself, a moment before the stop is heard here.
          if (!stop.await(300, TimeUnit.MILLISECONDS)) {
            state = "disconnected";
            status.show(
                (e instanceof IOException ? e.getMessage() : "reading failed: " + e)
                    + "; trying again");
          }
          pauseMs = 1000;
        }
      } while (!stop.await(pauseMs, TimeUnit.MILLISECONDS));
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  /** How it stands, for the server. Any thread may ask. */
  Map<String, Object> health() {
    Map<String, Object> health =
        new TreeMap<>(
            Map.of(
                "state",
                batcher.isLosing() ? "losing-samples" : state,
                "message",
                status.last(),
                "protocol",
                protocol,
                "port",
                device.port(),
                "rejected-bytes",
                rejectedBytes.get(),
                "rejected-frames",
                rejectedFrames.get(),
                "lost-s",
                batcher.lostSeconds()));
    Optional.ofNullable(sink.clockOffsetS())
        .ifPresent(offsetS -> health.put("device-clock-offset-s", offsetS));
    return health;
  }

  private void connect(Link link, ProtocolDetector.Attempt attempt) throws IOException {
    sink.connected(Span.micros(Instant.now()));
    Probe probe = new Probe(device.drivers());
    long startNs = System.nanoTime();
    for (long ageMs = 0;
        ageMs < attempt.patience().toMillis() + (probe.isPromising() ? GRACE_MS : 0);
        ageMs = msSince(startNs)) {
      send(link, attempt.asks() ? probe.requests(attempt.driver(), ageMs) : List.of());
      probe.accept(buffer, receive(link), msSince(startNs));
      Optional<Driver> found = probe.winner();
      if (found.isPresent()) {
        search.succeeded();
        read(
            link,
            found.get(),
            probe.held(),
            Link.isNetwork(device.port()) ? "" : " at " + attempt.line());
      }
      if (found.isPresent() || stop.getCount() == 0) {
        return;
      }
    }
    rejectedBytes.addAndGet(probe.held().length);
    if (search.failed(probe.heardBytes())) {
      state = "silent";
      status.show(
          "no frames arrive on "
              + device.port()
              + "; is the device on, and set to send? Tried "
              + search.tried());
    }
  }

  private void read(Link link, Driver driver, byte[] first, String settings) throws IOException {
    Decoder decoder = driver.decoder(sink);
    String receiving = "receiving " + driver.variant() + " on " + device.port() + settings;
    protocol = driver.variant();
    state = "receiving";
    status.show(receiving);
    long startNs = System.nanoTime();
    long flushedMs = 0;
    long heardMs = 0;
    try {
      decode(decoder, first, first.length);
      for (long ageMs = 0;
          stop.getCount() > 0 && ageMs - heardMs < driver.longestSilence().toMillis();
          ageMs = msSince(startNs)) {
        send(link, decoder.requests(ageMs));
        heardMs = decode(decoder, buffer, receive(link)) ? ageMs : heardMs;
        // Cutting in the middle of a burst would make its first half look late, and so like a gap.
        if (ageMs - flushedMs >= (link.isDrained() ? BATCH_MS : 3 * BATCH_MS)) {
          flush(driver);
          flushedMs = ageMs;
          status.show(
              sink.leadUs() > LARGE_LEAD_US
                  ? "the samples run ahead of this computer's clock; was it set back, or is the"
                      + " protocol another?"
                  : receiving);
        }
      }
      send(link, decoder.farewell());
      if (stop.getCount() > 0) {
        state = "searching";
        status.show("the device has fallen silent; starting the handshake again");
      }
    } finally {
      flush(driver);
    }
  }

  /** Tells whether a frame was found. */
  private boolean decode(Decoder decoder, byte[] bytes, int length) {
    long frames = decoder.frames();
    long rejected = decoder.rejectedBytes();
    long damaged = decoder.rejectedFrames();
    sink.arrived(Span.micros(Instant.now()), System.nanoTime());
    decoder.accept(bytes, length);
    rejectedFrames.addAndGet(decoder.rejectedFrames() - damaged);
    rejectedBytes.addAndGet(decoder.rejectedBytes() - rejected);
    return decoder.frames() > frames;
  }

  private int receive(Link link) throws IOException {
    int length = link.read(buffer);
    capture.write(buffer, length);
    return length;
  }

  private static void send(Link link, List<byte[]> requests) throws IOException {
    for (byte[] request : requests) {
      link.write(request);
    }
  }

  private void flush(Driver driver) {
    List<Chunk> chunks = sink.take();
    if (!chunks.isEmpty()) {
      Identity said = new Identity(driver.model(), "", "").and(sink.identity());
      batcher.write(
          new Source(
              device.name(),
              driver.manufacturer(),
              said.model(),
              device.simulated() || sink.isDemo(),
              said.serial(),
              said.firmware(),
              "agent and driver " + driver.variant() + " of " + Source.RELEASE),
          chunks);
    }
  }

  private static long msSince(long startNs) {
    return TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - startNs);
  }
}
