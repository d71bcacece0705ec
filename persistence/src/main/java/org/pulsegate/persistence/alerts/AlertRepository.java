package org.pulsegate.persistence.alerts;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.signal.Named;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.Association;
import org.pulsegate.persistence.db.AdvisoryLock;
import org.pulsegate.persistence.db.Sql;

/**
 * Alerts, and the queue of samples that have yet to be evaluated for them. This is SQL because the
 * queue is polled constantly, and because it needs PostgreSQL's advisory locks, upserts and {@code
 * delete returning}.
 */
@ApplicationScoped
public class AlertRepository {
  private static final String OPEN = "end_us = " + Long.MAX_VALUE;

  /**
   * Where the patient and the device of the alert {@code r} are now. With no association, the key
   * ends in the patient's id.
   */
  private static final String PLACE =
      """
      coalesce((select max(bed) from stay where start_us <= %1$s and end_us > %1$s and patient_id = coalesce(
          (select patient_id from association where id = r.association_id),
          (select survivor_id from patient_merge where retired_id = substring(r.track from ' for (.*)$')),
          substring(r.track from ' for (.*)$'))), '')
        || '|' || coalesce((select substring(body from '"Location/([^"]*)"') from resource
          where reference = (select 'Device/' || device_id from association where id = r.association_id)), '')
      """
          .formatted(Sql.NOW_US);

  /** Who is told of an alert. */
  public enum Audience implements Named {
    /** It was active where the data end, but those data are old and more may follow. */
    UNDECIDED,
    SUBSCRIBERS,
    NOBODY
  }

  /**
   * One alert. {@code track} is the text of its key. The association is null for an alert on a
   * gauge or on entered cuff readings. An active alert ends and settles at the largest long.
   */
  public record Row(
      String id,
      @Nullable Long associationId,
      String track,
      long startUs,
      long endUs,
      long settledUs,
      Audience audience) {
    public boolean isOpen() {
      return endUs == Long.MAX_VALUE;
    }

    public Row ended(long atUs, long certainUs) {
      return new Row(
          id,
          associationId,
          track,
          startUs,
          Math.max(startUs, atUs),
          Math.max(startUs, certainUs),
          audience);
    }

    public Row from(long earlierUs) {
      return new Row(id, associationId, track, earlierUs, endUs, settledUs, audience);
    }

    public Row to(Audience other) {
      return new Row(id, associationId, track, startUs, endUs, settledUs, other);
    }
  }

  /** A device whose newest samples have no patient, and when the last of them arrived. */
  public record Unassigned(String deviceId, Span span, long arrivedUs, boolean simulated) {}

  /**
   * When a device last sent samples for any patient.
   *
   * @param newest whether the association that was asked about is the device's last
   */
  public record Heard(long arrivedUs, boolean newest) {}

  @Inject private Sql sql;

  /** Locks the alerts of an association, or with null the alerts that have none. */
  public void lock(@Nullable Long associationId) {
    sql.lock(AdvisoryLock.alertsOf(associationId));
  }

  /** Takes the same lock without waiting, and returns whether that succeeded. */
  public boolean tryLock(@Nullable Long associationId) {
    return sql.tryLock(AdvisoryLock.alertsOf(associationId));
  }

  /** Lets only one node at a time read the gauges. Returns false if another is doing so. */
  public boolean tryLockGauges() {
    return sql.tryLock(AdvisoryLock.SYSTEM_ALERTS);
  }

  /** Locks the association whose samples have waited longest to be watched. */
  public Optional<Long> claim() {
    return sql
        .query(
            row -> row.getLong(1),
            "select association_id from watch group by 1 having max(due_us) <= "
                + Sql.NOW_US
                + " order by min(due_us) limit 16")
        .stream()
        .filter(this::tryLock)
        .findFirst();
  }

  /**
   * Removes and returns the times from which there are new samples, earliest first. There are none
   * if another node has just taken them.
   */
  public List<Long> take(long associationId) {
    return sql.query(
        row -> row.getLong(1),
        "with taken as (delete from watch where association_id = ? returning from_us) select"
            + " distinct from_us from taken order by 1",
        associationId);
  }

  /** Queues the samples from a time on, to be evaluated after a pause. */
  @Transactional
  public void watch(long associationId, long fromUs, long pauseUs) {
    sql.execute(
        "insert into watch values (?, ?, " + Sql.NOW_US + " + ?)", associationId, fromUs, pauseUs);
  }

  /** Returns an association's alerts that were not settled by a time, earliest first. */
  public List<Row> of(long associationId, long sinceUs) {
    return rows("association_id = ? and settled_us >= ?", associationId, sinceUs);
  }

  public List<Row> open() {
    return rows(OPEN);
  }

  /**
   * One row for each active alert, under its Observation's id. Of several findings, it is the
   * latest of a device.
   */
  public List<Row> active() {
    return sql.query(
        AlertRepository::read,
        """
        select * from (select distinct on (1) coalesce(alert_id, id), association_id, track, start_us, end_us, settled_us, audience
          from alert left join alert_finding using (id) where %s and (alert_id is null or audience <> 'undecided')
          order by 1, association_id is null, start_us desc) each_one order by start_us
        """
            .formatted(OPEN));
  }

  public Optional<Row> find(String id) {
    return rows("id = ?", id).stream().findFirst();
  }

  public void put(Row row) {
    sql.execute(
        "insert into alert (id, association_id, track, start_us, end_us, settled_us, audience,"
            + " place) select r.*, "
            + PLACE
            + " from (values (?, cast(? as bigint), ?, ?, ?, ?, ?)) r (id, association_id, track)"
            + " on conflict (id) do update set (start_us, end_us, settled_us, audience) ="
            + " (excluded.start_us, excluded.end_us, excluded.settled_us, excluded.audience)",
        row.id(),
        row.associationId(),
        row.track(),
        row.startUs(),
        row.endUs(),
        row.settledUs(),
        row.audience().id());
  }

  /** The active alerts whose patient or device is no longer where {@link #notePlace} left them. */
  public List<Row> moved() {
    return rows(
        "id in (select id from alert r where "
            + OPEN
            + " and audience = 'subscribers' and place is distinct from "
            + PLACE
            + ")");
  }

  /**
   * Records where an alert is now. Returns false if that is no news, or no earlier place is known.
   */
  public boolean notePlace(String id) {
    return sql.query(
            row -> row.getBoolean(1),
            "update alert r set place = "
                + PLACE
                + " from (select place from alert where id = ?) earlier where id = ? returning"
                + " earlier.place <> r.place",
            id,
            id)
        .contains(true);
  }

  public void remove(String id) {
    sql.execute("delete from alert where id = ?", id);
  }

  /** Whether all of an association's samples have been watched, and all results so far derived. */
  public boolean isCaughtUp(long associationId) {
    return !sql.query(
            row -> true,
            """
            select 1 from derivation d join association a on a.id = d.association_id
            where a.id = ? and (d.due_us is null or d.failure is not null or (d.read_until_us >= a.end_us
                and (not a.closed or d.due_us > %s)))
              and not exists (select 1 from watch where association_id = a.id)
            """
                .formatted(Sql.NOW_US),
            associationId)
        .isEmpty();
  }

  /** The associations that wait for more samples, and whose last came within a span. */
  public List<Long> silent(Span arrived) {
    return sql.query(
        row -> row.getLong(1),
        "select id from association where not closed and arrived_us >= ? and arrived_us < ?",
        arrived.startUs(),
        arrived.endUs());
  }

  public Heard heard(Association association) {
    return sql.query(
            row -> new Heard(row.getLong(1), row.getLong(2) <= association.span().startUs()),
            "select max(arrived_us), max(start_us) from association where device_id = ? and not"
                + " retired",
            association.deviceId())
        .get(0);
  }

  /** Returns when an alert was first stored. */
  public long foundUs(String id) {
    return sql.query(row -> row.getLong(1), "select found_us from alert where id = ?", id).get(0);
  }

  /** Returns the unassigned devices whose samples are dated, or arrived, after a time. */
  public List<Unassigned> unassigned(long sinceUs) {
    return sql.query(
        row ->
            new Unassigned(
                row.getString(1),
                new Span(row.getLong(2), row.getLong(3)),
                row.getLong(4),
                row.getBoolean(5)),
        """
        select * from (select device_id, coalesce((select max(end_us) from association a where a.sighting_id = s.id and not retired), start_us) as from_us, end_us,
          greatest(end_us, arrived_us), simulated
          from sighting s where not closed and greatest(end_us, arrived_us) > ?) live where from_us < end_us
        """,
        sinceUs);
  }

  List<Row> rows(String condition, Object... values) {
    return sql.query(
        AlertRepository::read,
        "select id, association_id, track, start_us, end_us, settled_us, audience from alert where "
            + condition
            + " order by start_us",
        values);
  }

  static Row read(ResultSet row) throws SQLException {
    return new Row(
        row.getString(1),
        row.getObject(2, Long.class),
        row.getString(3),
        row.getLong(4),
        row.getLong(5),
        row.getLong(6),
        Named.parse(Audience.class, row.getString(7)));
  }
}
