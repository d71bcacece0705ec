package org.pulsegate.computation.anesthesia;

import java.util.List;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import org.pulsegate.computation.analysis.Episode;
import org.pulsegate.computation.analysis.Setting;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.analysis.Ticks;
import org.pulsegate.computation.dsp.Stats;
import org.pulsegate.computation.signal.Part;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Span;

/** Says of a depth index whether it has settled, and whether it is where it should be. */
record DepthTrend(Setting tolerance, Setting low, Setting high) {
  private static final int TICKS = 18;

  static DepthTrend of(String method, double tolerance, double low, double high, String source) {
    return new DepthTrend(
        Setting.number(
            method + ".stable-points",
            tolerance,
            0.1,
            100,
            "The index is stable once it has stayed within this many points for 3 minutes. Our"
                + " choice."),
        Setting.number(
            method + ".low",
            low,
            0,
            1000,
            "The lower end of the range that the index should keep. " + source),
        Setting.number(method + ".high", high, 0, 1000, "Its upper end."));
  }

  List<Setting> settings() {
    return List.of(tolerance, low, high);
  }

  /** The index of a tick is NaN where it has none. */
  void markStability(
      Episode episode, Span tick, ToDoubleFunction<Span> index, Result.Builder result) {
    double[] recent =
        IntStream.range(0, TICKS)
            .mapToObj(back -> tick.shifted(-back * Ticks.LENGTH_US))
            .filter(at -> at.endUs() > episode.sources().firstUs())
            .mapToDouble(index)
            .toArray();
    result.flag(
        Part.STABLE,
        Stats.count(recent) >= 0.8 * TICKS
            && Stats.range(recent) <= episode.settings().number(tolerance));
  }

  void markRange(Settings settings, double index, Result.Builder result) {
    if (settings.isSet(low) || settings.isSet(high)) {
      // An end that is not set is NaN, which no index is below or above.
      result.flag(Part.IN_RANGE, !(index < settings.number(low) || index > settings.number(high)));
    }
  }
}
