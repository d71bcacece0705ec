package org.pulsegate.computation.pressure;

import java.util.ArrayList;
import java.util.List;
import org.pulsegate.computation.analysis.Analyzer;
import org.pulsegate.computation.analysis.Episode;
import org.pulsegate.computation.analysis.Memo;
import org.pulsegate.computation.analysis.Method;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.analysis.Ticks;
import org.pulsegate.computation.beats.Beats;
import org.pulsegate.computation.dsp.Stats;
import org.pulsegate.computation.signal.Absence;
import org.pulsegate.computation.signal.Part;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;

/** Flow in one artery each minute: by the pulse's amplitude, its delay, or a measured pressure. */
public final class BloodFlow implements Analyzer {
  public static final Method FROM_PRESSURE =
      new Method(
              "flow-pressure",
              1,
              "Blood flow from the arterial pressure",
              List.of(Cuffs.MAX_AGE_MIN, AreaTables.DIAMETER_MM, Flow.VELOCITY))
          .optional();

  private final Episode episode;
  private final Beats beats;
  private final Settings settings;
  private final Flow flow;
  private final Memo<ArterialPressure.Levels> line;

  public BloodFlow(Episode episode, Beats beats) {
    this.episode = episode;
    this.beats = beats;
    settings = episode.settings();
    flow = new Flow(episode, beats);
    line = episode.memo(24, span -> ArterialPressure.line(beats, span));
  }

  @Override
  public List<Result> results(Span tick) {
    List<Result> results = new ArrayList<>();
    for (Span span : beats.ppgSlots(tick, Ticks.MINUTE_S)) {
      results.add(
          start(Quantity.BLOOD_FLOW, FlowPressure.FLOW, span)
              .attempt(
                  result ->
                      finish(
                          result,
                          flow.velocityMPerS(flow.reference(span.endUs(), result), span, result))));
      results.add(
          start(Quantity.BLOOD_FLOW, FlowPressure.PHASE, span)
              .attempt(result -> finish(result, Stats.mean(flow.measuredMPerS(span, result)))));
      if (episode.covered(Signal.PPG_3, span).isPresent()) {
        results.add(
            start(Quantity.FLOW_DROP, FlowPressure.PHASE, span)
                .attempt(result -> drop(result, span)));
      }
    }
    for (Span span : episode.slots(Signal.ABP, tick, Ticks.MINUTE_S)) {
      results.add(
          episode
              .result(Quantity.BLOOD_FLOW, FROM_PRESSURE, span)
              .reading(Signal.ABP, Beats.samplesFor(span))
              .attempt(result -> fromPressure(result, span)));
    }
    return results;
  }

  private Result.Builder start(Quantity quantity, Method method, Span span) {
    return beats.citePpg(episode.result(quantity, method, span), span);
  }

  private Result finish(Result.Builder result, double velocityMPerS) {
    return result
        .part(Part.VELOCITY, velocityMPerS)
        .value(Flow.millilitresPerMinute(velocityMPerS, settings.number(AreaTables.DIAMETER_MM)));
  }

  private Result drop(Result.Builder result, Span span) {
    double[] velocities = flow.measuredMPerS(span, result);
    double firstMm = settings.number(AreaTables.DIAMETER_MM);
    double secondMm =
        settings.isSet(FlowPressure.SECOND_DIAMETER_MM)
            ? settings.number(FlowPressure.SECOND_DIAMETER_MM)
            : firstMm;
    double percent =
        100
            * (1
                - Flow.millilitresPerMinute(velocities[1], secondMm)
                    / Flow.millilitresPerMinute(velocities[0], firstMm));
    return result
        .flag(Part.NARROWED, percent >= settings.number(FlowPressure.NARROWED_PERCENT))
        .value(percent);
  }

  /** Bernoulli's equation solved for V, from the first steady half minute of the line. */
  private Result fromPressure(Result.Builder result, Span span) {
    Span first =
        Flow.openingWindows(span.endUs())
            .filter(window -> line.get(window).measuredS() > 0.8 * window.lengthS())
            .findFirst()
            .orElseThrow(
                () ->
                    Absence.needs("No reference: the line had no 30 s of clean beats at the start.")
                        .raised());
    Cuffs.checkAge(settings, first.endUs(), span.endUs());
    result.reading(Signal.ABP, Beats.samplesFor(first));
    double risePa =
        (line.get(span).filling(span).mean() - line.get(first).mean()) * ArmLevel.PA_PER_MMHG;
    double square =
        Math.pow(settings.number(Flow.VELOCITY), 2) - 2 * risePa / ArmLevel.BLOOD_KG_PER_M3;
    if (square < 0) {
      throw Absence.notApplicable(
              "The pressure has risen by more than any velocity can account for.")
          .raised();
    }
    return finish(result, Math.sqrt(square));
  }
}
