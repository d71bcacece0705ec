package org.pulsegate.computation.recovery;

import java.util.List;
import java.util.Optional;
import org.pulsegate.computation.analysis.Method;
import org.pulsegate.computation.analysis.Setting;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.signal.Absence;
import org.pulsegate.computation.signal.Named;
import org.pulsegate.computation.signal.Part;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Span;

/** Recovered once a measure has stopped changing, or is back within a range. */
final class Stability implements Criterion {
  private enum Rule implements Named {
    CHANGE,
    RANGE
  }

  private static final String ID = "recovery-stability";
  private static final Setting MEASURE =
      Setting.choice(
          ID + ".measure",
          Measure.RATE,
          List.of(
              Measure.RATE,
              Measure.LEVEL,
              Measure.LF,
              Measure.HF,
              Measure.LF_PEAK,
              Measure.HF_PEAK),
          "What is watched. `level` is the mean of the series, so the systolic pressure where that"
              + " is chosen.");
  private static final Setting RULE =
      Setting.choice(
          ID + ".rule",
          Rule.CHANGE,
          List.of(Rule.values()),
          "Whether its change from the 5 minutes before is judged, or its value.");
  private static final Setting CHANGE =
      Setting.number(
          ID + ".change-percent", 3, 0.1, 100, "The change that counts as settled. Our choice.");
  private static final Setting AWAKE =
      Setting.number(
          ID + ".awake-percent",
          20,
          1,
          99,
          "The range, around the patient's own value before induction. Our choice.");
  private static final Setting LOW =
      Setting.number(
          ID + ".low",
          Double.NaN,
          0.000001,
          1e9,
          "The range's lower end where there are no 5 minutes before induction.");
  private static final Setting HIGH =
      Setting.number(ID + ".high", Double.NaN, 0.000001, 1e9, "Its upper end.");
  private static final Method METHOD =
      new Method(
              ID,
              1,
              "Recovery by the settling of a rate, pressure, power or frequency",
              List.of(Spectra.SERIES, Spectra.MAX_HOURS, MEASURE, RULE, CHANGE, AWAKE, LOW, HIGH))
          .optional();

  @Override
  public Method method() {
    return METHOD;
  }

  @Override
  public Result judge(Moment moment, Settings settings, Result.Builder result) {
    Measure measure = settings.choice(MEASURE, Measure.class);
    double now = measure.of(moment.now());
    double share;
    if (settings.choice(RULE, Rule.class) == Rule.CHANGE) {
      long earlierEndUs = moment.windowEndUs() - Spectra.WINDOW_S * Span.SECOND_US;
      if (Span.before(earlierEndUs, Spectra.WINDOW_S).startUs() < moment.surgeryEndUs()) {
        throw Absence.notYet("A change needs 10 minutes after the end of surgery.").raised();
      }
      double percent = 100 * Math.abs(now / measure.of(moment.spectra().before(earlierEndUs)) - 1);
      result.note(
          "%s has changed by %s%% in 5 minutes.".formatted(measure.id(), Measure.text(percent)));
      share = settings.number(CHANGE) / percent;
    } else {
      Optional<Double> awake = moment.awake(result).map(measure::of);
      double low =
          awake
              .map(value -> value * (1 - settings.number(AWAKE) / 100))
              .orElseGet(() -> settings.needed(LOW));
      double high =
          awake
              .map(value -> value * (1 + settings.number(AWAKE) / 100))
              .orElseGet(() -> settings.needed(HIGH));
      result.note(
          "%s is %s; the range is %s to %s."
              .formatted(measure.id(), Measure.text(now), Measure.text(low), Measure.text(high)));
      share = Math.min(now / low, high / now);
    }
    return result.flag(Part.RECOVERED, share >= 1).value(100 * Math.min(1, share));
  }
}
