package org.pulsegate.persistence;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Collectors;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.ChunkCodec;
import org.pulsegate.computation.signal.Named;
import org.pulsegate.computation.signal.Sha256;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;

/** The samples of every device. Only {@link Erasures} and {@link Expiries} remove any. */
@ApplicationScoped
public class ChunkStore {
  private static final int ROWS_AT_ONCE = 200;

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
    if (sql.update(
            "insert into batch values (?, ?, ?) on conflict do nothing", stream, sequence, sha256)
        == 1) {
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
   * Stores chunks in Unix time, once {@link Schema#prepareFor} has made room. Gives those that are
   * new.
   */
  public List<Chunk> add(String deviceId, List<Chunk> chunks) {
    List<Chunk> added = new ArrayList<>();
    for (int from = 0; from < chunks.size(); from += ROWS_AT_ONCE) {
      Map<String, Chunk> byHash = new HashMap<>();
      List<Object> values = new ArrayList<>();
      for (Chunk chunk : chunks.subList(from, Math.min(chunks.size(), from + ROWS_AT_ONCE))) {
        byte[] data = ChunkCodec.encode(chunk);
        byte[] sha256 = Sha256.of(data);
        byHash.put(HexFormat.of().formatHex(sha256), chunk);
        values.addAll(
            List.of(
                deviceId,
                chunk.signal().id(),
                chunk.span().startUs(),
                chunk.span().endUs(),
                sha256,
                data));
      }
      String rows = String.join(", ", Collections.nCopies(values.size() / 6, "(?, ?, ?, ?, ?, ?)"));
      sql.list(
              String.class,
              "with added as (insert into chunk values "
                  + rows
                  + " on conflict do nothing returning *), noted as ("
                  + Leaf.CHUNK.note("added")
                  + ") select encode(sha256, 'hex') from added",
              values.toArray())
          .forEach(hash -> added.add(byHash.get(hash)));
    }
    return added;
  }

  /** The signals of which a device has any chunk. */
  public Set<Signal> signalsOf(String deviceId) {
    // Hops along the index from one signal to the next, rather than reading every row.
    return sql
        .list(
            String.class,
            """
            with recursive found as (
              select min(signal) as signal from chunk where device_id = ?1
              union all select (select min(signal) from chunk where device_id = ?1 and signal > found.signal) from found where signal is not null)
            select signal from found where signal is not null
            """,
            deviceId)
        .stream()
        .flatMap(name -> Named.find(Signal.class, name).stream())
        .collect(Collectors.toSet());
  }

  /** The signals of which a device has a chunk that begins in a span, or reaches into it. */
  public Set<Signal> signalsWithin(String deviceId, Span span) {
    return Set.copyOf(
        sql.query(
            row -> Named.parse(Signal.class, row.getString(1)),
            "select name from unnest(cast(? as text[])) name, lateral (select 1 from chunk where"
                + " device_id = ? and signal = name and start_us > ? and start_us < ? and end_us >"
                + " ? limit 1) found",
            signalsOf(deviceId).stream().map(Signal::id).toArray(String[]::new),
            deviceId,
            earliestStartUs(span),
            span.endUs(),
            span.startUs()));
  }

  /** The chunks that overlap a span, earliest first. One that fails its hash gives no number. */
  public List<Chunk> read(String deviceId, Signal signal, Span span) {
    return sql.query(
        row -> checked(deviceId, row),
        "select data, sha256, start_us, signal from chunk where device_id = ? and signal = ? and"
            + " start_us > ? and start_us < ? and end_us > ? order by start_us, sha256",
        deviceId,
        signal.id(),
        earliestStartUs(span),
        span.endUs(),
        span.startUs());
  }

  /** Of each signal, at most some of the last chunks that overlap a span, earliest first. */
  public List<Chunk> newest(String deviceId, List<Signal> signals, Span span, int most) {
    return sql.query(
        row -> checked(deviceId, row),
        """
        select data, sha256, start_us, name from unnest(cast(? as text[])) name, lateral (
          select * from chunk where device_id = ? and signal = name and start_us > ? and start_us < ? order by start_us desc limit ?) last
        where end_us > ? order by start_us
        """,
        signals.stream().map(Signal::id).toArray(String[]::new),
        deviceId,
        earliestStartUs(span),
        span.endUs(),
        most,
        span.startUs());
  }

  /** Of the first chunks that overlap a span. */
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
