package org.pulsegate.server.alerts.conflicts;

import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.alerts.Series;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.ConflictRepository.LiveDevice;
import org.pulsegate.server.alerts.AlertKey;

/**
 * Something that a patient's devices and admissions say, and that cannot all be true.
 *
 * @param device the one that the alert names as its own
 * @param bed whose ward's rules apply; null if none is known
 * @param detail tells it from the patient's other conflicts of this gauge
 * @param finding what is wrong
 * @param advice what an operator should do, in sentences
 */
public record Conflict(
    Series gauge,
    LiveDevice device,
    @Nullable String bed,
    String detail,
    Size size,
    String finding,
    String advice) {
  private static final String PREFIX = "conflict ";

  /** What the gauge reads. */
  public sealed interface Size {}

  /** A difference, in the gauge's unit. */
  record Difference(double value) implements Size {}

  /**
   * How long the conflict has lasted. It grows only while samples come, and the last came at this
   * time.
   */
  record Lasting(long untilUs) implements Size {}

  /** Whether an alert is of a conflict. */
  public static boolean raised(AlertKey key) {
    return key.text().startsWith(PREFIX, key.text().indexOf(' ') + 1);
  }

  /** It is the same for as long as the conflict lasts, and is stored in the alert's key. */
  public String name() {
    return "%s%s Patient/%s %s %s"
        .formatted(
            PREFIX,
            gauge.name(),
            device.patientId(),
            device.simulated() ? "simulated" : "real",
            detail)
        .strip();
  }

  /** The gauge's value, for a conflict that was first seen at a time. */
  double value(long sinceUs, long nowUs) {
    return size instanceof Lasting lasting
        ? Math.floor(Span.seconds(Math.max(0, Math.min(nowUs, lasting.untilUs()) - sinceUs)))
        : ((Difference) size).value();
  }
}
