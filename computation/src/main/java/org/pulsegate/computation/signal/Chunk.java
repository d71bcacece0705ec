package org.pulsegate.computation.signal;

import java.util.Arrays;
import java.util.Optional;

/**
 * An immutable run of evenly spaced samples. Sample {@code i} is taken at {@code anchorUs +
 * (firstIndex + i) / rate}. Counting from an anchor keeps every time exact however a run is cut.
 */
public final class Chunk {
  /** The count of a sample that the device sent as "no reading", or that was lost. */
  public static final int MISSING = Integer.MIN_VALUE;

  /** No chunk is longer, which bounds the search for the chunks that overlap a time. */
  public static final int MAX_SECONDS = 300;

  static final int MAX_SAMPLES = 1 << 18;
  private static final long MAX_TIME_US = 1L << 56;

  private final Channel channel;
  private final long anchorUs;
  private final long firstIndex;
  private final int[] counts;

  /** Takes ownership of {@code counts}. */
  public Chunk(Channel channel, long anchorUs, long firstIndex, int[] counts) {
    if (counts.length == 0
        || counts.length > MAX_SAMPLES
        || counts.length / channel.rateHz() > MAX_SECONDS + 1e-6) {
      throw new BadInputException(
          "a chunk holds 1 to %d samples and at most %d s".formatted(MAX_SAMPLES, MAX_SECONDS));
    }
    if (firstIndex < 0
        || Math.abs((double) anchorUs) + firstIndex / channel.rateHz() * Span.SECOND_US
            > MAX_TIME_US) {
      throw new BadInputException("the time of a chunk is out of range");
    }
    this.channel = channel;
    this.anchorUs = anchorUs;
    this.firstIndex = firstIndex;
    this.counts = counts;
  }

  public Channel channel() {
    return channel;
  }

  public Signal signal() {
    return channel.signal();
  }

  long anchorUs() {
    return anchorUs;
  }

  long firstIndex() {
    return firstIndex;
  }

  public int size() {
    return counts.length;
  }

  public int count(int index) {
    return counts[index];
  }

  /** The sample in its signal's unit, or NaN where it is missing. */
  public double value(int index) {
    return counts[index] == MISSING
        ? Double.NaN
        : (counts[index] - channel.baseline()) / channel.gain();
  }

  /** The time of a sample; {@code size()} gives the end of the chunk. */
  public long timeUs(int index) {
    return anchorUs + Span.micros((firstIndex + index) / channel.rateHz());
  }

  public Span span() {
    return new Span(timeUs(0), timeUs(counts.length));
  }

  /** The index of the first sample at or after a time, or {@code size()} if there is none. */
  public int indexAt(long us) {
    double exact = Span.seconds(us - anchorUs) * channel.rateHz() - firstIndex;
    int index = (int) Math.max(0, Math.min(counts.length, Math.floor(exact) - 1));
    while (index < counts.length && timeUs(index) < us) {
      index++;
    }
    return index;
  }

  public Chunk shifted(long us) {
    return new Chunk(channel, anchorUs + us, firstIndex, counts);
  }

  /** The samples from one index up to, but not including, another. */
  public Chunk slice(int from, int to) {
    return from == 0 && to == counts.length
        ? this
        : new Chunk(channel, anchorUs, firstIndex + from, Arrays.copyOfRange(counts, from, to));
  }

  /** The samples taken within a span, if there are any. */
  public Optional<Chunk> within(Span span) {
    int from = indexAt(span.startUs());
    int to = indexAt(span.endUs());
    return from < to ? Optional.of(slice(from, to)) : Optional.empty();
  }
}
