package org.pulsegate.persistence.hl7;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.util.Optional;
import org.pulsegate.persistence.db.Sql;

/**
 * The times that HL7 messages were given near a change of the clocks, in their order of arrival.
 */
@ApplicationScoped
@Transactional
public class ClockChangeRepository {
  /** A message, and the sequences that it is part of. */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  public record Key(byte[] sha256, long changeUs, String sender, String stream) {}

  /** What is kept of a message. */
  public record Row(long timeUs, int offsetS, long sentUs, String carried) {}

  @Inject private Sql sql;

  /** A message that comes again keeps its first place. */
  public void add(Key key, Row row) {
    sql.execute(
        "insert into hl7_clock_mark (sha256, change_us, sender, stream, time_us, offset_s, sent_us,"
            + " carried) values (?, ?, ?, ?, ?, ?, ?, ?) on conflict (sha256) do nothing",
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

  private Optional<Row> previous(Key key, String column, String value) {
    return sql
        .query(
            row -> new Row(row.getLong(1), row.getInt(2), row.getLong(3), row.getString(4)),
            "select time_us, offset_s, sent_us, carried from hl7_clock_mark where "
                + column
                + " = ? and change_us = ? and id < coalesce((select id from hl7_clock_mark where"
                + " sha256 = ?), ?) order by id desc limit 1",
            value,
            key.changeUs(),
            key.sha256(),
            Long.MAX_VALUE)
        .stream()
        .findFirst();
  }
}
