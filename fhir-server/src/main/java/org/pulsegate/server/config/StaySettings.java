package org.pulsegate.server.config;

import java.util.List;
import org.pulsegate.computation.analysis.Setting;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.signal.Span;

/** The site's settings for stays. Those that choose a signal's source are among the methods'. */
public record StaySettings(Settings site) {
  public static final Setting GAP_MIN =
      Setting.whole(
          "stay.gap-min",
          360,
          0,
          2880,
          "With no encounter, the longest break in monitoring that does not end a stay. Monitoring"
              + " this long before an admission belongs to it. Our choice.");
  public static final Setting WAIT_S =
      Setting.whole(
          "stay.wait-s",
          2,
          0,
          120,
          "How long a device's results wait for the patient's other devices. Data that come later"
              + " amend them. Our choice.");
  public static final List<Setting> ALL = List.of(GAP_MIN, WAIT_S);

  public long gapUs() {
    return site.whole(GAP_MIN) * 60L * Span.SECOND_US;
  }

  public long waitUs() {
    return site.whole(WAIT_S) * Span.SECOND_US;
  }
}
