package org.pulsegate.persistence.hl7;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.util.Optional;
import org.pulsegate.persistence.db.Entities;

/**
 * The times that HL7 messages were given near a change of the clocks, in their order of arrival.
 */
@ApplicationScoped
@Transactional
public class ClockChangeRepository {
  /** Identifies a message, the clock change it is near, and its sender and stream. */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  public record Key(byte[] sha256, long changeUs, String sender, String stream) {}

  /** What is kept of a message. */
  public record Row(long timeUs, int offsetS, long sentUs, String carried) {}

  @Inject private Entities entities;

  /** A message that is sent again keeps its original place in the order. */
  public void add(Key key, Row row) {
    entities.update(
        """
        insert into ClockMarkEntity (sha256, changeUs, sender, stream, timeUs, offsetS, sentUs, carried)
        values (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8) on conflict (sha256) do nothing
        """,
        key.sha256(),
        key.changeUs(),
        key.sender(),
        key.stream(),
        row.timeUs(),
        row.offsetS(),
        row.sentUs(),
        row.carried());
  }

  public Optional<Row> previousOfStream(Key key) {
    return previous(key, "stream", key.stream());
  }

  public Optional<Row> previousOfSender(Key key) {
    return previous(key, "sender", key.sender());
  }

  /** The last mark before the message's own, or the last of all if the message has none yet. */
  private Optional<Row> previous(Key key, String field, String value) {
    return entities
        .list(
            ClockMarkEntity.class,
            1,
            """
            from ClockMarkEntity m where m.%s = ?1 and m.changeUs = ?2
              and m.id < coalesce((select own.id from ClockMarkEntity own where own.sha256 = ?3), ?4)
            order by m.id desc
            """
                .formatted(field),
            value,
            key.changeUs(),
            key.sha256(),
            Long.MAX_VALUE)
        .stream()
        .findFirst()
        .map(ClockMarkEntity::toRow);
  }
}
