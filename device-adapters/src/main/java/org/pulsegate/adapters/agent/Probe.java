package org.pulsegate.adapters.agent;

import java.io.ByteArrayOutputStream;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.pulsegate.adapters.contec.FiveByteDriver;
import org.pulsegate.adapters.driver.Decoder;
import org.pulsegate.adapters.driver.Driver;
import org.pulsegate.adapters.driver.Sink;

/** Gives a port's bytes to several decoders at once, until one of them clearly fits. */
final class Probe {
  private static final int MOST_HELD = 1 << 16;

  /** How long packets are counted where only their rate tells two protocols apart. */
  private static final long COUNT_MS = 1900;

  private final Map<Driver, Decoder> decoders = new LinkedHashMap<>();
  private final ByteArrayOutputStream held = new ByteArrayOutputStream();
  private long bytes;
  private long firstFrameMs = -1;
  private long firstBytes;
  private long lastMs;

  Probe(List<Driver> drivers) {
    drivers.forEach(driver -> decoders.put(driver, driver.decoder(Sink.NONE)));
  }

  List<byte[]> requests(Driver asking, long ageMs) {
    return Objects.requireNonNull(decoders.get(asking)).requests(ageMs);
  }

  void accept(byte[] buffer, int length, long ageMs) {
    if (held.size() + length > MOST_HELD) {
      held.reset();
    }
    held.write(buffer, 0, length);
    bytes += length;
    decoders.values().forEach(decoder -> decoder.accept(buffer, length));
    if (length > 0 && isPromising()) {
      firstFrameMs = firstFrameMs < 0 ? ageMs : firstFrameMs;
      // A burst can take several reads, and all of the first belongs before the count.
      firstBytes = ageMs - firstFrameMs < 50 ? bytes : firstBytes;
      lastMs = ageMs;
    }
  }

  boolean heardBytes() {
    return bytes > 0;
  }

  boolean isPromising() {
    return decoders.values().stream().anyMatch(decoder -> decoder.frames() > 0);
  }

  /** The bytes so far, for the decoder that takes over. */
  byte[] held() {
    return held.toByteArray();
  }

  Optional<Driver> winner() {
    List<Driver> fitting =
        decoders.entrySet().stream()
            .filter(
                entry ->
                    entry.getValue().frames() > 0
                        && (decoders.size() == 1 || 2 * entry.getValue().rejectedBytes() < bytes))
            .sorted(Comparator.comparingLong(entry -> entry.getValue().rejectedBytes()))
            .map(Map.Entry::getKey)
            .toList();
    if (fitting.isEmpty()
        || !(fitting.get(0) instanceof FiveByteDriver)
        || !decoders.keySet().containsAll(List.of(FiveByteDriver.values()))) {
      return fitting.stream().findFirst();
    }
    double perSecond = 1000.0 * (bytes - firstBytes) / 5 / (lastMs - firstFrameMs);
    return Stream.of(FiveByteDriver.values())
        .filter(
            driver ->
                lastMs - firstFrameMs >= COUNT_MS
                    && Math.abs(perSecond / driver.rateHz() - 1) < 0.15)
        .<Driver>map(driver -> driver)
        .findFirst();
  }
}
