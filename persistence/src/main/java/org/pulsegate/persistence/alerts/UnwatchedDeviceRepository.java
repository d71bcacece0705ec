package org.pulsegate.persistence.alerts;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.persistence.db.Sql;

/**
 * The devices that send numbers which no rule can watch. This is SQL because it needs PostgreSQL's
 * arrays, upserts and lateral joins.
 */
@ApplicationScoped
public class UnwatchedDeviceRepository {
  /** In place of a code: none of the device's numbers is watched. */
  public static final String ALL = "";

  /** The times are those of the first and the last arrival. */
  public record Cause(
      String deviceId, String code, String text, boolean simulated, long sinceUs, long lastUs) {}

  @Inject private Sql sql;

  /** Records what an HL7 message left unwatched, as a text for each code. */
  public void note(
      String deviceId,
      boolean simulated,
      long messageId,
      String firstCode,
      Map<String, String> causes) {
    List<String> codes = List.copyOf(causes.keySet());
    sql.execute(
        """
        insert into hl7_unwatched select ?, code, ?, cause, ?, ?, now_us, now_us
          from unnest(cast(? as text[]), cast(? as text[])) given (code, cause), (select %s as now_us) clock
        on conflict (device_id, code) do update set (first_code, cause, simulated, message_id, last_us)
          = (excluded.first_code, excluded.cause, excluded.simulated, excluded.message_id, excluded.last_us)
        """
            .formatted(Sql.NOW_US),
        deviceId,
        firstCode,
        simulated,
        messageId,
        Sql.texts(codes, code -> code),
        Sql.texts(codes, causes::get));
  }

  /**
   * Forgets the causes that a message has ended, unless a later one had them again.
   *
   * @param whole whether it had no other codes, so that one of them also ends {@link #ALL}
   */
  public void clear(String deviceId, long messageId, Collection<String> codes, boolean whole) {
    sql.execute(
        "delete from hl7_unwatched where device_id = ? and message_id <= ? and (case when ? and"
            + " code = '' then array[code, first_code] else array[code] end) && cast(? as text[])",
        deviceId,
        messageId,
        whole,
        codes.toArray(String[]::new));
  }

  /** Forgets those that last came before a time. It never waits for a message being stored. */
  public void expire(long beforeUs) {
    sql.execute(
        "delete from hl7_unwatched where (device_id, code) in (select device_id, code from"
            + " hl7_unwatched where last_us < ? for update skip locked)",
        beforeUs);
  }

  /** Returns the causes found in HL7 messages. For each device, {@link #ALL} comes first. */
  public List<Cause> ofMessages() {
    return causes(
        "select device_id, code, cause, simulated, since_us, last_us from hl7_unwatched order by"
            + " device_id, code <> '', since_us, code");
  }

  /**
   * Returns the agents' devices that are sending unknown numbers, and have sent no watched signal
   * for a time. Their causes have no text.
   */
  public List<Cause> ofAgents(Collection<Signal> watched, long nowUs, long graceUs) {
    return causes(
        """
        select device_id, '', '', simulated, greatest(start_us, (select max(last_us) from unnest(names) name, lateral (
            select max(start_us) as last_us from chunk c where c.device_id = s.device_id and signal = name and c.start_us >= s.start_us) last)), end_us
        from sighting s, (select cast(? as text[]) as names, cast(? as bigint) as from_us, cast(? as bigint) as earliest_us) given
        where not closed and end_us > from_us and device_id not like 'pg-hl7-%'
          and exists (select 1 from chunk c where c.device_id = s.device_id and signal = 'other-numeric' and c.start_us > from_us)
          and not exists (select 1 from chunk c where c.device_id = s.device_id and signal = any(names)
            and c.start_us > earliest_us and c.end_us > from_us)
        """,
        watched.stream().map(Signal::id).toArray(String[]::new),
        nowUs - graceUs,
        nowUs - 2 * graceUs);
  }

  private List<Cause> causes(String query, Object... values) {
    return sql.query(
        row ->
            new Cause(
                row.getString(1),
                row.getString(2),
                row.getString(3),
                row.getBoolean(4),
                row.getLong(5),
                row.getLong(6)),
        query,
        values);
  }
}
