package org.pulsegate.computation.beats;

import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.pulsegate.computation.analysis.Episode;
import org.pulsegate.computation.analysis.Trace;
import org.pulsegate.computation.dsp.Filters;
import org.pulsegate.computation.dsp.Regression;
import org.pulsegate.computation.dsp.Stats;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;

/** Takes small motion out of a PPG, given blue light or an accelerometer that shows it alone. */
final class Motion {
  private static final double LOWEST_RATE_HZ = 20;
  private static final double LAG_S = 0.04;
  private static final int LAGS = 5;

  /** A reference that explains less of the wave than this fits it only by chance. */
  private static final double LEAST_EXPLAINED = 0.05;

  private Motion() {}

  static Optional<Signal> reference(Episode episode, Span span) {
    return Stream.of(Signal.PPG_BLUE, Signal.MOTION)
        .filter(signal -> episode.trace(signal, span).rateHz() >= LOWEST_RATE_HZ)
        .findFirst();
  }

  /** The filter from reference to PPG is fitted anew in each window, which is how it adapts. */
  static Trace cancel(Episode episode, Trace ppg) {
    int length = ppg.values().length;
    Span span = new Span(Span.micros(ppg.timeS(0)), Span.micros(ppg.timeS(length - 0.5)));
    Signal signal = reference(episode, span).orElse(null);
    double[] raw =
        signal == null
            ? new double[] {Double.NaN}
            : episode.trace(signal, span).resampled(ppg.timeS(0), ppg.rateHz(), length);
    if (Stats.count(raw) < length) {
      return ppg;
    }
    double[] motion = Filters.highPass(raw, ppg.rateHz(), 0.2);
    double[] wave = Filters.highPass(ppg.values(), ppg.rateHz(), 0.2);
    double[][] lagged = new double[length][LAGS];
    for (int i = 0; i < length; i++) {
      for (int lag = 0; lag < LAGS; lag++) {
        lagged[i][lag] = Stats.at(motion, i + (lag - (LAGS - 1) / 2.0) * LAG_S * ppg.rateHz());
      }
    }
    double[] filter =
        Regression.leastSquares(
            lagged,
            wave,
            Regression.filled(length, 1),
            Regression.filled(LAGS, 1e-4 * Regression.dot(motion, motion)));
    double[] artefact = Stream.of(lagged).mapToDouble(row -> Regression.dot(row, filter)).toArray();
    if (Regression.dot(artefact, artefact) < LEAST_EXPLAINED * Regression.dot(wave, wave)) {
      return ppg;
    }
    return ppg.with(
        IntStream.range(0, length).mapToDouble(i -> ppg.values()[i] - artefact[i]).toArray());
  }
}
