package org.pulsegate.computation.pressure;

import java.util.List;
import org.pulsegate.computation.analysis.Analyzer;
import org.pulsegate.computation.analysis.Episode;
import org.pulsegate.computation.analysis.Method;
import org.pulsegate.computation.beats.Beats;
import org.pulsegate.computation.beats.Pulse;
import org.pulsegate.computation.dsp.Stats;
import org.pulsegate.computation.signal.Absence;
import org.pulsegate.computation.signal.Part;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;

/** Systolic, diastolic and mean pressure from an arterial line, averaged over a tick's beats. */
public final class ArterialPressure implements Analyzer {
  public static final Method METHOD =
      new Method("bp-arterial", 1, "Blood pressure from an arterial line", List.of());

  private static final double HIGHEST_MMHG = 350;
  private static final double LEAST_PULSE_MMHG = 3;

  private final Episode episode;
  private final Beats beats;

  public ArterialPressure(Episode episode, Beats beats) {
    this.episode = episode;
    this.beats = beats;
  }

  @Override
  public List<Result> results(Span tick) {
    return episode.covered(Signal.ABP, tick).map(this::measure).stream().toList();
  }

  private Result measure(Span span) {
    Result.Builder result =
        episode
            .result(Quantity.BLOOD_PRESSURE, METHOD, span)
            .reading(Signal.ABP, Beats.samplesFor(span));
    List<Pulse> pulses =
        beats.arterial(span).stream().filter(ArterialPressure::isPossible).toList();
    double[] periodsS = Pulse.measure(pulses, Pulse.Shape::periodS);
    double measuredS = Stats.sum(periodsS);
    if (periodsS.length < 2 || measuredS < 0.4 * span.lengthS()) {
      return result.absent(
          Absence.poorSignal(
              "The arterial line shows too few clean beats: it is flat, being flushed or zeroed,"
                  + " clipped or noisy."));
    }
    return result
        .part(Part.SYSTOLIC, Stats.mean(Pulse.measure(pulses, Pulse.Shape::highest)))
        .part(Part.DIASTOLIC, Stats.mean(Pulse.measure(pulses, Pulse.Shape::lowest)))
        .part(
            Part.MEAN,
            Stats.sum(Pulse.measure(pulses, shape -> shape.mean() * shape.periodS())) / measuredS)
        .panel();
  }

  /** Only the physically impossible is left out: shock and crisis must show. */
  private static boolean isPossible(Pulse pulse) {
    Pulse.Shape shape = pulse.shape();
    return shape != null
        && shape.lowest() > 0
        && shape.highest() < HIGHEST_MMHG
        && shape.highest() - shape.lowest() >= LEAST_PULSE_MMHG;
  }
}
