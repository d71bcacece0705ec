package org.pulsegate.server.summary;

import java.math.BigDecimal;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.time.zone.ZoneOffsetTransition;
import java.util.Locale;
import org.pulsegate.computation.signal.Decimals;
import org.pulsegate.computation.signal.Span;

/** Times and users' text as a summary writes them. */
final class SummaryText {
  private final ZoneId zone;
  private final DateTimeFormatter time;

  /** Times have their offset from UTC only if the clocks were changed within the span. */
  SummaryText(ZoneId zone, Span span) {
    this.zone = zone;
    ZoneOffsetTransition change = zone.getRules().nextTransition(Span.instant(span.startUs()));
    boolean changed = change != null && !change.getInstant().isAfter(Span.instant(span.endUs()));
    time = format(changed ? "d MMM HH:mm xxx" : "d MMM HH:mm");
  }

  ZoneId zone() {
    return zone;
  }

  DateTimeFormatter format(String pattern) {
    return DateTimeFormatter.ofPattern(pattern, Locale.ENGLISH).withZone(zone);
  }

  String time(long us) {
    return time.format(Span.instant(us));
  }

  String period(Span span) {
    return time(span.startUs()) + " to " + time(span.endUs());
  }

  /** The end of a brief span, or else both of its times. */
  String when(Span span) {
    return span.lengthS() <= 300 ? time(span.endUs()) : period(span);
  }

  static BigDecimal minutes(long us) {
    return Decimals.rounded(Span.seconds(us) / 60, 1);
  }

  /** Makes any text safe between the tags of HTML or SVG, and in a quoted attribute. */
  static String escape(String text) {
    return text.replace("&", "&amp;")
        .replace("<", "&lt;")
        .replace(">", "&gt;")
        .replace("\"", "&quot;")
        .replace("'", "&#39;")
        .replaceAll("\\p{Cc}", " ");
  }
}
