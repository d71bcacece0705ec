package org.pulsegate.server.summary;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.signal.Entry;
import org.pulsegate.computation.signal.Span;

/**
 * All that a case summary says of one stay. Times are Unix microseconds, and lists are earliest
 * first.
 *
 * @param span the outline's, or from an induction that came before the first sample
 * @param pressure of the whole span, and then of each anesthesia within it
 * @param nights the ODI of each sleep study, which is among the findings too
 */
record CaseSummary(
    StayOutline outline,
    Span span,
    List<Entry.Marker> events,
    Map<Trend, List<Value>> trends,
    List<PressureTimeline.Totals> pressure,
    long cuffHoldUs,
    List<Finding> findings,
    List<Finding> nights,
    List<Alert> alerts,
    List<DeviceStretches.Stretch> stretches) {

  /** What the timeline draws. */
  enum Trend {
    LINE_MAP,
    CUFF_MAP,
    ESTIMATED_MAP,
    DEPTH,
    EEG_DEPTH,
    BIS,
    RECOVERY,
    SPO2,
    HEART_RATE,
    PULSE_RATE;

    boolean isEstimate() {
      return this == ESTIMATED_MAP || this == DEPTH || this == EEG_DEPTH || this == RECOVERY;
    }
  }

  /** One point of a trend. */
  record Value(long timeUs, double value) {}

  /**
   * A result in words, or why there is none.
   *
   * @param span null, and the reference empty, if there is none
   */
  record Finding(
      String title, String text, @Nullable Span span, String reference, boolean estimate) {}

  /**
   * An alert on the patient or on one of their devices.
   *
   * @param span ends at {@link Long#MAX_VALUE} while it is active
   * @param acknowledgedBy empty if nobody has
   */
  record Alert(
      String reference,
      String text,
      String priority,
      Span span,
      String acknowledgedBy,
      boolean estimate) {}

  boolean isInvestigational() {
    return trends.keySet().stream().anyMatch(Trend::isEstimate)
        || findings.stream().anyMatch(Finding::estimate)
        || alerts.stream().anyMatch(Alert::estimate);
  }
}
