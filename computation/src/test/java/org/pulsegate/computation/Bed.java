package org.pulsegate.computation;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Instant;
import java.time.OffsetDateTime;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.DoubleUnaryOperator;
import org.pulsegate.computation.analysis.Archive;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.signal.Channel;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Entry;
import org.pulsegate.computation.signal.Event;
import org.pulsegate.computation.signal.Part;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.SampleSource;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;

/** Constructed signals in memory, and the results derived from them. */
public final class Bed implements SampleSource {
  private static final double GAIN = 10_000;

  private final List<Chunk> chunks = new ArrayList<>();
  private final List<Entry> entries = new ArrayList<>();
  private Settings settings = Methods.defaults();
  private Instant start = Instant.parse("2026-01-05T12:00:00Z");
  private Archive archive = Archive.EMPTY;

  /** A pulse wave between 0 and exactly 1, with a dicrotic wave. It peaks at phase 0.2. */
  public static double pulse(double timeS, double perMinute) {
    double phase = timeS * perMinute / 60 % 1;
    if (phase < 0.2) {
      return (1 - Math.cos(Math.PI * phase / 0.2)) / 2;
    }
    double fall = (phase - 0.2) / 0.8;
    return (1 - fall) * (0.5 * bump(fall, 0.15) + 0.5 + 0.2 * bump(fall - 0.4, 0.07))
        + 0.5 * fall * bump(fall, 0.15);
  }

  /** An ECG whose R waves come at half a period, and every period after. */
  public static double ecg(double timeS, double perMinute) {
    double periodS = 60 / perMinute;
    double sinceS = (timeS + periodS / 2) % periodS;
    return bump(sinceS, 0.012)
        + bump(sinceS - periodS, 0.012)
        + 0.3 * bump(sinceS - 0.28 * Math.sqrt(periodS), 0.04 * Math.sqrt(periodS));
  }

  public static double bump(double x, double width) {
    return Math.exp(-x * x / (2 * width * width));
  }

  /** Adds a signal from time 0. NaN is a missing sample. */
  public Bed with(Signal signal, double rateHz, double seconds, DoubleUnaryOperator wave) {
    Channel channel = new Channel(signal, rateHz, GAIN, 0);
    long total = Math.round(seconds * rateHz);
    for (long first = 0; first < total; first += channel.samplesPerChunk()) {
      int[] counts = new int[(int) Math.min(channel.samplesPerChunk(), total - first)];
      for (int i = 0; i < counts.length; i++) {
        double value = wave.applyAsDouble((first + i) / rateHz);
        counts[i] = Double.isNaN(value) ? Chunk.MISSING : (int) Math.round(value * GAIN);
      }
      add(new Chunk(channel, 0, first, counts));
    }
    return this;
  }

  public Bed add(Chunk chunk) {
    chunks.add(chunk);
    return this;
  }

  public Bed cuff(double timeS, double systolic, double diastolic) {
    entries.add(new Entry.Cuff(Span.micros(timeS), systolic, diastolic, "cuff at " + timeS));
    return this;
  }

  public Bed event(Event event, double timeS) {
    entries.add(new Entry.Marker(Span.micros(timeS), event, event.id() + " at " + timeS));
    return this;
  }

  public Bed set(String description) {
    settings = settings.with(description);
    return this;
  }

  public Bed startingAt(String time) {
    start = OffsetDateTime.parse(time).toInstant();
    return this;
  }

  public Bed after(Archive earlier) {
    archive = earlier;
    return this;
  }

  public List<Chunk> chunks() {
    return chunks;
  }

  public List<Entry> entries() {
    return entries;
  }

  public Span span() {
    return chunks.stream().map(Chunk::span).reduce(Span::hull).orElseThrow();
  }

  @Override
  public List<Chunk> read(Signal signal, Span span) {
    return chunks.stream()
        .filter(chunk -> chunk.signal() == signal && chunk.span().overlaps(span))
        .sorted(Comparator.comparingLong(chunk -> chunk.timeUs(0)))
        .toList();
  }

  public Derivation derivation() {
    return new Derivation(this, settings, Span.micros(start), archive);
  }

  public List<Result> results() {
    List<Result> results = new ArrayList<>();
    Derivation derivation = derivation();
    derivation.derive(
        0, derivation.ticksFor(span().endUs()), entries, step -> results.addAll(step.results()));
    return results;
  }

  public List<Result> results(Quantity quantity) {
    return results().stream().filter(result -> result.quantity() == quantity).toList();
  }

  public Result last(Quantity quantity) {
    List<Result> results = results(quantity);
    return results.get(results.size() - 1);
  }

  public Result endingAt(Quantity quantity, double endS) {
    return results(quantity).stream()
        .filter(result -> result.span().endS() == endS)
        .findFirst()
        .orElseThrow();
  }

  public static double value(Result result) {
    assertThat(result.absence()).isNull();
    return result.value().doubleValue();
  }

  public static double part(Result result, Part part) {
    assertThat(result.absence()).isNull();
    return result.parts().get(part).doubleValue();
  }
}
