package org.pulsegate.evaluate;

import java.util.Arrays;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.pulsegate.computation.dsp.Stats;
import org.pulsegate.computation.signal.Decimals;

/** Draws each difference against the mean of its two values, with the limits of agreement. */
final class BlandAltman {
  private static final int WIDTH = 560;
  private static final int HEIGHT = 360;
  private static final int LEFT = 56;
  private static final int RIGHT = WIDTH - 110;
  private static final int TOP = 40;
  private static final int BOTTOM = HEIGHT - 48;

  private BlandAltman() {}

  /** Maps a range of values onto one of pixels. */
  private record Axis(double low, double high, int from, int to) {
    static Axis over(double[] values, int from, int to) {
      double margin = 0.05 * Stats.range(values) + 1e-9;
      return new Axis(
          Stats.quantile(values, 0) - margin, Stats.quantile(values, 1) + margin, from, to);
    }

    long at(double value) {
      return Math.round(from + (to - from) * (value - low) / (high - low));
    }

    DoubleStream ticks() {
      double power = Math.pow(10, Math.floor(Math.log10((high - low) / 4)));
      double step =
          power
              * DoubleStream.of(5, 2, 1)
                  .filter(factor -> factor * power <= (high - low) / 4)
                  .findFirst()
                  .orElse(1);
      return LongStream.rangeClosed((long) Math.ceil(low / step), (long) Math.floor(high / step))
          .mapToDouble(i -> i * step);
    }
  }

  static String svg(String title, String unit, Agreement agreement) {
    double[] means = Stats.of(agreement.pairs(), pair -> (pair.reference() + pair.estimate()) / 2);
    double[] errors = agreement.errors();
    double bias = Stats.mean(errors);
    double limit = 1.96 * Stats.deviation(errors);
    Axis x = Axis.over(means, LEFT, RIGHT);
    Axis y =
        Axis.over(
            DoubleStream.concat(Arrays.stream(errors), DoubleStream.of(bias - limit, bias + limit))
                .toArray(),
            BOTTOM,
            TOP);
    StringBuilder svg =
        new StringBuilder(
            "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 %d %d' width='%1$d' font-family='sans-serif' font-size='12'>\n"
                .formatted(WIDTH, HEIGHT));
    svg.append("<rect width='100%' height='100%' fill='#fff'/>\n")
        .append(text(LEFT, 22, "start", "%s (n = %d)".formatted(title, errors.length)));
    x.ticks()
        .forEach(
            tick ->
                svg.append(line(x.at(tick), TOP, x.at(tick), BOTTOM, "#eee"))
                    .append(text(x.at(tick), BOTTOM + 16, "middle", label(tick))));
    y.ticks()
        .forEach(
            tick ->
                svg.append(line(LEFT, y.at(tick), RIGHT, y.at(tick), "#eee"))
                    .append(text(LEFT - 6, y.at(tick) + 4, "end", label(tick))));
    // Points that share a pixel are drawn once, which keeps the file small.
    svg.append(
        IntStream.range(0, means.length)
            .mapToObj(i -> "M" + x.at(means[i]) + " " + y.at(errors[i]) + "h0")
            .distinct()
            .collect(
                Collectors.joining(
                    "",
                    "<path stroke='#1f6fb2' stroke-opacity='.55' stroke-linecap='round'"
                        + " stroke-width='"
                        + (means.length > 500 ? 2 : 5)
                        + "' d='",
                    "'/>\n")));
    for (int side = -1; side <= 1; side++) {
      double level = bias + side * limit;
      svg.append(line(LEFT, y.at(level), RIGHT, y.at(level), side == 0 ? "#222" : "#b3261e"))
          .append(
              text(
                  RIGHT + 6,
                  y.at(level) + 4,
                  "start",
                  "%s %.1f"
                      .formatted(side == 0 ? "bias" : side < 0 ? "-1.96 SD" : "+1.96 SD", level)));
    }
    svg.append(
        text(
            (LEFT + RIGHT) / 2,
            HEIGHT - 10,
            "middle",
            "mean of ours and the reference (" + unit + ")"));
    return svg.append("<g transform='rotate(-90)'>")
        .append(text(-(TOP + BOTTOM) / 2, 16, "middle", "ours less the reference (" + unit + ")"))
        .append("</g>\n</svg>\n")
        .toString();
  }

  private static String label(double tick) {
    return Decimals.rounded(tick, 3).stripTrailingZeros().toPlainString();
  }

  private static String line(long x1, long y1, long x2, long y2, String colour) {
    return "<path d='M%d %dL%d %d' stroke='%s'/>\n".formatted(x1, y1, x2, y2, colour);
  }

  private static String text(long x, long y, String anchor, String words) {
    return "<text x='%d' y='%d' text-anchor='%s'>%s</text>\n".formatted(x, y, anchor, words);
  }
}
