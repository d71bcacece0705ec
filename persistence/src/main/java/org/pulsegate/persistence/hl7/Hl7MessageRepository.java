package org.pulsegate.persistence.hl7;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;
import org.pulsegate.persistence.db.Sql;

/**
 * Every HL7 v2 message as it came, with the reason if it was refused. It is native SQL because
 * every message is stored by a conditional upsert that returns its id.
 */
@ApplicationScoped
@Transactional
public class Hl7MessageRepository {
  private static final String COLUMNS = "id, received_us, sender, type, control_id, whole, reason";

  /**
   * What is known of a message without reading it.
   *
   * @param whole false if only a part of it came, or was kept
   * @param reason null if it was accepted
   */
  public record Summary(
      long id,
      long receivedUs,
      String sender,
      String type,
      String controlId,
      boolean whole,
      @Nullable String reason) {}

  @Inject private Sql sql;

  /**
   * Stores a message, or updates the outcome of one that was refused before. A copy that arrives at
   * the same time waits here. Returns the message's id, or empty if it had already been accepted.
   */
  public OptionalLong keep(byte[] sha256, Summary message, byte[] body) {
    return sql
        .list(
            Long.class,
            """
            with kept as (
              insert into hl7_message (sha256, received_us, sender, type, control_id, whole, reason, body)
              values (?, ?, ?, ?, ?, ?, cast(? as text), ?)
              on conflict (sha256) do update set reason = excluded.reason where hl7_message.reason is not null returning id)
            select id from kept
            """,
            sha256,
            message.receivedUs(),
            message.sender(),
            message.type(),
            message.controlId(),
            message.whole(),
            message.reason(),
            body)
        .stream()
        .mapToLong(Long::longValue)
        .findFirst();
  }

  /** Takes a message off the list of the refused. */
  public void accept(long id) {
    sql.update("update hl7_message set reason = null where id = ?", id);
  }

  /** The messages after an id, earliest first. */
  public List<Summary> list(boolean refusedOnly, long afterId, int most) {
    return summaries(
        "where id > ?" + (refusedOnly ? " and reason is not null" : "") + " order by id limit ?",
        afterId,
        most);
  }

  /**
   * Takes the most recently refused messages, and returns those that came after a time, latest
   * first.
   */
  public List<Summary> refusedSince(long sinceUs, int most) {
    return summaries(
        "where id in (select id from hl7_message where reason is not null order by id desc limit ?)"
            + " and received_us > ? order by id desc",
        most,
        sinceUs);
  }

  public Optional<Summary> find(long id) {
    return summaries("where id = ?", id).stream().findFirst();
  }

  public byte[] body(long id) {
    return sql.rows("select body from hl7_message where id = ?", id).get(0).get(0, byte[].class);
  }

  private List<Summary> summaries(String condition, Object... values) {
    return sql.rows("select " + COLUMNS + " from hl7_message " + condition, values).stream()
        .map(
            row ->
                new Summary(
                    row.get(0, Long.class),
                    row.get(1, Long.class),
                    row.get(2, String.class),
                    row.get(3, String.class),
                    row.get(4, String.class),
                    row.get(5, Boolean.class),
                    row.get(6, String.class)))
        .toList();
  }
}
