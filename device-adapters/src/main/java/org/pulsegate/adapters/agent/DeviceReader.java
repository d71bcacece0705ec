package org.pulsegate.adapters.agent;

import java.io.IOException;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.driver.Decoder;
import org.pulsegate.adapters.ingest.Batch;
import org.pulsegate.adapters.recording.TextFiles;
import org.pulsegate.adapters.serial.SerialLink;
import org.pulsegate.computation.signal.Channel;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Span;

/** Reads one device into its spool, a batch a second, and reopens the port when it is lost. */
final class DeviceReader implements Runnable {
  private static final long BATCH_NS = TimeUnit.SECONDS.toNanos(1);
  private static final long WAKE_UP_NS = TimeUnit.MILLISECONDS.toNanos(1500);
  private static final long SILENCE_NS = TimeUnit.SECONDS.toNanos(8);
  private static final long LARGE_LEAD_US = 10 * Span.SECOND_US;

  private final Agent.Attachment device;
  private final Spool spool;
  private final StatusLine status;
  private final CountDownLatch stop;
  private final Map<Channel, SampleClock> clocks = new LinkedHashMap<>();
  private final UUID stream = UUID.randomUUID();
  private @Nullable SerialLink link;
  private long sequence;
  private long arrivalUs;
  private long heardNs;

  DeviceReader(
      Agent.Attachment device,
      SerialLink link,
      Spool spool,
      StatusLine status,
      CountDownLatch stop) {
    this.device = device;
    this.link = link;
    this.spool = spool;
    this.status = status;
    this.stop = stop;
  }

  @Override
  public void run() {
    try {
      do {
        try (SerialLink open =
            link != null ? link : SerialLink.open(device.port(), device.driver().baud())) {
          link = null;
          read(open);
        } catch (IOException e) {
          // At exit jSerialComm closes its ports itself, a moment before the stop is heard here.
          if (!stop.await(300, TimeUnit.MILLISECONDS)) {
            status.show(e.getMessage() + "; waiting for it");
          }
        }
        flush();
      } while (!stop.await(1, TimeUnit.SECONDS));
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private void read(SerialLink open) throws IOException {
    Decoder decoder =
        device
            .driver()
            .decoder(
                (channel, count) -> {
                  clocks.computeIfAbsent(channel, SampleClock::new).add(count, arrivalUs);
                  heardNs = System.nanoTime();
                });
    List<byte[]> wakeUps = device.driver().wakeUps();
    byte[] buffer = new byte[4096];
    long flushedNs = System.nanoTime();
    long byteNs = flushedNs;
    heardNs = flushedNs;
    int attempts = 0;
    while (stop.getCount() > 0) {
      int length = open.read(buffer);
      arrivalUs = Span.micros(Instant.now());
      decoder.accept(buffer, length);
      long nowNs = System.nanoTime();
      byteNs = length > 0 ? nowNs : byteNs;
      // Cutting in the middle of a burst would make its first half look late, and so like a gap.
      if ((nowNs - flushedNs >= BATCH_NS && open.isDrained())
          || clocks.values().stream().anyMatch(SampleClock::isFull)) {
        flush();
        flushedNs = nowNs;
      }
      boolean silent = nowNs - heardNs > SILENCE_NS;
      if (silent) {
        status.show(
            "no "
                + device.driver().protocol()
                + " frames arrive on "
                + device.port()
                + "; is the device on?");
      }
      // A device keeps the format that it is given, so one that streams is left alone.
      if (!wakeUps.isEmpty() && nowNs - byteNs > WAKE_UP_NS) {
        open.write(wakeUps.get(attempts++ % wakeUps.size()));
        byteNs = nowNs;
      }
    }
  }

  private void flush() {
    List<Chunk> chunks = clocks.values().stream().flatMap(clock -> clock.take().stream()).toList();
    if (chunks.isEmpty()) {
      return;
    }
    try {
      spool.add(new Batch(stream, sequence++, device.source(), device.patient(), chunks).encode());
      boolean ahead = clocks.values().stream().anyMatch(clock -> clock.leadUs() > LARGE_LEAD_US);
      status.show(
          ahead
              ? "the samples run ahead of this computer's clock; was it set back?"
              : "receiving on " + device.port());
    } catch (IOException e) {
      status.show("SAMPLES ARE BEING LOST: cannot write the spool: " + TextFiles.cause(e));
    }
  }
}
