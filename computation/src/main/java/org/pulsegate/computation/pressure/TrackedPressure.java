package org.pulsegate.computation.pressure;

import java.util.List;
import org.pulsegate.computation.analysis.Analyzer;
import org.pulsegate.computation.analysis.Episode;
import org.pulsegate.computation.analysis.Memo;
import org.pulsegate.computation.analysis.Method;
import org.pulsegate.computation.analysis.Setting;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.beats.Beats;
import org.pulsegate.computation.beats.Pulse;
import org.pulsegate.computation.signal.Absence;
import org.pulsegate.computation.signal.Entry;
import org.pulsegate.computation.signal.Part;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;

/** Pressure between cuff readings: the last one, moved by the change in pulse timing and shape. */
public final class TrackedPressure implements Analyzer {
  private static final String ID = "bp-tracking";
  private static final Setting MAX_AGE_MIN =
      Setting.whole(
          ID + ".max-age-min",
          240,
          1,
          1440,
          "Minutes after a cuff reading for which an estimate is given. Our choice: the usual"
              + " interval between ward observations.");
  private static final Setting WINDOW_S =
      Setting.whole(
          ID + ".window-s", 20, 10, 120, "Seconds of pulses behind each estimate. Our choice.");
  private static final Setting ARRIVAL =
      Setting.number(
          ID + ".arrival-mmhg-per-ms",
          -0.3,
          -5,
          0,
          "Systolic change per millisecond of later pulse arrival.");
  private static final Setting RATE =
      Setting.number(
          ID + ".rate-mmhg-per-percent",
          0.2,
          -5,
          5,
          "Systolic change per percent of faster pulse.");
  private static final Setting WIDTH =
      Setting.number(
          ID + ".width-mmhg-per-percent",
          0.2,
          -5,
          5,
          "Systolic change per percent of wider pulse.");
  private static final Setting DIASTOLIC =
      Setting.number(
          ID + ".diastolic-share", 0.5, 0, 1, "Diastolic change as a share of the systolic.");
  private static final Setting CUFF_ERROR =
      Setting.number(
          ID + ".cuff-error-mmhg", 5, 0, 50, "Standard uncertainty just after a cuff reading.");
  private static final Setting DRIFT =
      Setting.number(
          ID + ".drift-mmhg-per-root-min",
          2.5,
          0,
          50,
          "Growth of the uncertainty with the square root of the reading's age.");

  /** Recorded with each estimate, so that the codes of a published one never change. */
  public static final Setting AS_VITAL_SIGN =
      Setting.toggle(
          ID + ".as-vital-sign",
          false,
          "Adds the standard blood pressure codes to the estimate, so that an EHR charts it as a"
              + " measurement.");

  public static final Method METHOD =
      new Method(
          ID,
          1,
          "Blood pressure followed from a cuff reading",
          List.of(
              MAX_AGE_MIN,
              WINDOW_S,
              ARRIVAL,
              RATE,
              WIDTH,
              DIASTOLIC,
              CUFF_ERROR,
              DRIFT,
              AS_VITAL_SIGN));

  private static final int CALIBRATION_PULSES = 6;

  private final Episode episode;
  private final Beats beats;
  private final Settings settings;
  private final Memo<PulseTiming> calibrations;

  public TrackedPressure(Episode episode, Beats beats) {
    this.episode = episode;
    this.beats = beats;
    settings = episode.settings();
    calibrations = episode.memo(4, window -> PulseTiming.atCalibration(beats, window));
  }

  @Override
  public List<Result> results(Span tick) {
    return episode.covered(Signal.PPG, tick).map(this::estimate).stream().toList();
  }

  private Result estimate(Span span) {
    Span window = Span.before(span.endUs(), settings.number(WINDOW_S));
    Result.Builder result =
        episode
            .result(Quantity.BLOOD_PRESSURE_ESTIMATE, METHOD, span)
            .reading(Signal.PPG, Beats.samplesFor(window));
    List<Entry.Cuff> cuffs = episode.cuffs(span.endUs());
    if (cuffs.isEmpty()) {
      return result.absent(Absence.needs("No calibration: no cuff reading has been given."));
    }
    // Only the newest reading counts. An older one is known to be out of date.
    Entry.Cuff cuff = cuffs.get(cuffs.size() - 1);
    result.using(cuff);
    double ageMin = Span.seconds(span.endUs() - cuff.timeUs()) / 60;
    if (ageMin > settings.number(MAX_AGE_MIN)) {
      return result.absent(
          Absence.needs(
              "The last cuff reading is more than "
                  + settings.whole(MAX_AGE_MIN)
                  + " minutes old."));
    }
    PulseTiming then = calibrations.get(cuff.span());
    if (then.pulses() < CALIBRATION_PULSES) {
      return result.absent(
          Absence.needs(
              "No calibration: the PPG had too few clean pulses in the 30 s before the last cuff"
                  + " reading."));
    }
    result.reading(Signal.PPG, Beats.samplesFor(cuff.span()));
    PulseTiming now = then.follow(beats, window);
    if (now.pulses() < 3 || beats.ppg(span).stream().noneMatch(Pulse::isClean)) {
      return result.absent(Absence.poorSignal("The PPG shows too few clean pulses."));
    }
    double change =
        settings.number(RATE) * 100 * Math.log(then.intervalS() / now.intervalS())
            + settings.number(WIDTH) * 100 * Math.log(now.width() / then.width());
    if (Double.isNaN(now.arrivalS())) {
      result.note(
          "No pulse arrival time is available; the estimate follows pulse rate and shape alone.");
    } else {
      change += settings.number(ARRIVAL) * 1000 * (now.arrivalS() - then.arrivalS());
      result
          .reading(Signal.ECG, Beats.samplesFor(PulseTiming.withRunUp(window)))
          .reading(Signal.ECG, Beats.samplesFor(PulseTiming.withRunUp(cuff.span())));
    }
    double systolic = cuff.systolicMmHg() + change;
    double diastolic = cuff.diastolicMmHg() + settings.number(DIASTOLIC) * change;
    if (!(diastolic > 0 && systolic > diastolic)) {
      return result.absent(
          Absence.needs(
              "The pulse has changed too much since the last cuff reading; take another."));
    }
    return result
        .part(Part.SYSTOLIC, systolic)
        .part(Part.DIASTOLIC, diastolic)
        .part(Part.MEAN, diastolic + (systolic - diastolic) / 3)
        .part(
            Part.UNCERTAINTY,
            Math.hypot(settings.number(CUFF_ERROR), settings.number(DRIFT) * Math.sqrt(ageMin)))
        .panel();
  }
}
