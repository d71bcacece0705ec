package org.pulsegate.computation.alerts;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One test of one series.
 *
 * @param until the limit while the alert is active, which gives the hysteresis
 * @param windowUs how far back a trend looks; else 0
 */
public record Clause(Series series, Test test, double limit, double until, long windowUs) {
  /** How the value is tested. A trend compares it with the lowest or the highest in its window. */
  public enum Test {
    BELOW("<"),
    AT_MOST("<="),
    ABOVE(">"),
    AT_LEAST(">="),
    RISES("rises"),
    FALLS("falls"),
    ABSENT("absent");

    final String word;

    Test(String word) {
      this.word = word;
    }

    public boolean isLow() {
      return this == BELOW || this == AT_MOST;
    }

    public boolean isHigh() {
      return this == ABOVE || this == AT_LEAST;
    }
  }

  /** Returns null if a lost signal leaves the answer unknown. */
  @Nullable Boolean holds(List<Point> points, int at, boolean active) {
    double value = points.get(at).value();
    if (test == Test.ABSENT || Double.isNaN(value)) {
      return test == Test.ABSENT ? Boolean.valueOf(Double.isNaN(value)) : null;
    }
    double change = Double.NaN;
    for (int i = at - 1;
        i >= 0 && windowUs > 0 && points.get(i).timeUs() >= points.get(at).timeUs() - windowUs;
        i--) {
      double step = (value - points.get(i).value()) * (test == Test.RISES ? 1 : -1);
      change = Double.isNaN(change) || step > change ? step : change;
    }
    return windowUs == 0
        ? Boolean.valueOf(holds(value, active))
        : Double.isNaN(change) ? null : Boolean.valueOf(holds(change, active));
  }

  /**
   * Tests a value, or a trend's change. An active alert holds until the value reaches {@code
   * until}.
   */
  public boolean holds(double value, boolean active) {
    if (active && until != limit) {
      return test.isLow() ? value < until : value > until;
    }
    return switch (test) {
      case BELOW -> value < limit;
      case AT_MOST -> value <= limit;
      case ABOVE -> value > limit;
      default -> value >= limit;
    };
  }
}
