package org.pulsegate.computation.beats;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import org.pulsegate.computation.analysis.Episode;
import org.pulsegate.computation.analysis.Memo;
import org.pulsegate.computation.analysis.Ticks;
import org.pulsegate.computation.analysis.Trace;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;

/**
 * The beats of an episode. Each tick's beats come from a fixed window around it, so they are the
 * same whenever and however the samples arrived.
 */
public final class Beats {
  private static final long RUN_UP_US = 6 * Span.SECOND_US;
  private static final int TICKS_KEPT = 48;
  private static final double SAME_BEAT_S = 0.1;

  private final Memo<List<EcgBeat>> ecg;
  private final Memo<List<Pulse>> ppg;
  private final Memo<List<Pulse>> arterial;

  public Beats(Episode episode) {
    ecg = finder(episode, Signal.ECG, EcgDetector::detect);
    ppg = finder(episode, Signal.PPG, PulseDetector::detect);
    arterial = finder(episode, Signal.ABP, PulseDetector::detect);
  }

  /** The samples that decide the beats of a span. */
  public static Span samplesFor(Span span) {
    return new Span(
        Ticks.span(Ticks.at(span.startUs())).startUs() - RUN_UP_US,
        Ticks.readsUntilUs(Ticks.at(span.endUs() - 1)));
  }

  public List<EcgBeat> ecg(Span span) {
    return join(ecg, span);
  }

  public List<Pulse> ppg(Span span) {
    return join(ppg, span);
  }

  public List<Pulse> arterial(Span span) {
    return join(arterial, span);
  }

  private static <B extends Beat> Memo<List<B>> finder(
      Episode episode, Signal signal, Function<Trace, List<B>> detector) {
    // Two windows can time one beat a hair apart. Both keep it, and join() drops the second.
    return episode.memo(
        TICKS_KEPT,
        tick ->
            detector.apply(episode.trace(signal, samplesFor(tick))).stream()
                .filter(
                    beat ->
                        beat.timeS() >= tick.startS() - SAME_BEAT_S && beat.timeS() < tick.endS())
                .toList());
  }

  private static <B extends Beat> List<B> join(Memo<List<B>> memo, Span span) {
    List<B> beats = new ArrayList<>();
    double lastS = Double.NEGATIVE_INFINITY;
    for (long tick = Math.max(0, Ticks.at(span.startUs()));
        tick <= Ticks.at(span.endUs() - 1);
        tick++) {
      for (B beat : memo.get(Ticks.span(tick))) {
        if (span.contains(beat.timeS()) && beat.timeS() - lastS > SAME_BEAT_S) {
          beats.add(beat);
          lastS = beat.timeS();
        }
      }
    }
    return beats;
  }
}
