package org.pulsegate.computation.beats;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import org.pulsegate.computation.analysis.Analyzer;
import org.pulsegate.computation.analysis.Episode;
import org.pulsegate.computation.analysis.Method;
import org.pulsegate.computation.analysis.Setting;
import org.pulsegate.computation.analysis.Ticks;
import org.pulsegate.computation.dsp.Stats;
import org.pulsegate.computation.signal.Absence;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;

/** Heart rate, pulse rate and SpO2, each as one summary per slot. */
public final class VitalSigns implements Analyzer {
  public static final Setting SUMMARY_S =
      Setting.whole(
          "summary-s",
          60,
          1,
          300,
          "Seconds that one heart rate, pulse rate or SpO2 Observation sums up. A minute is the"
              + " usual charting grain.");

  public static final Method DEVICE_MEAN =
      new Method("device-mean", 1, "Mean of the device's own readings", List.of(SUMMARY_S));
  public static final Method ECG_RATE =
      new Method("ecg-rate", 1, "Rate of the R waves of the ECG", List.of(SUMMARY_S));
  public static final Method PPG_RATE =
      new Method("ppg-rate", 1, "Rate of the pulses of the PPG", List.of(SUMMARY_S));

  private static final double SHORTEST_COUNT_S = 10;
  private static final double FEWEST_READING_S = 5;

  private final Episode episode;
  private final Beats beats;
  private final int slotS;

  public VitalSigns(Episode episode, Beats beats) {
    this.episode = episode;
    this.beats = beats;
    slotS = episode.settings().whole(SUMMARY_S);
  }

  @Override
  public List<Result> results(Span tick) {
    List<Result> results = new ArrayList<>();
    for (Span slot : Ticks.slots(tick, slotS)) {
      episode
          .covered(Signal.ECG, slot)
          .map(span -> rate(Quantity.HEART_RATE, ECG_RATE, Signal.ECG, span, beats::ecg))
          .ifPresent(results::add);
      episode
          .covered(Signal.PULSE_RATE, slot)
          .filter(span -> episode.settings().uses(DEVICE_MEAN))
          .map(span -> mean(Quantity.PULSE_RATE, Signal.PULSE_RATE, span))
          .or(
              () ->
                  episode
                      .covered(beats.pleth(slot), slot)
                      .map(
                          span ->
                              rate(
                                  Quantity.PULSE_RATE,
                                  PPG_RATE,
                                  beats.pleth(slot),
                                  span,
                                  beats::ppg)))
          .ifPresent(results::add);
      episode
          .covered(Signal.SPO2, slot)
          .map(span -> mean(Quantity.SPO2, Signal.SPO2, span))
          .ifPresent(results::add);
    }
    return results;
  }

  @Override
  public long afterglowUs() {
    return slotS * Span.SECOND_US;
  }

  private Result mean(Quantity quantity, Signal signal, Span span) {
    Result.Builder result = episode.result(quantity, DEVICE_MEAN, span).reading(signal, span);
    double[] values = episode.perSecond(signal, span);
    int seconds = Stats.count(values);
    if (seconds < Math.min(FEWEST_READING_S, values.length / 2.0)) {
      return result.absent(
          Absence.poorSignal(
              "The device gave no reading in the possible range: the sensor is off, its signal is"
                  + " poor, or the unit is wrong."));
    }
    if (seconds < values.length / 2.0) {
      result.note("The device gave a reading for only " + seconds + " s of this period.");
    }
    return result.value(Stats.mean(values));
  }

  private Result rate(
      Quantity quantity,
      Method method,
      Signal signal,
      Span span,
      Function<Span, List<? extends Beat>> finder) {
    Span counted =
        span.hull(
            new Span(Math.max(0, span.endUs() - Span.micros(SHORTEST_COUNT_S)), span.endUs()));
    Result.Builder result =
        episode.result(quantity, method, span).reading(signal, Beats.samplesFor(counted));
    double[] intervalsS = Stats.of(finder.apply(counted), Beat::intervalS);
    if (Stats.count(intervalsS) < 3 || Stats.sum(intervalsS) < counted.lengthS() / 2) {
      return result.absent(
          Absence.poorSignal(
              "Beats were found in less than half of this period: the signal is absent, flat, noisy"
                  + " or sampled too slowly."));
    }
    return result.value(60 / Stats.mean(intervalsS));
  }
}
