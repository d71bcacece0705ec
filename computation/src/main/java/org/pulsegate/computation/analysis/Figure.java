package org.pulsegate.computation.analysis;

import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.pulsegate.computation.signal.Named;

/** A drawing of how a result came about. It is for people to look at, and is never stored. */
public record Figure(String title, String xLabel, String yLabel, List<Line> lines) {
  /** How a line is drawn. */
  public enum Style implements Named {
    CURVE,
    AREA,
    DOTS,
    LIMIT,
    /** A single point, with its label beside it. */
    MARK
  }

  /** In the units that the axes' labels name. */
  public record Spot(double x, double y) {}

  /** Its spots are in order of x. */
  public record Line(String label, Style style, List<Spot> spots) {
    public static Line of(String label, Style style, IntStream indices, IntFunction<Spot> spot) {
      return new Line(label, style, indices.mapToObj(spot).toList());
    }
  }
}
