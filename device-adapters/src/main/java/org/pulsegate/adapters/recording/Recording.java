package org.pulsegate.adapters.recording;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.StandardOpenOption;
import java.security.MessageDigest;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumMap;
import java.util.HexFormat;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.ChunkCodec;
import org.pulsegate.computation.signal.SampleSource;
import org.pulsegate.computation.signal.Sha256;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;

/**
 * The samples of a recording, timed from its start and kept in a temporary file. A file is read
 * into one completely before anything is derived or stored, so a fault at its end leaves nothing.
 */
public final class Recording implements SampleSource, Closeable {
  private static final long LONGEST_US = Duration.ofDays(366).toSeconds() * Span.SECOND_US;

  /** The samples go to a file, but each chunk's place in it is kept in memory. */
  private static final int MOST_CHUNKS = 1_000_000;

  private final FileChannel file;
  private final Map<Signal, ChunkOffsets> places = new EnumMap<>(Signal.class);
  private long size;
  private int chunkCount;
  private volatile long lengthUs;
  private @Nullable Map<String, Boolean> hashes;

  public Recording() throws IOException {
    file =
        FileChannel.open(
            Files.createTempFile("pulsegate-recording", null),
            StandardOpenOption.READ,
            StandardOpenOption.WRITE,
            StandardOpenOption.DELETE_ON_CLOSE);
  }

  /** Adds a chunk. They should come about in order of their start. */
  public void add(Chunk chunk) {
    Span span = chunk.span();
    if (span.startUs() < 0) {
      throw new BadInputException("samples of " + chunk.signal().id() + " lie before the start");
    }
    if (span.endUs() > LONGEST_US) {
      throw new BadInputException(
          "the recording would last more than a year; check its times and its rate");
    }
    if (++chunkCount > MOST_CHUNKS) {
      throw new BadInputException(
          "a recording holds at most "
              + MOST_CHUNKS
              + " chunks, each up to a minute of one signal without a gap; split it into parts");
    }
    ByteBuffer bytes = ByteBuffer.wrap(ChunkCodec.encode(chunk));
    places
        .computeIfAbsent(chunk.signal(), signal -> new ChunkOffsets())
        .add(span, size, bytes.remaining());
    try {
      while (bytes.hasRemaining()) {
        size += file.write(bytes, size);
      }
    } catch (IOException e) {
      throw new UncheckedIOException("cannot write a temporary file: " + e.getMessage(), e);
    }
    lengthUs = Math.max(lengthUs, span.endUs());
    hashes = null;
  }

  public Set<Signal> signals() {
    return Collections.unmodifiableSet(places.keySet());
  }

  /** Another thread may ask, to show how far the reading has come. */
  public long lengthUs() {
    return lengthUs;
  }

  /** Every chunk, signal by signal, read as it is asked for. */
  public Iterable<Chunk> chunks() {
    List<ChunkOffsets> all = List.copyOf(places.values());
    return () ->
        new Iterator<>() {
          private int signal;
          private int index;

          @Override
          public boolean hasNext() {
            return signal < all.size();
          }

          @Override
          public Chunk next() {
            Chunk chunk = load(all.get(signal), index++);
            if (index == all.get(signal).size()) {
              signal++;
              index = 0;
            }
            return chunk;
          }
        };
  }

  /** One signal's chunks, earliest first, read as they are asked for. */
  public Iterable<Chunk> chunks(Signal signal) {
    ChunkOffsets list = places.getOrDefault(signal, new ChunkOffsets());
    return () -> IntStream.range(0, list.size()).mapToObj(at -> load(list, at)).iterator();
  }

  /** Takes a signal out. Its chunks can still be read, to be added again in another form. */
  Iterable<Chunk> remove(Signal signal) {
    Iterable<Chunk> removed = chunks(signal);
    chunkCount -= Objects.requireNonNull(places.remove(signal)).size();
    hashes = null;
    return removed;
  }

  @Override
  public List<Chunk> read(Signal signal, Span span) {
    ChunkOffsets list = places.get(signal);
    List<Chunk> chunks = new ArrayList<>();
    if (list == null) {
      return chunks;
    }
    for (int at = list.indexAt(span.startUs() - (Chunk.MAX_SECONDS + 1) * Span.SECOND_US);
        at < list.size() && list.span(at).startUs() < span.endUs();
        at++) {
      if (list.span(at).overlaps(span)) {
        chunks.add(load(list, at));
      }
    }
    return chunks;
  }

  /** Identifies the samples and their spacing, whatever file, date or chunking they came in. */
  public String contentHash() {
    return Sha256.hex(String.join(" ", hashes().keySet()));
  }

  /** The same for each signal, less those that never vary and so could be anybody's. */
  public List<String> signalHashes() {
    return hashes().entrySet().stream().filter(Map.Entry::getValue).map(Map.Entry::getKey).toList();
  }

  /** Each signal's hash, and whether the signal varies. */
  private Map<String, Boolean> hashes() {
    if (hashes == null) {
      Map<String, Boolean> found = new TreeMap<>();
      places.forEach(
          (signal, list) -> {
            MessageDigest digest = Sha256.start();
            digest.update(signal.id().getBytes(UTF_8));
            boolean varies = false;
            for (int at = 0; at < list.size(); at++) {
              Chunk chunk = load(list, at);
              if (signal.isCoded()) {
                digest.update(chunk.channel().key().getBytes(UTF_8));
              }
              ByteBuffer samples = ByteBuffer.allocate(chunk.size() * 16);
              for (int i = 0; i < chunk.size(); i++) {
                samples
                    .putLong(chunk.timeUs(i))
                    .putLong(Double.doubleToLongBits(chunk.value(i) + 0.0));
                varies |= chunk.count(i) != chunk.count(0);
              }
              digest.update(samples.array());
            }
            found.put(HexFormat.of().formatHex(digest.digest()), varies && signal != Signal.ALARM);
          });
      hashes = found;
    }
    return hashes;
  }

  @Override
  public void close() throws IOException {
    file.close();
  }

  private Chunk load(ChunkOffsets list, int at) {
    ByteBuffer bytes = ByteBuffer.allocate(list.length(at));
    try {
      while (bytes.hasRemaining()) {
        if (file.read(bytes, list.offset(at) + bytes.position()) < 0) {
          throw new EOFException("it ends early");
        }
      }
    } catch (IOException e) {
      throw new UncheckedIOException("cannot read a temporary file: " + e.getMessage(), e);
    }
    return ChunkCodec.decode(bytes.array());
  }
}
