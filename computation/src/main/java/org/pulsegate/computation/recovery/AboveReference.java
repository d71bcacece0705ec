package org.pulsegate.computation.recovery;

import java.util.List;
import java.util.Optional;
import org.pulsegate.computation.analysis.Method;
import org.pulsegate.computation.analysis.Setting;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.signal.Part;
import org.pulsegate.computation.signal.Result;

/** Recovered once a measure of the spectrum is above a reference: three criteria of one form. */
record AboveReference(Method method, Setting measure, Setting reference) implements Criterion {
  private static final Setting AWAKE_SHARE =
      Setting.number(
          "recovery.awake-share",
          0.7,
          0.1,
          2,
          "The reference as a share of the patient's own value before induction. Our choice, after"
              + " the saturation criterion.");

  static AboveReference of(String id, String title, Measure... measures) {
    Setting measure =
        Setting.choice(
            id + ".measure",
            measures[0],
            List.of(measures),
            "What is compared with the reference.");
    Setting reference =
        Setting.number(
            id + ".reference",
            Double.NaN,
            0.000001,
            1e12,
            "Used where there are no 5 minutes before induction. The patent gives none.");
    return new AboveReference(
        new Method(
                id,
                1,
                title,
                List.of(Spectra.SERIES, Spectra.MAX_HOURS, AWAKE_SHARE, measure, reference))
            .optional(),
        measure,
        reference);
  }

  @Override
  public Result judge(Moment moment, Settings settings, Result.Builder result) {
    Measure chosen = settings.choice(measure, Measure.class);
    double now = chosen.of(moment.now());
    Optional<Variability> awake = moment.awake(result);
    double limit =
        awake.isPresent()
            ? settings.number(AWAKE_SHARE) * chosen.of(awake.get())
            : settings.needed(reference);
    return result
        .note(
            "%s is %s. The reference, which is 100%%, is %s, from %s."
                .formatted(
                    chosen.id(),
                    Measure.text(now),
                    Measure.text(limit),
                    awake.isPresent() ? "before induction" : "the settings"))
        .flag(Part.RECOVERED, now > limit)
        .value(100 * now / limit);
  }
}
