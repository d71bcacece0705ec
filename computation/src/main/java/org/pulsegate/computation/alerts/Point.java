package org.pulsegate.computation.alerts;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Span;

/**
 * One value of a series.
 *
 * @param sinceUs from when it stands for the patient's state
 * @param value NaN where the sensor or the method gave none
 * @param source the versioned reference of its result; empty for a device's own reading
 */
public record Point(long timeUs, long sinceUs, double value, String source, boolean estimate) {
  /**
   * The {@code sinceUs} of a reading that stands alone, such as a cuff's. Such a reading meets any
   * delay.
   */
  public static final long ALONE = Long.MIN_VALUE / 2;

  /**
   * The longest time for which a value counts. It is a little over the longest summary's period.
   */
  public static final long HOLD_US = 330 * Span.SECOND_US;

  /** A device's readings of one signal, earliest first. Each stands for the time since the last. */
  public static List<Point> of(List<Chunk> chunks) {
    List<Point> points = new ArrayList<>();
    for (Chunk chunk : chunks) {
      for (int i = 0; i < chunk.size(); i++) {
        long periodUs = chunk.channel().isSpot() ? 0 : Span.micros(1 / chunk.channel().rateHz());
        points.add(
            new Point(
                chunk.timeUs(i),
                chunk.timeUs(i) - periodUs,
                chunk.signal().isWatched(chunk.value(i)) ? chunk.value(i) : Double.NaN,
                "",
                false));
      }
    }
    points.sort(Comparator.comparingLong(Point::timeUs));
    for (int i = 0; i < points.size(); i++) {
      Point point = points.get(i);
      if (point.sinceUs == point.timeUs) {
        long lastUs = i == 0 ? ALONE : points.get(i - 1).timeUs;
        // A single missing value does not show that the sensor is off.
        points.set(
            i,
            new Point(
                point.timeUs,
                point.timeUs - lastUs <= HOLD_US
                    ? lastUs
                    : Double.isNaN(point.value) ? point.timeUs : ALONE,
                point.value,
                "",
                false));
      }
    }
    return points;
  }
}
