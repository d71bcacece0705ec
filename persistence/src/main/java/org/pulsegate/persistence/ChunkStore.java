package org.pulsegate.persistence;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.persistence.Tuple;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.UUID;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.ChunkCodec;
import org.pulsegate.computation.signal.Sha256;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;

/** The samples of every device. Only {@link Erasures} removes any. */
@ApplicationScoped
public class ChunkStore {
  /** What a batch turned out to be. */
  public enum Receipt {
    NEW,
    REPEAT,
    /** Its stream and number were used before, for other content. */
    CONFLICT
  }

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

  /** Stores a chunk in Unix time, once {@link Schema#prepareFor} has made room for it. */
  public void add(String deviceId, Chunk chunk) {
    byte[] data = ChunkCodec.encode(chunk);
    Span span = chunk.span();
    sql.update(
        "insert into chunk values (?, ?, ?, ?, ?, ?) on conflict do nothing",
        deviceId,
        chunk.signal().id(),
        span.startUs(),
        span.endUs(),
        Sha256.of(data),
        data);
  }

  /** The chunks that overlap a span, earliest first. One that fails its hash gives no number. */
  public List<Chunk> read(String deviceId, Signal signal, Span span) {
    List<Chunk> chunks = new ArrayList<>();
    for (Tuple row :
        sql.rows(
            "select data, sha256, start_us from chunk where device_id = ? and signal = ? and"
                + " start_us > ? and start_us < ? and end_us > ? order by start_us, sha256",
            deviceId,
            signal.id(),
            span.startUs() - (Chunk.MAX_SECONDS + 1) * Span.SECOND_US,
            span.endUs(),
            span.startUs())) {
      byte[] data = row.get(0, byte[].class);
      if (!Arrays.equals(Sha256.of(data), row.get(1, byte[].class))) {
        throw new IllegalStateException(
            "the stored %s of Device/%s at %s does not match its hash"
                .formatted(signal.id(), deviceId, Span.instant(row.get(2, Long.class))));
      }
      chunks.add(ChunkCodec.decode(data));
    }
    return chunks;
  }
}
