package org.pulsegate.persistence.ingest;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.Map;
import java.util.OptionalLong;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.Association;
import org.pulsegate.persistence.db.Sql;

/**
 * Tracks the agents that have sent live samples ahead of a backlog. The stored samples of their
 * devices have a gap that is about to be filled.
 */
@ApplicationScoped
public class SpoolRepository {
  /** Stands for the time of the oldest unsent samples when an agent has no backlog. */
  public static final long IN_ORDER = Long.MAX_VALUE;

  /** The channels of one batch begin at most about this far apart. */
  public static final long SKEW_US = 5 * Span.SECOND_US;

  /** An agent that sends nothing for this long may never fill its gap. */
  private static final long PATIENCE_US = 60 * Span.SECOND_US;

  @Inject private Sql sql;

  /**
   * Notes the time of each device's oldest unsent samples, in the transaction that stores its
   * batch. The caller holds those devices' locks.
   */
  public void note(Map<String, Long> unsentUs) {
    sql.execute(
        """
        with given as (select * from unnest(?, ?) g (device_id, unsent_us)),
        filled as (delete from spool s using given g where s.device_id = g.device_id and g.unsent_us = %1$d)
        insert into spool select device_id, unsent_us, %2$s from given where unsent_us <> %1$d
        on conflict (device_id) do update set (unsent_us, noted_us) = (excluded.unsent_us, excluded.noted_us)
        """
            .formatted(IN_ORDER, Sql.NOW_US),
        unsentUs.keySet().toArray(String[]::new),
        unsentUs.values().stream().mapToLong(Long::longValue).toArray());
  }

  /**
   * Where the gap in an association's samples begins; empty if it has none that is being filled.
   *
   * @param upSinceUs since when agents have been able to send
   */
  public OptionalLong gapUs(Association association, long upSinceUs) {
    return sql
        .query(
            row -> row.getLong(1),
            "select unsent_us from spool where device_id = ? and unsent_us < ? and"
                + " greatest(noted_us, ?) + ? > "
                + Sql.NOW_US,
            association.deviceId(),
            association.span().endUs(),
            upSinceUs,
            PATIENCE_US)
        .stream()
        .mapToLong(Long::longValue)
        .findFirst();
  }
}
