package org.pulsegate.computation.analysis;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.pulsegate.computation.dsp.Stats;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Span;

/** A stretch of waveform on an even grid, with NaN where there is no sample. */
public final class Trace {
  private static final int DRIFT_SAMPLES = 2;

  private final double startS;
  private final double rateHz;
  private final double[] values;

  /** Takes ownership of {@code values}. */
  public Trace(double startS, double rateHz, double[] values) {
    this.startS = startS;
    this.rateHz = rateHz;
    this.values = values;
  }

  /** Lays chunks side by side at the rate of the first; one at another rate leaves a gap. */
  static Trace of(List<Chunk> chunks, Span span) {
    List<Chunk> inside =
        chunks.stream()
            .filter(chunk -> !chunk.channel().isSpot())
            .flatMap(chunk -> chunk.within(span).stream())
            .toList();
    if (inside.isEmpty()) {
      return new Trace(span.startS(), 1, new double[] {Double.NaN});
    }
    long startUs = inside.get(0).timeUs(0);
    double rateHz = inside.get(0).channel().rateHz();
    double[] values = new double[(int) (1.01 * span.lengthS() * rateHz) + 2 * DRIFT_SAMPLES];
    Arrays.fill(values, Double.NaN);
    int end = 0;
    long endUs = startUs;
    for (Chunk chunk : inside) {
      if (chunk.channel().rateHz() != rateHz) {
        continue;
      }
      // A small step between two chunks is the agent correcting drift, not a gap.
      long step = Math.round(Span.seconds(chunk.timeUs(0) - endUs) * rateHz);
      int at = Math.abs(step) < DRIFT_SAMPLES ? end : (int) Math.max(0, end + step);
      for (int i = 0; i < chunk.size() && at + i < values.length; i++) {
        values[at + i] = chunk.value(i);
      }
      if (at + chunk.size() > end) {
        end = Math.min(values.length, at + chunk.size());
        endUs = chunk.span().endUs();
      }
    }
    return new Trace(Span.seconds(startUs), rateHz, Arrays.copyOf(values, end));
  }

  public double rateHz() {
    return rateHz;
  }

  /** The samples themselves, not a copy. */
  public double[] values() {
    return values;
  }

  public double timeS(double index) {
    return startS + index / rateHz;
  }

  /** The place of a time among the samples, which may lie between two or outside all. */
  public double index(double timeS) {
    return (timeS - startS) * rateHz;
  }

  /** The same stretch of time with other values. */
  public Trace with(double[] others) {
    return new Trace(startS, rateHz, others);
  }

  /** The values at even steps from a time on, by straight lines; the ends are held. */
  public double[] resampled(double fromS, double newRateHz, int count) {
    double[] even = new double[count];
    Arrays.setAll(even, i -> Stats.at(values, index(fromS + i / newRateHz)));
    return even;
  }

  /** The number of samples in a length of time, at least one. */
  public int samples(double seconds) {
    return (int) Math.max(1, Math.round(seconds * rateHz));
  }

  /** The pieces between gaps and flat lines that are long enough to analyze. */
  public List<Trace> livePieces(double flatS, double shortestS) {
    List<Trace> pieces = new ArrayList<>();
    int start = 0;
    for (int at = 0; at <= values.length; ) {
      int next = at + 1;
      while (next < values.length && values[next] == values[at]) {
        next++;
      }
      if (at == values.length || Double.isNaN(values[at]) || next - at >= samples(flatS)) {
        if (at - start >= samples(shortestS)) {
          pieces.add(new Trace(timeS(start), rateHz, Arrays.copyOfRange(values, start, at)));
        }
        start = next;
      }
      at = next;
    }
    return pieces;
  }
}
