package org.pulsegate.server.config;

import java.time.ZoneId;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import org.pulsegate.computation.analysis.Setting;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.analysis.Site;
import org.pulsegate.computation.signal.Span;

/** The site's settings for case summaries. */
public record SummarySettings(Settings site) {
  public static final Setting MAP_LIMITS =
      Setting.table(
          "summary.map-limits",
          "65:60:55:50",
          "one to eight pressures from 20 to 150 mmHg, joined by colons",
          rows ->
              rows.length == 1
                  && rows[0].length <= 8
                  && Arrays.stream(rows[0]).allMatch(mmHg -> mmHg >= 20 && mmHg <= 150),
          "A case summary gives the minutes with a mean arterial pressure below each. [Why"
              + " these](case-summary.md#minutes-under-each-map-limit).");
  public static final Setting CUFF_HOLD_MIN =
      Setting.whole(
          "summary.cuff-hold-min",
          5,
          1,
          60,
          "In a case summary, a cuff reading counts until the next, but for no more minutes than"
              + " this. Our choice: the usual interval during anesthesia.");
  public static final List<Setting> ALL = List.of(MAP_LIMITS, CUFF_HOLD_MIN);

  /** Highest first. */
  public List<Double> mapLimitsMmHg() {
    return Arrays.stream(site.table(MAP_LIMITS)[0])
        .boxed()
        .distinct()
        .sorted(Comparator.reverseOrder())
        .toList();
  }

  public long cuffHoldUs() {
    return site.whole(CUFF_HOLD_MIN) * 60L * Span.SECOND_US;
  }

  public ZoneId zone() {
    return ZoneId.of(site.text(Site.ZONE));
  }
}
