package org.pulsegate.computation.pressure;

import java.util.List;
import org.pulsegate.computation.analysis.Analyzer;
import org.pulsegate.computation.analysis.Episode;
import org.pulsegate.computation.analysis.Memo;
import org.pulsegate.computation.analysis.Method;
import org.pulsegate.computation.analysis.Setting;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.analysis.Site;
import org.pulsegate.computation.analysis.Ticks;
import org.pulsegate.computation.beats.Beats;
import org.pulsegate.computation.beats.Pulse;
import org.pulsegate.computation.dsp.Stats;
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

  private static final double SHAPE_WINDOW_S = 30;

  /** The pulses during a cuff reading. */
  private record Anchor(long pulses, double periodS, double riseS, boolean steady, double delayS) {}

  private final Episode episode;
  private final Beats beats;
  private final Settings settings;
  private final Memo<Anchor> anchors;
  private final Memo<Arrival> arrivals;

  public TrackedPressure(Episode episode, Beats beats) {
    this.episode = episode;
    this.beats = beats;
    settings = episode.settings();
    arrivals = episode.memo(4, span -> new Arrival(beats, span));
    anchors =
        episode.memo(
            2,
            span -> {
              List<Pulse> pulses = beats.ppg(span);
              return new Anchor(
                  Pulse.countClean(pulses),
                  periodS(pulses),
                  riseS(pulses),
                  isSteady(pulses),
                  new Arrival(beats, span).findDelayS());
            });
  }

  @Override
  public List<Result> results(Span tick) {
    return beats.ppgSlots(tick, Ticks.SECONDS).stream()
        .map(
            span ->
                beats
                    .citePpg(
                        episode.result(Quantity.BLOOD_PRESSURE_ESTIMATE, METHOD, span),
                        Span.before(span.endUs(), SHAPE_WINDOW_S))
                    .attempt(result -> estimate(result, span)))
        .toList();
  }

  private Result estimate(Result.Builder result, Span span) {
    Entry.Cuff cuff = Cuffs.current(episode, span.endUs(), result);
    Anchor then = anchors.get(cuff.span());
    if (then.pulses() < Cuffs.CALIBRATION_PULSES) {
      throw Cuffs.noPulses();
    }
    beats.citePpg(result, cuff.span());
    Span window = Span.before(span.endUs(), Ticks.SECONDS);
    List<Pulse> now = beats.ppg(window);
    if (Pulse.countClean(now) < 3) {
      throw Absence.poorSignal("The PPG shows too few clean pulses.").raised();
    }
    double change =
        term(ARRIVAL, 1000 * arrivalChangeS(result, cuff.span(), then.delayS(), window));
    List<Pulse> recent = beats.ppg(Span.before(span.endUs(), SHAPE_WINDOW_S));
    if (then.steady() && isSteady(recent)) {
      change +=
          term(RATE, 100 * Math.log(then.periodS() / periodS(now)))
              + term(RISE, 1000 * (riseS(recent) - then.riseS()));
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

  private double arrivalChangeS(
      Result.Builder result, Span calibration, double delayS, Span window) {
    long reachUs = Span.micros(Arrival.JUMP_REACH_S);
    Span aroundThen =
        new Span(
            calibration.startUs() - reachUs,
            Math.min(window.endUs(), calibration.endUs() + reachUs));
    Span aroundNow = new Span(window.startUs() - reachUs, window.endUs());
    if (!Double.isNaN(delayS)) {
      Arrival.Level then = arrivals.get(aroundThen).level(calibration, delayS);
      Arrival.Level now = arrivals.get(aroundNow).level(window, delayS);
      // Until a whole cycle has been seen, a creeping clock cannot be told from a falling pressure.
      boolean seenEnough =
          then.corrected() || window.endUs() - Math.max(0, aroundThen.startUs()) >= reachUs;
      if (seenEnough && !Double.isNaN(now.arrivalS() - then.arrivalS())) {
        for (Span read : List.of(aroundThen, aroundNow)) {
          beats
              .citePpg(result, read)
              .reading(Signal.ECG, Beats.samplesFor(Arrival.withRunUp(read)));
        }
        return now.arrivalS() - then.arrivalS();
      }
    }
    result.note("No pulse arrival time is available.");
    return 0;
  }

  private double term(Setting coefficient, double change) {
    return settings.number(coefficient)
        * settings.number(LIMIT)
        * Math.tanh(change / settings.number(LIMIT));
  }

  /** In fibrillation, rate and shape say more about the rhythm than the pressure. */
  private static boolean isSteady(List<Pulse> pulses) {
    double[] periodsS = Pulse.measure(pulses, Pulse.Shape::periodS);
    return Stats.spread(periodsS) <= 0.08 * Stats.median(periodsS);
  }

  private static double periodS(List<Pulse> pulses) {
    return Stats.trimmedMean(Pulse.measure(pulses, Pulse.Shape::periodS));
  }

  private static double riseS(List<Pulse> pulses) {
    return Stats.trimmedMean(
        pulses.stream()
            .filter(Pulse::isClean)
            .mapToDouble(pulse -> pulse.timeS() - pulse.upstrokeS())
            .toArray());
  }
}
