package org.pulsegate.computation.pressure;

import java.util.List;
import org.pulsegate.computation.analysis.Episode;
import org.pulsegate.computation.analysis.Setting;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.signal.Absence;
import org.pulsegate.computation.signal.Entry;
import org.pulsegate.computation.signal.NoGrounds;
import org.pulsegate.computation.signal.Part;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Span;

/** What every method that leans on a cuff reading shares. */
public final class Cuffs {
  public static final Setting MAX_AGE_MIN =
      Setting.whole(
          "cuff.max-age-min",
          240,
          1,
          1440,
          "Minutes for which a cuff reading, or another reference pressure, is used. Our choice:"
              + " the usual interval between ward observations.");

  /** The clean pulses that the 30 s of a reading must hold. */
  static final int CALIBRATION_PULSES = 6;

  static final Absence SENSOR_CHANGED =
      Absence.needs(
          "No calibration: the pulse sensor has changed since the last cuff reading. Take a cuff"
              + " reading.");

  private Cuffs() {}

  /** The newest reading by a time, cited in the result. An older one is known to be out of date. */
  public static Entry.Cuff current(Episode episode, long nowUs, Result.Builder result) {
    List<Entry.Cuff> cuffs = episode.cuffs(nowUs);
    if (cuffs.isEmpty()) {
      throw Absence.needs("No calibration: no cuff reading has been given.").raised();
    }
    Entry.Cuff cuff = cuffs.get(cuffs.size() - 1);
    result.using(cuff);
    checkAge(episode.settings(), cuff.timeUs(), nowUs);
    return cuff;
  }

  static void checkAge(Settings settings, long thenUs, long nowUs) {
    if (Span.seconds(nowUs - thenUs) > 60 * settings.number(MAX_AGE_MIN)) {
      throw Absence.needs(
              "The last calibration is more than " + settings.whole(MAX_AGE_MIN) + " minutes old.")
          .raised();
    }
  }

  static NoGrounds noPulses() {
    return Absence.needs(
            "No calibration: there were too few clean pulses in the 30 s before the last cuff"
                + " reading.")
        .raised();
  }

  /** Ends an estimate. Only the physically impossible is refused: shock and crisis must show. */
  static Result panel(Result.Builder result, double systolic, double diastolic) {
    return panel(result, systolic, diastolic, diastolic + (systolic - diastolic) / 3);
  }

  static Result panel(Result.Builder result, double systolic, double diastolic, double mean) {
    if (!(diastolic > 0 && systolic > diastolic && systolic <= 400)) {
      throw Absence.needs(
              "The pulse has changed too much since the calibration to give a possible pressure.")
          .raised();
    }
    return result
        .part(Part.SYSTOLIC, systolic)
        .part(Part.DIASTOLIC, diastolic)
        .part(Part.MEAN, mean)
        .panel();
  }
}
