package org.pulsegate.computation.recovery;

import java.util.List;
import java.util.Optional;
import org.pulsegate.computation.analysis.Method;
import org.pulsegate.computation.analysis.Setting;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.recovery.Spectrum.Band;
import org.pulsegate.computation.signal.Absence;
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

  private static final Setting LEAST_MS2 =
      Setting.number(
          "recovery.least-power-ms2",
          20,
          0,
          10_000,
          "LF plus HF power below this is suppressed, and its shape gives no verdict. Our choice.");
  private static final Setting LEAST_MMHG2 =
      Setting.number(
          "recovery.least-power-mmhg2",
          0.4,
          0,
          1000,
          "LF plus HF power of pressure below this gives no verdict. Our choice.");
  private static final Setting LEAST_AWAKE_SHARE =
      Setting.number(
          "recovery.least-awake-power-share",
          0.1,
          0,
          1,
          "LF plus HF power below this share of that before induction gives no verdict. Our"
              + " choice.");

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
                List.of(
                    Spectra.SERIES,
                    Spectra.MAX_HOURS,
                    AWAKE_SHARE,
                    LEAST_MS2,
                    LEAST_MMHG2,
                    LEAST_AWAKE_SHARE,
                    measure,
                    reference))
            .optional(),
        measure,
        reference);
  }

  @Override
  public Result judge(Moment moment, Settings settings, Result.Builder result) {
    Measure chosen = settings.choice(measure, Measure.class);
    double now = chosen.of(moment.now());
    double least = settings.number(moment.spectra().ofPressure() ? LEAST_MMHG2 : LEAST_MS2);
    // A ratio, a share or a peak of next to no power describes noise, now as before induction.
    Optional<Variability> awake = moment.awake(result).filter(window -> power(window) >= least);
    double ofAwake =
        settings.number(LEAST_AWAKE_SHARE) * awake.map(AboveReference::power).orElse(0.0);
    if (power(moment.now()) < Math.max(least, ofAwake)) {
      throw Absence.notYet(
              "The variability is suppressed: there is too little power to judge its spectrum.")
          .raised();
    }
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

  private static double power(Variability window) {
    return window.spectrum().power(Band.LF) + window.spectrum().power(Band.HF);
  }
}
