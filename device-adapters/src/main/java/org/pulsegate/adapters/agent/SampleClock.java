package org.pulsegate.adapters.agent;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.pulsegate.computation.signal.Channel;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Span;

/**
 * Gives one channel's samples their times. Bytes arrive in bursts, so samples are counted, not
 * stamped; the count is steered towards the host clock by steps far smaller than a sample.
 */
final class SampleClock {
  /** Arrival this much later than the count means that samples were lost. */
  private static final long GAP_US = 2 * Span.SECOND_US;

  /** The most that the count is stretched or shrunk: ten times a poor crystal's error. */
  private static final double MAX_SLEW = 0.002;

  private static final double STEERING = 0.05;

  private final Channel channel;
  private int[] pending = new int[256];
  private int pendingCount;
  private long nextUs = Long.MIN_VALUE;
  private long lastArrivalUs;

  SampleClock(Channel channel) {
    this.channel = channel;
  }

  void add(int count, long arrivalUs) {
    if (pendingCount == pending.length) {
      pending = Arrays.copyOf(pending, 2 * pending.length);
    }
    pending[pendingCount++] = count;
    lastArrivalUs = arrivalUs;
  }

  /** Whether so many samples wait that they must be taken now. */
  boolean isFull() {
    return pendingCount >= channel.samplesPerChunk();
  }

  /** How far the count has run ahead of the host clock, as it does after the clock is set back. */
  long leadUs() {
    return nextUs == Long.MIN_VALUE ? 0 : nextUs - lastArrivalUs;
  }

  /** The samples since the last call. They never overlap earlier ones. */
  List<Chunk> take() {
    if (pendingCount == 0) {
      return List.of();
    }
    long lengthUs = Span.micros(pendingCount / channel.rateHz());
    long observedUs = lastArrivalUs - lengthUs;
    long startUs;
    if (nextUs == Long.MIN_VALUE || observedUs - nextUs > GAP_US) {
      startUs = observedUs / 1000 * 1000;
    } else {
      double limitUs = Math.min(MAX_SLEW * lengthUs, 0.4 * Span.SECOND_US / channel.rateHz());
      startUs =
          nextUs + (long) Math.max(-limitUs, Math.min(limitUs, STEERING * (observedUs - nextUs)));
    }
    List<Chunk> chunks = new ArrayList<>();
    for (int from = 0; from < pendingCount; from += channel.samplesPerChunk()) {
      chunks.add(
          new Chunk(
              channel,
              startUs,
              from,
              Arrays.copyOfRange(
                  pending, from, Math.min(pendingCount, from + channel.samplesPerChunk()))));
    }
    nextUs = startUs + lengthUs;
    pendingCount = 0;
    return chunks;
  }
}
