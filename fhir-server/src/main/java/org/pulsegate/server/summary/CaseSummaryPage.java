package org.pulsegate.server.summary;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.util.Base64;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.pulsegate.computation.signal.Decimals;
import org.pulsegate.computation.signal.Sha256;
import org.pulsegate.computation.signal.Span;

/** A case summary as one HTML file that prints. It has no script, and loads nothing. */
public final class CaseSummaryPage {
  private static final String STYLE =
      """
      @page { margin: 12mm; }
      body { max-width: 186mm; margin: 0 auto; background: #fff; color: #16242d; font: 9.5pt/1.35 system-ui, sans-serif; print-color-adjust: exact; }
      @media screen { body { padding: 8mm; } }
      h1 { margin: 0; font-size: 14pt; }
      h2 { margin: 4mm 0 1mm; font-size: 11pt; break-after: avoid; }
      p { margin: 1mm 0; }
      table { width: 100%; border-collapse: collapse; }
      th, td { padding: 0; text-align: left; vertical-align: top; overflow-wrap: anywhere; }
      header { margin-bottom: 2mm; padding-bottom: 1mm; border-bottom: 1.5pt solid; }
      header strong { padding: 0 1mm; border: 1pt solid; }
      .list { margin-bottom: 2mm; font-size: 8.5pt; }
      .list :is(th, td) { padding: .4mm 3mm .4mm 0; border-bottom: .5pt solid #c6d1d8; overflow-wrap: break-word; }
      .list tr, .whole { break-inside: avoid; }
      .note { color: #44555f; font-size: 8pt; }
      svg { display: block; width: 100%; max-height: 205mm; }
      text { fill: #16242d; font-size: 9px; }
      .title { font-size: 10px; font-weight: 600; }
      .end { text-anchor: end; }
      .middle { text-anchor: middle; }
      .frame { fill: none; stroke: #9aadb9; stroke-width: .6; }
      .grid { stroke: #536672; stroke-opacity: .2; stroke-width: .6; }
      .event { stroke: #16242d; stroke-opacity: .6; stroke-width: .7; stroke-dasharray: 1 2; }
      .limit { stroke: #b3202a; stroke-opacity: .55; stroke-width: .5; }
      .curve { fill: none; stroke-width: 1.1; stroke-linecap: round; stroke-linejoin: round; }
      .measured { stroke: #16242d; }
      .second { stroke: #6aa9d6; }
      .estimate { stroke: #6f58c4; stroke-dasharray: 3 2.5; }
      .cuff { fill: #18794e; }
      .bed, .night, .device { stroke: #536672; stroke-width: .5; }
      .bed { fill: #e4eaee; }
      .night { fill: #e4defa; }
      .d0 { fill: #d5e9f8; }
      .d1 { fill: #fbe3cf; }
      .d2 { fill: #d7f0df; }
      .d3 { fill: #f6efc2; }
      .alert { fill: #536672; }
      .high { fill: #b3202a; }
      .medium { fill: #c98a00; }
      """;

  /** What a Content-Security-Policy must list for the page to have its styles. */
  public static final String STYLE_SOURCE =
      "'sha256-" + Base64.getEncoder().encodeToString(Sha256.of(STYLE.getBytes(UTF_8))) + "'";

  static final int MOST_ROWS = 200;

  private static final long BEFORE_INDUCTION_US = 900 * Span.SECOND_US;
  private static final long AFTER_SURGERY_US = 3600 * Span.SECOND_US;
  private static final int MOST_CLOSE_UPS = 3;

  /** An event, a move to a bed or the discharge. */
  record Moment(long timeUs, String title) {}

  private final CaseSummary summary;
  private final SummaryText text;
  private final StringBuilder html = new StringBuilder();

  private CaseSummaryPage(CaseSummary summary, ZoneId zone) {
    this.summary = summary;
    text = new SummaryText(zone, summary.span());
  }

  static String of(CaseSummary summary, SummaryIdentity who, ZoneId zone) {
    return new CaseSummaryPage(summary, zone).write(who);
  }

  /** Earliest first. */
  static List<Moment> moments(CaseSummary summary) {
    return Stream.of(
            summary.outline().beds().stream()
                .map(bed -> new Moment(bed.span().startUs(), "In bed " + bed.name())),
            summary.events().stream()
                .map(event -> new Moment(event.timeUs(), event.event().title())),
            Stream.ofNullable(summary.outline().dischargeUs())
                .map(us -> new Moment(us, "Discharge")))
        .flatMap(some -> some)
        .sorted(Comparator.comparingLong(Moment::timeUs))
        .toList();
  }

  private String write(SummaryIdentity who) {
    html.append("<!doctype html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">")
        .append("<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">")
        .append(
            "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src ")
        .append(STYLE_SOURCE)
        .append("\">");
    element("title", "", "Case summary: " + who.name());
    // A browser repeats a table's head on each sheet, so no sheet is without its patient.
    html.append("<style>")
        .append(STYLE)
        .append("</style></head><body><table role=\"presentation\"><thead><tr><td>");
    header(who);
    html.append("</td></tr></thead><tbody><tr><td>");
    timeline("Timeline", summary.span());
    List<Moment> moments = moments(summary);
    section(
        "Events",
        List.of("No.", "Time", "Event"),
        IntStream.range(0, moments.size())
            .mapToObj(
                i ->
                    List.of(
                        Integer.toString(i + 1),
                        text.time(moments.get(i).timeUs()),
                        moments.get(i).title()))
            .toList());
    pressure();
    section(
        "Key results",
        List.of("Result", "Value", "Time"),
        summary.findings().stream()
            .map(
                one ->
                    List.of(
                        one.title(),
                        (one.estimate() ? "≈" : "") + one.text(),
                        Optional.ofNullable(one.span()).map(text::when).orElse("")))
            .toList());
    closeUps();
    section(
        "Alerts",
        List.of("From", "Minutes", "Priority", "Alert", "Acknowledged by"),
        summary.alerts().stream().map(this::row).toList());
    section(
        "Which device fed each stretch",
        List.of("Signal", "Device", "From", "To"),
        summary.stretches().stream()
            .map(
                one ->
                    List.of(
                        one.signal(),
                        one.deviceId(),
                        text.time(one.span().startUs()),
                        text.time(one.span().endUs())))
            .toList());
    return html.append("</td></tr></tbody></table></body></html>\n").toString();
  }

  private void header(SummaryIdentity who) {
    StayOutline outline = summary.outline();
    DateTimeFormatter full = text.format("d MMM uuuu HH:mm");
    html.append("<header>");
    element("h1", "", who.name());
    element("p", "", String.join(" · ", who.details()));
    html.append("<p>")
        .append(
            SummaryText.escape(
                "Case summary, %s to %s (%s)"
                    .formatted(
                        full.format(Span.instant(summary.span().startUs())),
                        full.format(Span.instant(summary.span().endUs())),
                        text.zone())));
    label(!outline.over(), "Preliminary: the stay goes on");
    label(outline.isSimulated(), "Simulated");
    label(outline.hasAssumedTime(), "Assumed time");
    html.append("</p>");
    if (summary.isInvestigational()) {
      element(
          "p",
          "note",
          "Estimates have ≈ or a dashed line. They are investigational: not clinically validated.");
    }
    html.append("</header>");
  }

  private void label(boolean holds, String label) {
    if (holds) {
      html.append(' ');
      element("strong", "", label);
    }
  }

  private void timeline(String title, Span span) {
    html.append("<div class=\"whole\">");
    element("h2", "", title);
    html.append(SummaryTimeline.of(summary, span, text)).append("</div>");
  }

  /** In a stay of days, the operation is too narrow to read. */
  private void closeUps() {
    summary.pressure().stream()
        .skip(1)
        .limit(MOST_CLOSE_UPS)
        .map(PressureTimeline.Totals::period)
        .flatMap(
            period ->
                StayOutline.clip(
                    new Span(
                        period.startUs() - BEFORE_INDUCTION_US, period.endUs() + AFTER_SURGERY_US),
                    summary.span())
                    .stream())
        .filter(span -> span.lengthS() < summary.span().lengthS() / 3)
        .forEach(span -> timeline("The operation, enlarged", span));
  }

  private void pressure() {
    element("h2", "", "Minutes under each MAP limit");
    for (PressureTimeline.Totals totals : summary.pressure()) {
      html.append("<div class=\"whole\">");
      element(
          "p",
          "",
          "%s, %s: %s min, of which %s min with no pressure at all."
              .formatted(
                  totals.title(),
                  text.period(totals.period()),
                  SummaryText.minutes(totals.period().endUs() - totals.period().startUs()),
                  SummaryText.minutes(totals.unknownUs())));
      table(
          List.of(
              "MAP", "Measured", "Of which line", "Of which cuff", "Besides, by estimate alone"),
          Stream.concat(
                  totals.below().stream()
                      .map(
                          one ->
                              row(
                                  "Below " + Decimals.plain(one.limitMmHg()) + " mmHg",
                                  one.times(),
                                  totals.known())),
                  Stream.of(row("Any", totals.known(), totals.known())))
              .toList());
      html.append("</div>");
    }
    element(
        "p",
        "note",
        "No minute is counted twice. An arterial line counts before a cuff, and an estimate only"
            + " where neither has a value. A cuff reading counts until the next, for at most "
            + summary.cuffHoldUs() / (60 * Span.SECOND_US)
            + " min. Where no mean was given, it is the diastolic plus a third of the pulse"
            + " pressure. A dash means that the source never counted.");
  }

  /** A source that gave nothing has no zero, which would read as "never low". */
  private static List<String> row(
      String title, PressureTimeline.Times times, PressureTimeline.Times known) {
    return List.of(
        title,
        cell("", times.measuredUs(), known.measuredUs()),
        cell("", times.lineUs(), known.lineUs()),
        cell("", times.cuffUs(), known.cuffUs()),
        cell("≈", times.estimateUs(), known.estimateUs()));
  }

  private static String cell(String mark, long us, long knownUs) {
    return knownUs == 0 ? "–" : mark + SummaryText.minutes(us);
  }

  private List<String> row(CaseSummary.Alert alert) {
    Span span = alert.span();
    return List.of(
        text.time(span.startUs()),
        span.endUs() == Long.MAX_VALUE
            ? "Active"
            : SummaryText.minutes(span.endUs() - span.startUs()).toString(),
        alert.priority(),
        (alert.estimate() ? "≈ " : "") + alert.text(),
        alert.acknowledgedBy());
  }

  private void section(String title, List<String> headings, List<List<String>> rows) {
    element("h2", "", title);
    if (rows.isEmpty()) {
      element("p", "", "None.");
      return;
    }
    table(headings, rows.stream().limit(MOST_ROWS).toList());
    if (rows.size() > MOST_ROWS) {
      element("p", "", "These are the first " + MOST_ROWS + " of " + rows.size() + ".");
    }
  }

  private void table(List<String> headings, List<List<String>> rows) {
    html.append("<table class=\"list\"><thead><tr>");
    headings.forEach(heading -> element("th", "", heading));
    html.append("</tr></thead><tbody>");
    for (List<String> row : rows) {
      html.append("<tr>");
      row.forEach(cell -> element("td", "", cell));
      html.append("</tr>\n");
    }
    html.append("</tbody></table>");
  }

  private void element(String tag, String style, String content) {
    html.append('<')
        .append(tag)
        .append(style.isEmpty() ? "" : " class=\"" + style + '"')
        .append('>')
        .append(SummaryText.escape(content))
        .append("</")
        .append(tag)
        .append('>');
  }
}
