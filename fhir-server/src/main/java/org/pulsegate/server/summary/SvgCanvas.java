package org.pulsegate.server.summary;

import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.stream.Stream;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.server.summary.CaseSummary.Value;

/**
 * An SVG drawing of rows that share a time axis. Its size does not grow with the number of values.
 */
final class SvgCanvas {
  static final int WIDTH = 720;
  static final int LEFT = 112;
  static final int RIGHT = WIDTH - 14;

  /** Values further apart than this are not joined. */
  private static final long JOINED_US = 330 * Span.SECOND_US;

  /** The range of values that a row of some height shows. */
  record Scale(double low, double high, int top, int height) {
    double y(double value) {
      return top + height * (high - value) / (high - low);
    }
  }

  private final Span span;
  private final Set<String> elements = new LinkedHashSet<>();

  SvgCanvas(Span span) {
    this.span = span;
  }

  /** A time outside the span lies on its edge. */
  double x(long us) {
    long withinUs = Math.max(span.startUs(), Math.min(span.endUs(), us)) - span.startUs();
    return LEFT + (double) (RIGHT - LEFT) * withinUs / (span.endUs() - span.startUs());
  }

  void text(double x, double y, String style, String text) {
    add(
        "<text class=\"%s\" x=\"%.1f\" y=\"%.1f\">%s</text>",
        style, x, y, SummaryText.escape(text));
  }

  void line(double fromX, double fromY, double toX, double toY, String style) {
    add("<path class=\"%s\" d=\"M%.1f %.1fL%.1f %.1f\"/>", style, fromX, fromY, toX, toY);
  }

  /** Draws a time as a bar, with as much of a label as fits in it. */
  void bar(Span time, int top, int height, String style, String label) {
    if (time.endUs() < span.startUs() || time.startUs() > span.endUs()) {
      return;
    }
    double left = x(time.startUs());
    double width = Math.max(1.5, x(time.endUs()) - left);
    add(
        "<rect class=\"%s\" x=\"%.0f\" y=\"%d\" width=\"%.1f\" height=\"%d\"/>",
        style, left, top, width, height);
    int letters = (int) ((width - 6) / 5.4);
    if (letters >= 4 && !label.isEmpty()) {
      boolean fits = label.codePointCount(0, label.length()) <= letters;
      text(
          left + 3,
          top + height - 3,
          "small",
          fits ? label : label.substring(0, label.offsetByCodePoints(0, letters - 1)) + "…");
    }
  }

  void dots(List<Value> values, Scale scale, String style) {
    values.forEach(
        one ->
            add(
                "<circle class=\"%s\" cx=\"%.0f\" cy=\"%.0f\" r=\"2\"/>",
                style, x(one.timeUs()), scale.y(one.value())));
  }

  /** Each column keeps its lowest and its highest value, so no dip is lost. A gap is left open. */
  void curve(List<Value> values, Scale scale, String style) {
    StringBuilder path = new StringBuilder();
    for (int from = 0, to; from < values.size(); from = to) {
      long column = Math.round(x(values.get(from).timeUs()));
      to = from + 1;
      while (to < values.size() && Math.round(x(values.get(to).timeUs())) == column) {
        to++;
      }
      List<Value> slice = values.subList(from, to);
      Comparator<Value> byValue = Comparator.comparingDouble(Value::value);
      List<Value> extremes =
          Stream.of(Collections.min(slice, byValue), Collections.max(slice, byValue))
              .distinct()
              .sorted(Comparator.comparingLong(Value::timeUs))
              .toList();
      if (from == 0 || slice.get(0).timeUs() - values.get(from - 1).timeUs() > JOINED_US) {
        path.append(
            String.format(Locale.ROOT, "M%d %.1f", column, scale.y(extremes.get(0).value())));
      }
      extremes.forEach(
          one -> path.append(String.format(Locale.ROOT, "L%d %.1f", column, scale.y(one.value()))));
    }
    add("<path class=\"curve %s\" d=\"%s\"/>", style, path);
  }

  String svg(int height, String title) {
    return "<svg viewBox=\"0 0 "
        + WIDTH
        + " "
        + height
        + "\" role=\"img\" aria-label=\""
        + SummaryText.escape(title)
        + "\">"
        + String.join("\n", elements)
        + "</svg>";
  }

  @SuppressWarnings("AnnotateFormatMethod") // The annotation is not among our dependencies.
  private void add(String format, Object... values) {
    elements.add(String.format(Locale.ROOT, format, values));
  }
}
