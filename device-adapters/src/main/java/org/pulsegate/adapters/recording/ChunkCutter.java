package org.pulsegate.adapters.recording;

import java.util.Arrays;
import java.util.function.Consumer;
import org.pulsegate.computation.signal.Channel;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Span;

/** Gathers an unbroken run of counts into chunks. */
public final class ChunkCutter {
  private final Consumer<Chunk> out;
  private final long anchorUs;
  private Channel channel;
  private int[] counts = new int[256];
  private long written;
  private int held;

  public ChunkCutter(Channel channel, long anchorUs, Consumer<Chunk> out) {
    this.channel = channel;
    this.anchorUs = anchorUs;
    this.out = out;
  }

  public Channel channel() {
    return channel;
  }

  /** Goes on at the same rate, in another scale or quality. */
  public void changeTo(Channel other) {
    if (!other.equals(channel)) {
      flush();
      channel = other;
    }
  }

  /** The time of the next sample. */
  public long endUs() {
    return anchorUs + Span.micros((written + held) / channel.rateHz());
  }

  public void add(int count) {
    if (held == counts.length) {
      counts = Arrays.copyOf(counts, 2 * held);
    }
    counts[held++] = count;
    if (held == channel.samplesPerChunk()) {
      flush();
    }
  }

  public void flush() {
    if (held > 0) {
      out.accept(new Chunk(channel, anchorUs, written, Arrays.copyOf(counts, held)));
      written += held;
      held = 0;
    }
  }
}
