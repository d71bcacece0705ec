package org.pulsegate.server.summary;

import java.time.Instant;
import java.time.LocalDateTime;
import java.util.ArrayList;
import java.util.DoubleSummaryStatistics;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.pulsegate.computation.signal.Decimals;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.server.summary.CaseSummary.Trend;
import org.pulsegate.server.summary.CaseSummary.Value;
import org.pulsegate.server.summary.DeviceStretches.Stretch;

/** Draws a summary's beds, trends, nights, alerts, devices and events on one time axis. */
final class SummaryTimeline {
  private static final int TOP = 26;
  private static final int BAR = 13;
  private static final int MOST_TICKS = 9;
  private static final List<Integer> STEPS_MIN =
      List.of(1, 2, 5, 10, 15, 30, 60, 120, 180, 240, 360, 720);

  /** A plot, which shows at least the values from low to high. */
  private record Plot(String title, int height, double low, double high, List<Trend> trends) {}

  private static final List<Plot> PLOTS =
      List.of(
          new Plot(
              "MAP, mmHg",
              110,
              40,
              110,
              List.of(Trend.ESTIMATED_MAP, Trend.LINE_MAP, Trend.CUFF_MAP)),
          new Plot("Depth index", 54, 90, 150, List.of(Trend.DEPTH)),
          new Plot("EEG depth", 48, 0, 100, List.of(Trend.EEG_DEPTH, Trend.BIS)),
          new Plot("Recovery, %", 48, 0, 100, List.of(Trend.RECOVERY)),
          new Plot("Rate, /min", 48, 50, 100, List.of(Trend.PULSE_RATE, Trend.HEART_RATE)),
          new Plot("SpO2, %", 48, 90, 100, List.of(Trend.SPO2)));

  private final CaseSummary summary;
  private final Span span;
  private final SummaryText text;
  private final SvgCanvas canvas;
  private int top = TOP;

  private SummaryTimeline(CaseSummary summary, Span span, SummaryText text) {
    this.summary = summary;
    this.span = span;
    this.text = text;
    canvas = new SvgCanvas(span);
  }

  /** The SVG of a part of the summary's time, or of all of it. */
  static String of(CaseSummary summary, Span span, SummaryText text) {
    return new SummaryTimeline(summary, span, text).draw();
  }

  private String draw() {
    bars(
        "Bed",
        summary.outline().beds().stream().filter(bed -> bed.span().overlaps(span)).toList(),
        bed -> canvas.bar(bed.span(), top, BAR, "bed", bed.name()));
    PLOTS.forEach(this::plot);
    bars(
        "ODI 3",
        summary.nights().stream()
            .filter(night -> Objects.requireNonNull(night.span()).overlaps(span))
            .toList(),
        night ->
            canvas.bar(
                Objects.requireNonNull(night.span()), top, BAR, "night", "≈" + night.text()));
    for (String priority : List.of("high", "medium", "low", "unstated")) {
      bars(
          "Alerts, " + priority,
          summary.alerts().stream()
              .filter(
                  one ->
                      one.priority().equals(priority)
                          && one.span().startUs() <= span.endUs()
                          && one.span().endUs() >= span.startUs())
              .toList(),
          alert -> canvas.bar(alert.span(), top, BAR, "alert " + priority, ""));
    }
    top += 4;
    summary.stretches().stream()
        .filter(one -> one.span().overlaps(span))
        .collect(Collectors.groupingBy(Stretch::signal, TreeMap::new, Collectors.toList()))
        .forEach(this::devices);
    axis();
    events();
    return canvas.svg(top + 26, "Timeline, " + text.period(span));
  }

  private <T> void bars(String title, List<T> items, Consumer<T> draw) {
    if (!items.isEmpty()) {
      canvas.text(0, top + BAR - 3, "title", title);
      items.forEach(draw);
      top += BAR + 3;
    }
  }

  /** Devices that sent a signal at the same time get a row each. */
  private void devices(String signal, List<Stretch> stretches) {
    List<List<Stretch>> rows = new ArrayList<>();
    for (Stretch next : stretches) {
      rows.stream()
          .filter(
              row ->
                  canvas.x(row.get(row.size() - 1).span().endUs())
                      <= canvas.x(next.span().startUs()) + 1)
          .findFirst()
          .ifPresentOrElse(row -> row.add(next), () -> rows.add(new ArrayList<>(List.of(next))));
    }
    List<String> all =
        summary.stretches().stream().map(Stretch::deviceId).distinct().sorted().toList();
    rows.forEach(
        row ->
            bars(
                signal,
                row,
                one ->
                    canvas.bar(
                        one.span(),
                        top,
                        BAR,
                        "device d" + all.indexOf(one.deviceId()) % 4,
                        one.deviceId())));
  }

  private void plot(Plot plot) {
    Map<Trend, List<Value>> shown = new LinkedHashMap<>();
    plot.trends()
        .forEach(
            trend ->
                shown.put(
                    trend,
                    summary.trends().getOrDefault(trend, List.of()).stream()
                        .filter(
                            one -> one.timeUs() >= span.startUs() && one.timeUs() <= span.endUs())
                        .toList()));
    shown.values().removeIf(List::isEmpty);
    if (shown.isEmpty()) {
      return;
    }
    boolean pressure = plot.trends().contains(Trend.LINE_MAP);
    List<Double> limits =
        pressure
            ? summary.pressure().get(0).below().stream()
                .map(PressureTimeline.Below::limitMmHg)
                .toList()
            : List.of();
    DoubleSummaryStatistics range =
        Stream.concat(
                shown.values().stream().flatMap(List::stream).map(Value::value), limits.stream())
            .mapToDouble(Double::doubleValue)
            .summaryStatistics();
    top += 3;
    SvgCanvas.Scale scale =
        new SvgCanvas.Scale(
            Math.min(plot.low(), 10 * Math.floor(range.getMin() / 10)),
            Math.max(plot.high(), 10 * Math.ceil(range.getMax() / 10)),
            top,
            plot.height());
    canvas.bar(span, top, plot.height(), "frame", "");
    canvas.text(0, top + 10, "title", plot.title());
    canvas.text(SvgCanvas.LEFT - 3, top + 7, "small end", Decimals.plain(scale.high()));
    canvas.text(SvgCanvas.LEFT - 3, top + plot.height(), "small end", Decimals.plain(scale.low()));
    limits.forEach(
        limit ->
            canvas.line(SvgCanvas.LEFT, scale.y(limit), SvgCanvas.RIGHT, scale.y(limit), "limit"));
    limits.stream()
        .limit(1)
        .forEach(
            limit ->
                canvas.text(
                    SvgCanvas.LEFT - 3, scale.y(limit) + 3, "small end", Decimals.plain(limit)));
    int keyY = top + 10;
    for (Map.Entry<Trend, List<Value>> trend : shown.entrySet()) {
      keyY += 12;
      trend(trend.getKey(), trend.getValue(), scale, keyY);
    }
    top += plot.height() + 7;
  }

  private void trend(Trend trend, List<Value> values, SvgCanvas.Scale scale, int keyY) {
    String style =
        trend.isEstimate() ? "estimate" : trend == Trend.PULSE_RATE ? "second" : "measured";
    if (trend == Trend.CUFF_MAP) {
      canvas.dots(values, scale, "cuff");
      canvas.text(4, keyY, "small cuff", "●");
    } else {
      canvas.curve(values, scale, style);
      canvas.line(0, keyY - 3, 14, keyY - 3, "curve " + style);
    }
    canvas.text(
        18,
        keyY,
        "small",
        switch (trend) {
          case LINE_MAP -> "Arterial line";
          case CUFF_MAP -> "Cuff";
          case BIS -> "BIS";
          case HEART_RATE -> "Heart";
          case PULSE_RATE -> "Pulse";
          case SPO2 -> "Means";
          default -> "Estimate";
        });
  }

  /**
   * Ticks lie on round times of the site's clock. A date is under the first, and each new day's.
   */
  private void axis() {
    double leastMin = span.lengthS() / 60 / MOST_TICKS;
    long stepMin =
        STEPS_MIN.stream()
            .filter(step -> step >= leastMin)
            .findFirst()
            .map(Integer::longValue)
            .orElse(1440 * (long) Math.ceil(leastMin / 1440));
    String lastDate = "";
    for (LocalDateTime local =
            Span.instant(span.startUs()).atZone(text.zone()).toLocalDate().atStartOfDay();
        ;
        local = local.plusMinutes(stepMin)) {
      Instant tick = local.atZone(text.zone()).toInstant();
      long us = Span.micros(tick);
      if (us > span.endUs()) {
        return;
      }
      if (us >= span.startUs()) {
        String date = text.format("d MMM").format(tick);
        canvas.line(canvas.x(us), TOP, canvas.x(us), top + 2, "grid");
        canvas.text(canvas.x(us), top + 11, "small middle", text.format("HH:mm").format(tick));
        canvas.text(canvas.x(us), top + 22, "small middle", date.equals(lastDate) ? "" : date);
        lastDate = date;
      }
    }
  }

  /** Each has its number in the list of events. */
  private void events() {
    List<CaseSummaryPage.Moment> moments = CaseSummaryPage.moments(summary);
    for (int i = 0; i < moments.size(); i++) {
      long us = moments.get(i).timeUs();
      if (us >= span.startUs() && us <= span.endUs()) {
        int y = i % 2 == 0 ? 9 : 20;
        canvas.line(canvas.x(us), y + 2, canvas.x(us), top, "event");
        canvas.text(canvas.x(us), y, "title middle", Integer.toString(i + 1));
      }
    }
  }
}
