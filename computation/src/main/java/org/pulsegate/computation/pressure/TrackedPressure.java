package org.pulsegate.computation.pressure;

import java.util.List;
import org.pulsegate.computation.analysis.Analyzer;
import org.pulsegate.computation.analysis.Episode;
import org.pulsegate.computation.analysis.Method;
import org.pulsegate.computation.analysis.Setting;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.analysis.Site;
import org.pulsegate.computation.analysis.Ticks;
import org.pulsegate.computation.beats.Beats;
import org.pulsegate.computation.signal.Entry;
import org.pulsegate.computation.signal.Part;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Span;

/** Pressure between cuff readings: the last one, moved by the change in pulse timing and shape. */
public final class TrackedPressure implements Analyzer {
  private static final String ID = "bp-tracking";
  private static final String FITTED = " Fitted by `calibrate bp-tracking`.";

  public static final Setting ARRIVAL =
      Setting.number(
          ID + ".arrival-mmhg-per-ms",
          -0.38,
          -5,
          5,
          "Systolic change per millisecond of later pulse arrival." + FITTED);
  public static final Setting RISE =
      Setting.number(
          ID + ".rise-mmhg-per-ms",
          0.54,
          -5,
          5,
          "Systolic change per millisecond longer from the steepest rise to the peak." + FITTED);
  public static final Setting RATE =
      Setting.number(
          ID + ".rate-mmhg-per-percent",
          0.29,
          -5,
          5,
          "Systolic change per percent of faster pulse." + FITTED);
  public static final Setting DIASTOLIC =
      Setting.number(
          ID + ".diastolic-share",
          0.44,
          0,
          1,
          "Diastolic change as a share of the systolic." + FITTED);
  private static final Setting LIMIT =
      Setting.number(
          ID + ".limit",
          25,
          1,
          500,
          "Each change, in its own unit, levels off at this size, since large ones are often"
              + " artefact. Our choice.");
  private static final Setting CUFF_ERROR =
      Setting.number(
          ID + ".cuff-error-mmhg",
          5,
          0,
          50,
          "Standard uncertainty just after a cuff reading. Our choice.");
  private static final Setting DRIFT =
      Setting.number(
          ID + ".drift-mmhg-per-root-min",
          2.5,
          0,
          50,
          "Growth of the uncertainty with the square root of the reading's age. Our choice;"
              + " docs/accuracy.md shows how often it holds.");

  public static final Method METHOD =
      new Method(
          ID,
          1,
          "Blood pressure followed from a cuff reading",
          List.of(
              Cuffs.MAX_AGE_MIN,
              ARRIVAL,
              RISE,
              RATE,
              DIASTOLIC,
              LIMIT,
              CUFF_ERROR,
              DRIFT,
              Site.AS_VITAL_SIGNS));

  /** The note of an estimate whose ECG and pulse wave come from two devices. */
  public static final String TWO_CLOCKS =
      "No pulse arrival time is used: the ECG is on another device, whose clock is not aligned to"
          + " milliseconds.";

  private final Episode episode;
  private final Beats beats;
  private final Settings settings;
  private final PulseChanges changes;

  public TrackedPressure(Episode episode, Beats beats) {
    this.episode = episode;
    this.beats = beats;
    settings = episode.settings();
    changes = new PulseChanges(beats);
  }

  @Override
  public List<Result> results(Span tick) {
    return beats.ppgSlots(tick, Ticks.SECONDS).stream()
        .map(
            span ->
                beats
                    .citePpg(
                        episode.result(Quantity.BLOOD_PRESSURE_ESTIMATE, METHOD, span),
                        Span.before(span.endUs(), PulseChanges.SHAPE_WINDOW_S))
                    .attempt(result -> estimate(result, span)))
        .toList();
  }

  private Result estimate(Result.Builder result, Span span) {
    Entry.Cuff cuff = Cuffs.current(episode, span.endUs(), result);
    PulseChanges.Change since = changes.since(cuff.span(), span.endUs(), result);
    double change = term(ARRIVAL, 1000 * since.arrivalS());
    if (since.steady()) {
      change +=
          term(RATE, 100 * Math.log(since.thenPeriodS() / since.nowPeriodS()))
              + term(RISE, 1000 * since.riseS());
    } else {
      result.note("The pulse is irregular, so its rate and shape are not used.");
    }
    double ageMin = Span.seconds(span.endUs() - cuff.timeUs()) / 60;
    result.part(
        Part.UNCERTAINTY,
        Math.hypot(settings.number(CUFF_ERROR), settings.number(DRIFT) * Math.sqrt(ageMin)));
    return Cuffs.panel(
        result,
        cuff.systolicMmHg() + change,
        cuff.diastolicMmHg() + settings.number(DIASTOLIC) * change);
  }

  private double term(Setting coefficient, double change) {
    return settings.number(coefficient)
        * settings.number(LIMIT)
        * Math.tanh(change / settings.number(LIMIT));
  }
}
