package org.pulsegate.adapters.driver;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.pulsegate.computation.signal.Channel;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Span;

/** Gathers spot readings into chunks, a minute of one channel at a time. */
public final class SpotCutter {
  private static final long CHUNK_US = 60 * Span.SECOND_US;
  private static final int CHUNK_READINGS = 4096;
  private static final int MOST_OPEN = 1024;

  private static final class Run {
    final Channel channel;
    final long anchorUs;
    final IntStream.Builder offsetsUs = IntStream.builder();
    final IntStream.Builder counts = IntStream.builder();
    long lastUs;
    int size;

    Run(Channel channel, long anchorUs) {
      this.channel = channel;
      this.anchorUs = anchorUs;
    }

    Chunk chunk() {
      return new Chunk(channel, anchorUs, offsetsUs.build().toArray(), counts.build().toArray());
    }
  }

  private final Map<String, Run> runs = new LinkedHashMap<>();
  private final Consumer<Chunk> out;

  public SpotCutter(Consumer<Chunk> out) {
    this.out = out;
  }

  public void add(Channel channel, long timeUs, int count) {
    String key = channel.key();
    Run run = runs.get(key);
    if (run != null
        && (!run.channel.equals(channel)
            || timeUs < run.lastUs
            || timeUs - run.anchorUs >= CHUNK_US
            || run.size == CHUNK_READINGS)) {
      out.accept(run.chunk());
      runs.remove(key);
    } else if (runs.size() == MOST_OPEN) {
      flush();
    }
    run = runs.computeIfAbsent(key, unused -> new Run(channel, timeUs));
    run.offsetsUs.add((int) (timeUs - run.anchorUs));
    run.counts.add(count);
    run.lastUs = timeUs;
    run.size++;
  }

  public void flush() {
    runs.values().forEach(run -> out.accept(run.chunk()));
    runs.clear();
  }
}
