package org.pulsegate.adapters.agent;

import java.io.IOException;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.ingest.IngestClient;
import org.pulsegate.computation.signal.BadInputException;

/**
 * Tells the server how each device stands, and how far this computer's clock is from the server's.
 */
final class HealthReporter implements Runnable {
  private static final long PERIOD_S = 10;

  /** Beyond this, samples near an admission or a transfer could go to the wrong patient. */
  private static final long LARGE_OFFSET_MS = 2000;

  private final Map<String, Supplier<Map<String, Object>>> devices;
  private final IngestClient client;
  private final Consumer<String> log;
  private final CountDownLatch stop;
  private @Nullable Long offsetMs;
  private boolean warned;

  HealthReporter(
      Map<String, Supplier<Map<String, Object>>> devices,
      IngestClient client,
      Consumer<String> log,
      CountDownLatch stop) {
    this.devices = devices;
    this.client = client;
    this.log = log;
    this.stop = stop;
  }

  @Override
  public void run() {
    try {
      // The first report learns the offset, and the second, soon after, passes it on.
      for (long pauseS = 0;
          !stop.await(pauseS, TimeUnit.SECONDS);
          pauseS = pauseS == 0 ? 2 : PERIOD_S) {
        devices.forEach(this::report);
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private void report(String device, Supplier<Map<String, Object>> state) {
    Map<String, Object> health = new TreeMap<>(state.get());
    Optional.ofNullable(offsetMs).ifPresent(known -> health.put("agent-clock-offset-ms", known));
    try {
      long sentMs = System.currentTimeMillis();
      long serverMs = client.reportHealth(device, health);
      long tripMs = System.currentTimeMillis() - sentMs;
      // The server read its clock at some time during the trip, so a slow one says little.
      if (tripMs >= 0 && tripMs < LARGE_OFFSET_MS) {
        measured(sentMs + tripMs / 2 - serverMs);
      }
    } catch (IOException | BadInputException e) {
      // The forwarder says what is wrong with the server, and a report is of no use later.
      offsetMs = null;
    }
  }

  private void measured(long aheadMs) {
    offsetMs = aheadMs;
    boolean large = Math.abs(aheadMs) > LARGE_OFFSET_MS;
    if (large && !warned) {
      log.accept(
          "this computer's clock is "
              + Math.abs(aheadMs) / 1000
              + " s "
              + (aheadMs > 0 ? "ahead of" : "behind")
              + " the server's, and samples carry its time; set up NTP");
    }
    warned = large;
  }
}
