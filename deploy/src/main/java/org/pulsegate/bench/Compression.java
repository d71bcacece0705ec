package org.pulsegate.bench;

import java.io.IOException;
import java.nio.file.Path;
import java.util.EnumMap;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.pulsegate.adapters.RecordingFiles;
import org.pulsegate.adapters.recording.ReadOptions;
import org.pulsegate.adapters.recording.Recording;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.ChunkCodec;
import org.pulsegate.computation.signal.Signal;

/** Counts what waves take once they are encoded, and checks that every sample comes back. */
public final class Compression {
  /** Bytes as {@code import} stores them, and cut into seconds as an agent sends them. */
  private record Size(long samples, long importedBytes, long liveBytes) {
    Size plus(Size other) {
      return new Size(
          samples + other.samples,
          importedBytes + other.importedBytes,
          liveBytes + other.liveBytes);
    }

    @Override
    public String toString() {
      return "%d samples, %.2f bytes each imported, %.2f live"
          .formatted(samples, (double) importedBytes / samples, (double) liveBytes / samples);
    }
  }

  private final Map<Signal, Size> sizes = new EnumMap<>(Signal.class);

  public void add(Path file) throws IOException {
    try (Recording recording = new Recording()) {
      RecordingFiles.read(file, ReadOptions.defaults(), recording);
      for (Chunk chunk : recording.chunks()) {
        if (chunk.signal().isWave()) {
          int second = (int) Math.ceil(chunk.channel().rateHz());
          long liveBytes = 0;
          for (int from = 0; from < chunk.size(); from += second) {
            liveBytes += bytes(chunk.slice(from, Math.min(chunk.size(), from + second)));
          }
          sizes.merge(chunk.signal(), new Size(chunk.size(), bytes(chunk), liveBytes), Size::plus);
        }
      }
    }
  }

  public void report(Consumer<String> report) {
    Size all =
        sizes.values().stream()
            .reduce(Size::plus)
            .orElseThrow(() -> new BadInputException("these recordings hold no wave"));
    sizes.forEach((signal, size) -> report.accept(signal.id() + ": " + size));
    report.accept("All: " + all);
  }

  private static int bytes(Chunk chunk) {
    byte[] encoded = ChunkCodec.encode(chunk);
    Chunk back = ChunkCodec.decode(encoded);
    if (!back.span().equals(chunk.span())
        || IntStream.range(0, chunk.size()).anyMatch(i -> back.count(i) != chunk.count(i))) {
      throw new IllegalStateException("a chunk did not come back as it was");
    }
    return encoded.length;
  }
}
