package org.pulsegate.server.alerts;

import java.util.function.BooleanSupplier;
import java.util.function.LongPredicate;
import java.util.function.LongSupplier;
import org.pulsegate.computation.alerts.Rules;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.alerts.AlertRepository;
import org.pulsegate.persistence.alerts.AlertRepository.Audience;

/** Decides whether an alert pages its subscribers or is only recorded. */
public final class AudiencePolicy {
  /** An active alert that is still undecided after this long pages, in case it is current. */
  public static final long LONGEST_UNDECIDED_US = 60 * Span.SECOND_US;

  /**
   * How long a finding may wait for its gateway's next message before it makes an ended alert
   * active again.
   */
  private static final long LONGEST_WAIT_US = 90 * Span.SECOND_US;

  private AudiencePolicy() {}

  /** Whether an undecided finding, alone or in a shared alert, has waited long enough. */
  static boolean isOverdue(long waitedUs, boolean shared) {
    return waitedUs > (shared ? LONGEST_WAIT_US : LONGEST_UNDECIDED_US);
  }

  /**
   * An audience that has been decided stands. An active alert in old data stays undecided, because
   * the rest of the backlog may yet end it.
   *
   * @param untilUs how far the data reach that have been evaluated
   * @param imported whether the samples come from a recording
   * @param recent whether a time on the device's clock is recent enough to page
   */
  static Audience decide(
      AlertRepository.Row row, long untilUs, BooleanSupplier imported, LongPredicate recent) {
    if (row.audience() != Audience.UNDECIDED) {
      return row.audience();
    }
    if (imported.getAsBoolean()) {
      return Audience.NOBODY;
    }
    if (recent.test(row.isOpen() ? untilUs : row.endUs())) {
      return Audience.SUBSCRIBERS;
    }
    return row.isOpen() ? Audience.UNDECIDED : Audience.NOBODY;
  }

  /**
   * Whether a time is recent by our clock or by the device's.
   *
   * @param lagUs our time less the device's; asked for only if the time looks old
   */
  static boolean isRecent(long timeUs, long nowUs, Settings site, LongSupplier lagUs) {
    long earliestUs = nowUs - site.whole(Rules.LATENESS) * Span.SECOND_US;
    return timeUs >= earliestUs || timeUs + lagUs.getAsLong() >= earliestUs;
  }
}
