package org.pulsegate.persistence.samples;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.nio.ByteBuffer;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.ChunkCodec;
import org.pulsegate.computation.signal.Corrections;
import org.pulsegate.computation.signal.Named;
import org.pulsegate.computation.signal.Sha256;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.chain.ChainEntry;
import org.pulsegate.persistence.db.Sql;

/**
 * The samples of every device. Only {@code ErasureRepository} and {@code SampleExpiry} remove any.
 */
@ApplicationScoped
public class ChunkRepository {
  private static final int ROWS_AT_ONCE = 200;

  /**
   * Chunks longer than this have an index of their own. Its condition in the schema must have the
   * same figure.
   */
  private static final long SHORT_US = 2 * Span.SECOND_US;

  private static final String ADD =
      "with added as (insert into chunk select * from unnest(cast(? as text[]), cast(? as text[]),"
          + " cast(? as bigint[]), cast(? as bigint[]), cast(? as bytea[]), cast(? as bytea[])) on"
          + " conflict do nothing returning *), noted as ("
          + ChainEntry.CHUNK.note("added")
          + ") select sha256 from added";

  /** Hops along the index from one signal to the next, rather than reading every row. */
  private static final String SIGNALS =
      """
      with recursive found as (
        select min(signal) as signal from chunk where device_id = ?
        union all select (select min(signal) from chunk where device_id = ? and signal > found.signal) from found where signal is not null)
      """;

  private static final String READ =
      """
      select data, sha256, start_us, signal from chunk where device_id = ? and signal = ? and start_us >= ? and start_us < ? and end_us > ?
      union all select data, sha256, start_us, signal from chunk
        where device_id = ? and signal = ? and start_us > ? and start_us < ? and end_us > ? and end_us < ? and end_us - start_us > %d
      order by start_us, sha256
      """
          .formatted(SHORT_US);

  /** What a batch turned out to be. */
  public enum Receipt {
    NEW,
    REPEAT,
    /** Its stream and number were used before, for other content. */
    CONFLICT
  }

  /** A stored chunk, without its samples. */
  public record Digest(Span span, String sha256) {}

  @Inject private Sql sql;

  /** Records a batch's identity. A parallel copy waits here until the first has committed. */
  public Receipt register(UUID stream, long sequence, byte[] sha256) {
    if (!sql.query(
            row -> true,
            "insert into batch values (?, ?, ?) on conflict do nothing returning 1",
            stream,
            sequence,
            sha256)
        .isEmpty()) {
      return Receipt.NEW;
    }
    return sql.rows(
                "select 1 from batch where stream = ? and sequence = ? and sha256 = ?",
                stream,
                sequence,
                sha256)
            .isEmpty()
        ? Receipt.CONFLICT
        : Receipt.REPEAT;
  }

  /**
   * Stores chunks in Unix time, once {@code Schema.prepareFor} has made room. Gives those that are
   * new.
   */
  public List<Chunk> add(String deviceId, List<Chunk> chunks) {
    List<Chunk> added = new ArrayList<>();
    for (int from = 0; from < chunks.size(); from += ROWS_AT_ONCE) {
      added.addAll(
          add(
              Map.of(
                  deviceId, chunks.subList(from, Math.min(chunks.size(), from + ROWS_AT_ONCE)))));
    }
    return added;
  }

  /**
   * Stores the chunks of several devices, and returns those that are new. JDBC arrays make this one
   * statement for a whole group of batches.
   */
  public List<Chunk> add(Map<String, List<Chunk>> byDevice) {
    List<Chunk> chunks = byDevice.values().stream().flatMap(List::stream).toList();
    byte[][] data = chunks.stream().map(ChunkCodec::encode).toArray(byte[][]::new);
    byte[][] hashes = Stream.of(data).map(Sha256::of).toArray(byte[][]::new);
    Map<ByteBuffer, Chunk> byHash = new HashMap<>();
    for (int i = 0; i < hashes.length; i++) {
      byHash.put(ByteBuffer.wrap(hashes[i]), chunks.get(i));
    }
    return sql.query(
        row -> Objects.requireNonNull(byHash.get(ByteBuffer.wrap(row.getBytes(1)))),
        ADD,
        byDevice.entrySet().stream()
            .flatMap(device -> device.getValue().stream().map(chunk -> device.getKey()))
            .toArray(String[]::new),
        Sql.texts(chunks, chunk -> chunk.signal().id()),
        chunks.stream().mapToLong(chunk -> chunk.span().startUs()).toArray(),
        chunks.stream().mapToLong(chunk -> chunk.span().endUs()).toArray(),
        hashes,
        data);
  }

  /** The signals of which a device has any chunk. */
  public Set<Signal> signalsOf(String deviceId) {
    return signals(
        SIGNALS + "select signal from found where signal is not null", deviceId, deviceId);
  }

  /** The signals of which a device has a chunk that begins in a span, or reaches into it. */
  public Set<Signal> signalsWithin(String deviceId, Span span) {
    return signals(
        SIGNALS
            + "select signal from found, lateral (select 1 from chunk where device_id = ? and"
            + " signal = found.signal and start_us > ? and start_us < ? and end_us > ? order by"
            + " start_us desc limit 1) last",
        deviceId,
        deviceId,
        deviceId,
        earliestStartUs(span),
        span.endUs(),
        span.startUs());
  }

  private Set<Signal> signals(String query, Object... values) {
    return sql.query(row -> Named.find(Signal.class, row.getString(1)), query, values).stream()
        .flatMap(Optional::stream)
        .collect(Collectors.toSet());
  }

  /**
   * The chunks that overlap a span, with corrections applied, earliest first. Throws if one does
   * not match its hash, so that no result comes of it.
   */
  public List<Chunk> read(String deviceId, Signal signal, Span span) {
    return Corrections.apply(readAllRevisions(deviceId, signal, span));
  }

  /** Like {@link #read}, but with the values that have been corrected or withdrawn as well. */
  public List<Chunk> readAllRevisions(String deviceId, Signal signal, Span span) {
    return sql.query(
        row -> checked(deviceId, row),
        READ,
        deviceId,
        signal.id(),
        span.startUs() - SHORT_US,
        span.endUs(),
        span.startUs(),
        deviceId,
        signal.id(),
        earliestStartUs(span),
        span.startUs() - SHORT_US,
        span.startUs(),
        span.startUs() + (Chunk.MAX_SECONDS + 1) * Span.SECOND_US);
  }

  /** The last few chunks of each signal that overlap a span, earliest first. */
  public List<Chunk> newest(String deviceId, List<Signal> signals, Span span, int most) {
    return Corrections.apply(
        sql.query(
            row -> checked(deviceId, row),
            """
            select data, sha256, start_us, name from unnest(cast(? as text[])) name, lateral (
              select * from chunk where device_id = ? and signal = name and start_us > ? and start_us < ? order by start_us desc fetch first (?) rows with ties) last
            where end_us > ? order by start_us
            """,
            signals.stream().map(Signal::id).toArray(String[]::new),
            deviceId,
            earliestStartUs(span),
            span.endUs(),
            most,
            span.startUs()));
  }

  /** When each chunk of some signals begins, of those that begin within a span, earliest first. */
  public List<Long> startsUs(String deviceId, Collection<Signal> signals, Span span) {
    return sql.query(
        row -> row.getLong(1),
        "select start_us from chunk where device_id = ? and signal = any(?) and start_us >= ? and"
            + " start_us < ? order by 1",
        deviceId,
        signals.stream().map(Signal::id).toArray(String[]::new),
        span.startUs(),
        span.endUs());
  }

  /** When the first chunk of some signals begins, of those that overlap a span. */
  public Optional<Long> firstStartUs(String deviceId, Collection<Signal> signals, Span span) {
    return sql
        .query(
            row -> row.getLong(1),
            """
            select start_us from unnest(cast(? as text[])) name, lateral (select start_us from chunk
              where device_id = ? and signal = name and start_us > ? and start_us < ? and end_us > ? order by start_us limit 1) first
            order by 1 limit 1
            """,
            signals.stream().map(Signal::id).toArray(String[]::new),
            deviceId,
            earliestStartUs(span),
            span.endUs(),
            span.startUs())
        .stream()
        .findFirst();
  }

  /** The digests of the first chunks that overlap a span. */
  public List<Digest> digests(String deviceId, Signal signal, Span span, int most) {
    return sql.query(
        row -> new Digest(new Span(row.getLong(1), row.getLong(2)), row.getString(3)),
        "select start_us, end_us, encode(sha256, 'hex') from chunk where device_id = ? and signal ="
            + " ? and start_us > ? and start_us < ? and end_us > ? order by start_us, sha256 limit"
            + " ?",
        deviceId,
        signal.id(),
        earliestStartUs(span),
        span.endUs(),
        span.startUs(),
        most);
  }

  /**
   * No chunk that begins before this can reach into a span, which gives the index its lower bound.
   */
  private static long earliestStartUs(Span span) {
    return span.startUs() - (Chunk.MAX_SECONDS + 1) * Span.SECOND_US;
  }

  private static Chunk checked(String deviceId, ResultSet row) throws SQLException {
    byte[] data = row.getBytes(1);
    if (!Arrays.equals(Sha256.of(data), row.getBytes(2))) {
      throw new IllegalStateException(
          "the stored %s of Device/%s at %s does not match its hash"
              .formatted(row.getString(4), deviceId, Span.instant(row.getLong(3))));
    }
    return ChunkCodec.decode(data);
  }
}
