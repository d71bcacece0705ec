package org.pulsegate.server.support;

import jakarta.enterprise.context.ApplicationScoped;
import org.pulsegate.computation.signal.Span;

/**
 * Tracks since when the server has been able to store samples without a break. A device's silence
 * counts from that time at the earliest, so that an outage is not blamed on the device.
 */
@ApplicationScoped
public class IngestUptime {
  /** The workers read the clock at least every 2 s, unless they or the database are down. */
  private static final long BREAK_US = 10 * Span.SECOND_US;

  private long sinceUs;
  private long lastUs;

  /** Takes a reading of the database's clock. A step of that clock counts as a break. */
  public synchronized long sinceUs(long nowUs) {
    if (Math.abs(nowUs - lastUs) > BREAK_US) {
      sinceUs = nowUs;
      lastUs = nowUs;
    }
    lastUs = Math.max(lastUs, nowUs);
    return sinceUs;
  }
}
