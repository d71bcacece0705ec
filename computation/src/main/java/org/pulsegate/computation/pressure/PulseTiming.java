package org.pulsegate.computation.pressure;

import java.util.List;
import java.util.stream.IntStream;
import org.pulsegate.computation.beats.Beat;
import org.pulsegate.computation.beats.Beats;
import org.pulsegate.computation.beats.Pulse;
import org.pulsegate.computation.dsp.Stats;
import org.pulsegate.computation.signal.Span;

/**
 * What the pulses of a window say about pressure.
 *
 * @param pulses how many were clean
 * @param arrivalS from the R wave to the steepest upstroke; NaN without a usable ECG
 * @param intervalS between pulses
 * @param width the share of its period that a pulse spends above half its height
 */
record PulseTiming(int pulses, double arrivalS, double intervalS, double width) {
  /** Monitors delay the PPG by over a second, so the R wave can lie several beats back. */
  private static final double LONGEST_ARRIVAL_S = 1.5;

  private static final double SHORTEST_ARRIVAL_S = 0.08;

  /** Arrival times that scatter more than this belong to no R wave in particular. */
  private static final double WIDEST_SPREAD_S = 0.02;

  /** Measures a window with no arrival time known: the true one is that which varies least. */
  static PulseTiming atCalibration(Beats beats, Span window) {
    List<Pulse> pulses = clean(beats, window);
    double[] rWavesS = rWavesS(beats, window);
    double best = Double.NaN;
    double leastSpread = WIDEST_SPREAD_S;
    double intervalS = Stats.median(Stats.of(pulses, Pulse::intervalS));
    double[] trials =
        IntStream.rangeClosed(0, 28).mapToDouble(i -> SHORTEST_ARRIVAL_S + 0.05 * i).toArray();
    for (double trialS : trials) {
      double[] arrivals =
          arrivals(
              pulses,
              rWavesS,
              Stats.median(arrivals(pulses, rWavesS, trialS, intervalS)),
              intervalS);
      double spread = Stats.spread(arrivals);
      // A steady rhythm fits every R wave alike; the nearest then wins.
      if (Stats.count(arrivals) > pulses.size() / 2
          && Stats.median(arrivals) >= SHORTEST_ARRIVAL_S
          && spread < 0.8 * leastSpread) {
        leastSpread = spread;
        best = Stats.median(arrivals);
      }
    }
    return of(pulses, best);
  }

  /** Measures a window, pairing each pulse with the R wave that the calibration paired it with. */
  PulseTiming follow(Beats beats, Span window) {
    List<Pulse> now = clean(beats, window);
    double[] arrivals =
        arrivals(
            now, rWavesS(beats, window), arrivalS, Stats.median(Stats.of(now, Pulse::intervalS)));
    boolean usable =
        Stats.count(arrivals) > now.size() / 2 && Stats.spread(arrivals) < WIDEST_SPREAD_S;
    return of(now, usable ? Stats.median(arrivals) : Double.NaN);
  }

  private static PulseTiming of(List<Pulse> pulses, double arrivalS) {
    return new PulseTiming(
        pulses.size(),
        arrivalS,
        Stats.median(Pulse.measure(pulses, Pulse.Shape::periodS)),
        Stats.median(Pulse.measure(pulses, shape -> shape.widthS() / shape.periodS())));
  }

  /** The span whose R waves can belong to the pulses of a window. */
  static Span withRunUp(Span window) {
    return new Span(window.startUs() - Span.micros(LONGEST_ARRIVAL_S + 0.5), window.endUs());
  }

  private static List<Pulse> clean(Beats beats, Span window) {
    return beats.ppg(window).stream().filter(Pulse::isClean).toList();
  }

  private static double[] rWavesS(Beats beats, Span window) {
    return beats.ecg(withRunUp(window)).stream()
        .filter(Beat::isClean)
        .mapToDouble(Beat::timeS)
        .toArray();
  }

  /** For each pulse, the delay from the R wave nearest the expected one; NaN if none is near. */
  private static double[] arrivals(
      List<Pulse> pulses, double[] rWavesS, double expectedS, double intervalS) {
    return Stats.of(
        pulses,
        pulse -> {
          for (double timeS : rWavesS) {
            if (Math.abs(pulse.upstrokeS() - timeS - expectedS)
                < Math.min(0.15, 0.35 * intervalS)) {
              return pulse.upstrokeS() - timeS;
            }
          }
          return Double.NaN;
        });
  }
}
