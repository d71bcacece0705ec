package org.pulsegate.computation.pressure;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.pulsegate.computation.analysis.Episode;
import org.pulsegate.computation.analysis.Memo;
import org.pulsegate.computation.analysis.Ticks;
import org.pulsegate.computation.beats.Beats;
import org.pulsegate.computation.beats.Pulse;
import org.pulsegate.computation.beats.Reanchoring;
import org.pulsegate.computation.dsp.Stats;
import org.pulsegate.computation.signal.Absence;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;

/** How one sensor's pulse has changed in timing and shape since a cuff reading. */
final class PulseChanges {
  static final double SHAPE_WINDOW_S = 30;

  /**
   * What has changed.
   *
   * @param arrivalS how much later the pulse arrives; 0 if that is not known
   * @param riseS how much longer it takes from the steepest rise to the peak
   * @param steady whether the rhythm was regular in every window that was compared
   */
  record Change(
      double arrivalS, double riseS, double thenPeriodS, double nowPeriodS, boolean steady) {
    /**
     * The rate is the patient's, whatever the sensor. Of the rest, only each sensor's changes add
     * up.
     */
    Change followedBy(Change next) {
      return new Change(
          arrivalS + next.arrivalS,
          riseS + next.riseS,
          thenPeriodS,
          next.nowPeriodS,
          steady && next.steady);
    }
  }

  /** The pulses of a window that later ones are compared with. */
  private record Reference(
      long pulses,
      double periodS,
      double riseS,
      boolean steady,
      double delayS,
      boolean ecgElsewhere) {}

  private final Episode episode;
  private final Beats beats;
  private final Memo<Reference> references;
  private final Memo<Arrival> arrivals;
  private final Map<Beats, PulseChanges> ofEarlier = new HashMap<>();

  PulseChanges(Beats beats) {
    this.beats = beats;
    episode = beats.episode();
    arrivals = episode.memo(4, span -> new Arrival(beats, span));
    references = episode.memo(4, this::reference);
  }

  /** From the 30 s of a cuff reading to a time, through any changes of sensor. */
  Change since(Span calibration, long nowUs, Result.Builder result) {
    if (references.get(calibration).pulses() >= Cuffs.CALIBRATION_PULSES) {
      return measured(calibration, nowUs, result);
    }
    Reanchoring.Anchor anchor =
        beats
            .reanchoring()
            .anchor(calibration, nowUs, Cuffs.SENSOR_CHANGED, result)
            .orElseThrow(Cuffs::noPulses);
    anchor.earlier().citePpg(result, anchor.before());
    return ofEarlier
        .computeIfAbsent(anchor.earlier(), PulseChanges::new)
        .since(calibration, anchor.before().endUs(), result)
        .followedBy(measured(anchor.after(), nowUs, result));
  }

  private Change measured(Span calibration, long nowUs, Result.Builder result) {
    Reference then = references.get(calibration);
    beats.citePpg(result, calibration);
    Span window = Span.before(nowUs, Ticks.SECONDS);
    List<Pulse> now = beats.ppg(window);
    if (Pulse.countClean(now) < 3) {
      throw Absence.poorSignal("The PPG shows too few clean pulses.").raised();
    }
    double arrivalS = arrivalChangeS(result, calibration, then, window);
    List<Pulse> recent = beats.ppg(Span.before(nowUs, SHAPE_WINDOW_S));
    return new Change(
        arrivalS,
        riseS(recent) - then.riseS(),
        then.periodS(),
        periodS(now),
        then.steady() && isSteady(recent));
  }

  private Reference reference(Span span) {
    List<Pulse> pulses = beats.ppg(span);
    boolean ecgElsewhere =
        episode
            .sources()
            .ofPatient()
            .filter(
                patient ->
                    episode.covered(Signal.ECG, span).isEmpty()
                        && patient.covered(Signal.ECG, span).isPresent())
            .isPresent();
    return new Reference(
        Pulse.countClean(pulses),
        periodS(pulses),
        riseS(pulses),
        isSteady(pulses),
        new Arrival(beats, span).findDelayS(),
        ecgElsewhere);
  }

  private double arrivalChangeS(
      Result.Builder result, Span calibration, Reference reference, Span window) {
    long reachUs = Span.micros(Arrival.JUMP_REACH_S);
    Span aroundThen =
        new Span(
            calibration.startUs() - reachUs,
            Math.min(window.endUs(), calibration.endUs() + reachUs));
    Span aroundNow = new Span(window.startUs() - reachUs, window.endUs());
    if (!Double.isNaN(reference.delayS())) {
      Arrival.Level then = arrivals.get(aroundThen).level(calibration, reference.delayS());
      Arrival.Level now = arrivals.get(aroundNow).level(window, reference.delayS());
      // Until a whole cycle has been seen, a creeping clock cannot be told from a falling pressure.
      boolean seenEnough =
          then.corrected()
              || window.endUs() - Math.max(episode.sources().firstUs(), aroundThen.startUs())
                  >= reachUs;
      if (seenEnough && !Double.isNaN(now.arrivalS() - then.arrivalS())) {
        for (Span read : List.of(aroundThen, aroundNow)) {
          beats
              .citePpg(result, read)
              .reading(
                  episode.sources().inputs(Signal.ECG, Beats.samplesFor(Arrival.withRunUp(read))));
        }
        return now.arrivalS() - then.arrivalS();
      }
    }
    result.note(
        reference.ecgElsewhere()
            ? TrackedPressure.TWO_CLOCKS
            : "No pulse arrival time is available.");
    return 0;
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
