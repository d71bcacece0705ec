package org.pulsegate.computation.vascular;

import java.util.List;
import java.util.function.DoubleUnaryOperator;
import org.pulsegate.computation.analysis.Episode;
import org.pulsegate.computation.analysis.Method;
import org.pulsegate.computation.analysis.Setting;
import org.pulsegate.computation.analysis.Site;
import org.pulsegate.computation.dsp.Regression;
import org.pulsegate.computation.pressure.Cuffs;
import org.pulsegate.computation.signal.Absence;
import org.pulsegate.computation.signal.Entry;
import org.pulsegate.computation.signal.Part;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;

/** The two relations from an averaged beat to an age. */
public final class AgeMethods {
  public static final Setting RELATION =
      Setting.row(
          "vascular-shape.relation",
          "9.24:-6.9:-24.85:-28.76:-24.61:-17.68:38.18:54.24:21.22:14.41:8.79:-12.56:-24.29:-5.89",
          AveragedBeat.FEATURES + 1,
          "Years for each of b/a, d/a and the eleven heights, then a constant. Fitted by `calibrate"
              + " vascular-shape`.");
  public static final Setting NORM =
      Setting.row(
          "vascular-shape.norm",
          "0.33:38.99",
          2,
          "The usual result at an age, as a slope and a constant. From the same fit.");

  static final Setting WITH_PPG =
      Setting.toggle(
          "vascular-pressure.with-ppg",
          false,
          "Also use this method where there is a PPG: on the pressure wave if there is one, else on"
              + " the PPG scaled to the cuff.");
  public static final Method SHAPE =
      new Method(
          "vascular-shape",
          1,
          "Vascular age from the shape of the pulse",
          Method.join(VascularAge.SETTINGS, RELATION, NORM));
  static final Method PRESSURE =
      new Method(
          "vascular-pressure",
          1,
          "Vascular age from the after-ejection pressure",
          Method.join(VascularAge.SETTINGS, WITH_PPG, Cuffs.MAX_AGE_MIN));

  public static final List<Method> ALL = List.of(SHAPE, PRESSURE);

  private AgeMethods() {}

  static Result byShape(Episode episode, AveragedBeat beat, Result.Builder result) {
    double[] relation = episode.settings().table(RELATION)[0];
    double[] norm = episode.settings().table(NORM)[0];
    double years = Regression.dot(beat.features(), relation) + relation[AveragedBeat.FEATURES];
    return finish(
        episode,
        beat,
        result.flag(Part.EXTRAPOLATED, years < 21 || years > 86),
        years,
        age -> norm[0] * age + norm[1]);
  }

  /** Age = (48.8 - after-ejection pressure) / 0.62. Any wave but a line's is scaled to the cuff. */
  static Result byPressure(
      Episode episode, Signal signal, Span span, AveragedBeat beat, Result.Builder result) {
    Entry.Cuff cuff = signal == Signal.ABP ? null : Cuffs.current(episode, span.endUs(), result);
    double pulseMmHg =
        cuff == null ? beat.pulseHeight() : cuff.systolicMmHg() - cuff.diastolicMmHg();
    double years = (48.8 - beat.afterEjection() * pulseMmHg) / 0.62;
    boolean extrapolated = years < 22 || years > 46;
    if (extrapolated) {
      result.note("Outside the ages of 22 to 46 that the relation rests on.");
    }
    if (Double.isFinite(pulseMmHg)) {
      result
          .part(Part.AFTER_EJECTION, beat.afterEjection() * pulseMmHg)
          .part(Part.DICROTIC_HEIGHT, beat.dicrotic() * pulseMmHg);
    }
    return finish(episode, beat, result.flag(Part.EXTRAPOLATED, extrapolated), years, age -> age);
  }

  private static Result finish(
      Episode episode,
      AveragedBeat beat,
      Result.Builder result,
      double years,
      DoubleUnaryOperator norm) {
    if (!(years > 0 && years < 120)) {
      throw Absence.notApplicable(
              "This pulse lies so far outside those that the relation rests on that it gives no"
                  + " possible age.")
          .raised();
    }
    if (episode.settings().isSet(Site.AGE)) {
      double age = episode.settings().number(Site.AGE);
      result
          .part(Part.AGE_DIFFERENCE, years - age)
          .part(Part.NORM_DIFFERENCE, years - norm.applyAsDouble(age));
    }
    return result
        .part(Part.AFTER_EJECTION_RATIO, beat.afterEjection())
        .part(Part.DICROTIC_RATIO, beat.dicrotic())
        .part(Part.B_A, beat.ba())
        .part(Part.D_A, beat.da())
        .value(years);
  }
}
