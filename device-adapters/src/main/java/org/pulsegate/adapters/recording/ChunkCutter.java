package org.pulsegate.adapters.recording;

import java.util.Arrays;
import java.util.function.Consumer;
import org.pulsegate.computation.signal.Channel;
import org.pulsegate.computation.signal.Chunk;

/** Gathers an unbroken run of counts that starts at time 0 into chunks. */
public final class ChunkCutter {
  private final Channel channel;
  private final Consumer<Chunk> out;
  private final int[] counts;
  private long written;
  private int held;

  public ChunkCutter(Channel channel, Consumer<Chunk> out) {
    this.channel = channel;
    this.out = out;
    counts = new int[channel.samplesPerChunk()];
  }

  public void add(int count) {
    counts[held++] = count;
    if (held == counts.length) {
      flush();
    }
  }

  public void flush() {
    if (held > 0) {
      out.accept(new Chunk(channel, 0, written, Arrays.copyOf(counts, held)));
      written += held;
      held = 0;
    }
  }
}
