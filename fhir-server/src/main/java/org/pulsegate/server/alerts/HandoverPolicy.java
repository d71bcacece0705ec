package org.pulsegate.server.alerts;

import java.util.Optional;
import org.pulsegate.computation.alerts.Point;
import org.pulsegate.computation.signal.Span;

/**
 * Decides when a device that raised an alert has stopped giving its values, so that another may
 * take over. Times are by our clock.
 *
 * @param last its last value, if it has had one lately
 * @param sentUntilUs how far its samples reach, with or without a value
 * @param quietUs for how long nothing has come from it
 * @param gone whether it has left the patient
 */
record HandoverPolicy(Optional<Point> last, long sentUntilUs, long quietUs, boolean gone) {
  /** Longer than a gateway's usual minute. */
  static final long LEAST_PATIENCE_US = 90 * Span.SECOND_US;

  /**
   * A device that was followed by another need not be waited for as long as one that works beside
   * it.
   */
  private static final long REPLACED_US = 5 * Span.SECOND_US;

  /** The time up to which the device has told how the patient is. */
  long knownUntilUs() {
    return last.map(Point::timeUs).orElse(sentUntilUs - Point.HOLD_US);
  }

  /**
   * Whether another device takes over.
   *
   * @param next the span of its samples
   * @param transferred whether the patient was moved at about this time
   */
  boolean yieldsTo(Span next, boolean transferred) {
    long patienceUs =
        last.map(
                point ->
                    Math.min(
                        Point.HOLD_US,
                        Math.max(
                            LEAST_PATIENCE_US,
                            2 * Math.min(Point.HOLD_US, point.timeUs() - point.sinceUs()))))
            .orElse(0L);
    boolean replaced =
        next.startUs() >= sentUntilUs - SharingPolicy.SLACK_US
            && quietUs > REPLACED_US
            && (transferred || next.endUs() - sentUntilUs > patienceUs);
    return gone || replaced || quietUs > patienceUs || sentUntilUs - knownUntilUs() > patienceUs;
  }
}
