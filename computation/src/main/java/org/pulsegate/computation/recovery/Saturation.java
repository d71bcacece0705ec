package org.pulsegate.computation.recovery;

import java.util.ArrayList;
import java.util.List;
import org.pulsegate.computation.analysis.Method;
import org.pulsegate.computation.analysis.Setting;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.analysis.Ticks;
import org.pulsegate.computation.dsp.Stats;
import org.pulsegate.computation.recovery.Spectrum.Band;
import org.pulsegate.computation.signal.Absence;
import org.pulsegate.computation.signal.Part;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Span;

/** Recovered once LF and HF power are both near the plateau of their fitted curves. */
final class Saturation implements Criterion {
  static final String ID = "recovery-saturation";
  static final Setting THRESHOLD =
      Setting.number(
          ID + ".threshold",
          0.7,
          0.3,
          0.95,
          "Share of the plateau above which the patient counts as recovered. From EP 1 175 864.");
  private static final Setting PLATEAU_ERROR =
      Setting.number(
          ID + ".plateau-error",
          0.25,
          0.01,
          1,
          "Widest 95% range of the fitted plateau, as a share of it, that allows a verdict. Our"
              + " choice.");
  private static final Setting LEAST_MINUTES =
      Setting.whole(
          ID + ".least-minutes",
          15,
          4,
          240,
          "Fewest spectra, one a minute, that are fitted. Our choice: three windows that share no"
              + " beats.");
  private static final Setting LEAST_MS2 =
      Setting.number(
          ID + ".least-plateau-ms2",
          10,
          0,
          10_000,
          "A plateau below this power counts as suppressed, not recovered. Our choice.");
  private static final Setting LEAST_MMHG2 =
      Setting.number(
          ID + ".least-plateau-mmhg2", 0.2, 0, 1000, "The same for spectra of pressure.");
  private static final Method METHOD =
      new Method(
          ID,
          1,
          "Recovery by the saturation of LF and HF power",
          List.of(
              Spectra.SERIES,
              Spectra.MAX_HOURS,
              THRESHOLD,
              PLATEAU_ERROR,
              LEAST_MINUTES,
              LEAST_MS2,
              LEAST_MMHG2));

  private record Point(double sinceS, Spectrum spectrum) {}

  @Override
  public Method method() {
    return METHOD;
  }

  @Override
  public Result judge(Moment moment, Settings settings, Result.Builder result) {
    Spectrum present = moment.now().spectrum();
    List<Point> points = points(moment);
    if (points.size() < settings.whole(LEAST_MINUTES)) {
      throw Absence.notYet(
              "The recovery curve needs %d minutes of spectra after the end of surgery, and has %d."
                  .formatted(settings.whole(LEAST_MINUTES), points.size()))
          .raised();
    }
    double degree = Double.POSITIVE_INFINITY;
    double timeS = 0;
    for (Band band : List.of(Band.LF, Band.HF)) {
      SaturationFit fit =
          SaturationFit.of(
              Stats.of(points, Point::sinceS),
              Stats.of(points, point -> point.spectrum().power(band)),
              (double) Spectra.WINDOW_S / Ticks.MINUTE_S);
      if (!fit.rises()
          || fit.plateau()
              < settings.number(moment.spectra().ofPressure() ? LEAST_MMHG2 : LEAST_MS2)) {
        throw Absence.notYet(band + " power has not been seen to rise since the end of surgery.")
            .raised();
      }
      if (fit.plateauError() > settings.number(PLATEAU_ERROR)) {
        throw Absence.notYet("The data do not yet pin down the plateau of " + band + " power.")
            .raised();
      }
      double share = present.power(band) / fit.plateau();
      result.part(band == Band.LF ? Part.LF : Part.HF, 100 * share);
      degree = Math.min(degree, share);
      timeS = Math.max(timeS, fit.timeToS(settings.number(THRESHOLD)));
    }
    return result
        .part(Part.TIME_TO_RECOVERY, timeS / 60)
        .flag(Part.RECOVERED, degree > settings.number(THRESHOLD))
        .value(100 * degree);
  }

  /** Pulse intervals carry more HF power than R-R intervals, so one curve takes one source. */
  private static List<Point> points(Moment moment) {
    long stepUs = Ticks.MINUTE_S * Span.SECOND_US;
    long firstEndUs =
        Math.max(moment.spectra().firstUs(), moment.surgeryEndUs())
            + Spectra.WINDOW_S * Span.SECOND_US;
    List<Point> points = new ArrayList<>();
    for (long back = Math.floorDiv(moment.windowEndUs() - firstEndUs, stepUs); back >= 0; back--) {
      long endUs = moment.windowEndUs() - back * stepUs;
      Variability window = moment.spectra().before(endUs, moment.now().source());
      if (window.found() != null && window.source() == moment.now().source()) {
        points.add(
            new Point(
                Span.seconds(endUs - moment.surgeryEndUs()) - Spectra.WINDOW_S / 2.0,
                window.spectrum()));
      }
    }
    return points;
  }
}
