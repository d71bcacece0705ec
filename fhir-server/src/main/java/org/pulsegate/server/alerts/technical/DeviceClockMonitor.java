package org.pulsegate.server.alerts.technical;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.concurrent.ConcurrentHashMap;
import org.pulsegate.computation.alerts.Point;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.samples.DeviceClockRepository;

/**
 * Estimates each device's clock from what reaches this node, and stores those that are wrong for
 * all nodes. A right clock costs one statement in five minutes.
 */
@ApplicationScoped
public class DeviceClockMonitor {
  private static final long REFRESH_US = 10 * Span.SECOND_US;
  private static final long FORGOTTEN_US = 86_400 * Span.SECOND_US;

  private static final class Device {
    final ClockEstimate estimate = new ClockEstimate();
    volatile long arrivedUs;
    long storedUs;
    boolean storedWrong;
  }

  @Inject private DeviceClockRepository clocks;

  private final Map<String, Device> devices = new ConcurrentHashMap<>();

  /** Notes the arrival of live samples. It must not be called for samples that are sent again. */
  public void arrived(String deviceId, List<Chunk> chunks) {
    long nowUs = Span.micros(Instant.now());
    long newestUs =
        chunks.stream().mapToLong(chunk -> chunk.timeUs(chunk.size() - 1)).max().orElseThrow();
    Device device = devices.computeIfAbsent(deviceId, key -> new Device());
    long lagUs;
    long pauseUs;
    synchronized (device) {
      pauseUs = device.arrivedUs == 0 ? 0 : nowUs - device.arrivedUs;
      device.arrivedUs = nowUs;
      OptionalLong estimate = device.estimate.arrived(nowUs, newestUs);
      lagUs = estimate.orElse(0);
      boolean wrong = lagUs != 0;
      if (estimate.isEmpty()
          || (wrong == device.storedWrong
              && Math.abs(nowUs - device.storedUs) < (wrong ? REFRESH_US : Point.HOLD_US))) {
        return;
      }
      device.storedUs = nowUs;
      device.storedWrong = wrong;
    }
    if (lagUs == 0) {
      clocks.remove(deviceId);
    } else {
      clocks.put(deviceId, lagUs, Math.max(Point.HOLD_US, 2 * pauseUs));
    }
  }

  void forgetIdle(long nowUs) {
    devices.values().removeIf(device -> nowUs - device.arrivedUs > FORGOTTEN_US);
  }
}
