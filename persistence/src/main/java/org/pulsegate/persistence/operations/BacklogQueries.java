package org.pulsegate.persistence.operations;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.db.Sql;

/** How far behind each stage of processing is, for the metrics. */
@ApplicationScoped
@Transactional
public class BacklogQueries {
  /** A device that has been silent for this long counts as switched off, and is left out. */
  private static final long RECENT_US = 3600 * Span.SECOND_US;

  /**
   * A bedside device that has recently sent samples or a report.
   *
   * @param lagUs the age of its newest stored sample; null if it has none
   * @param report its agent's last report, as lines of key=value; empty if it has no agent
   */
  public record Device(String id, @Nullable Long lagUs, String report) {}

  /**
   * The stored samples that have no results yet.
   *
   * @param liveUs their length, for the bedside device that has most
   * @param allUs their length in all, with recordings
   * @param associations how many a worker could take now, or has taken
   */
  public record Underived(long liveUs, long allUs, long associations, long failing) {}

  /**
   * The other queues.
   *
   * @param alertsUs how long the oldest samples have waited for the alert rules
   */
  public record Rest(long alertsUs, long unsealedWrites, long refusedHl7, long databaseBytes) {}

  @Inject private Sql sql;

  public List<Device> devices() {
    long nowUs = sql.nowUs();
    return sql.query(
        row -> new Device(row.getString(1), row.getObject(2, Long.class), row.getString(3)),
        """
        select device_id, (select greatest(0, ? - end_us) from sighting s where s.device_id = heard.device_id order by start_us desc limit 1), coalesce(report, '')
        from (select device_id from sighting where not closed and not recording and end_us > ?
          union select device_id from device_health where reported_us > ?) heard left join device_health using (device_id) order by 1
        """,
        nowUs,
        nowUs - RECENT_US,
        nowUs - RECENT_US);
  }

  public Underived underived() {
    return sql.query(
            row -> new Underived(row.getLong(1), row.getLong(2), row.getLong(3), row.getLong(4)),
            """
            select coalesce(max(behind_us) filter (where not recording), 0), coalesce(sum(behind_us), 0), count(*) filter (where due), count(failure) from (
              select s.recording, d.failure, d.due_us <= ? or a.end_us >= d.wake_us or c.from_us < d.read_until_us as due,
                case when a.retired then 0 else greatest(0, a.end_us - greatest(a.start_us, least(d.read_until_us, c.from_us))) end as behind_us
              from (select association_id from change union select association_id from derivation where due_us is not null) open
                join derivation d using (association_id) join association a on a.id = association_id join sighting s on s.id = a.sighting_id,
                lateral (select min(from_us) as from_us from change where association_id = a.id) c) each_one
            """,
            sql.nowUs())
        .get(0);
  }

  public Rest rest() {
    return sql.query(
            row -> new Rest(row.getLong(1), row.getLong(2), row.getLong(3), row.getLong(4)),
            """
            select (select greatest(0, ? - min(due_us)) from watch), (select count(*) from unsealed),
              (select count(*) from hl7_message where reason is not null), pg_database_size(current_database())
            """,
            sql.nowUs())
        .get(0);
  }
}
