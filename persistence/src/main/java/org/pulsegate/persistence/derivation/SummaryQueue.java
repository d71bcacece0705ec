package org.pulsegate.persistence.derivation;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.db.AdvisoryLock;
import org.pulsegate.persistence.db.ServerIds;
import org.pulsegate.persistence.db.Sql;

/**
 * Finds the patients whose case summaries may be out of date. New results and alerts are found by
 * their time of writing, so that their writers have nothing to do. Other writers only add a row, so
 * they never wait for a summary.
 */
@ApplicationScoped
public class SummaryQueue {
  /** Changes come in bursts, so a patient is due only after this long without one. */
  private static final long QUIET_US = 3 * Span.SECOND_US;

  /** Longer than the time between a live bed's results, so that such a bed is seldom looked at. */
  private static final long LIVE_US = 90 * Span.SECOND_US;

  /** An open association's last means are published only once their minute has ended. */
  private static final long LAST_SLOT_US = 60 * Span.SECOND_US;

  /** A new result that ends this long before a summary does is late data, not just the next one. */
  private static final long LATE_US = 300 * Span.SECOND_US;

  private static final long LONGEST_WAIT_US = 600 * Span.SECOND_US;
  private static final long SCAN_STEP_US = 300 * Span.SECOND_US;

  /** A corrected name or birth date amends the summaries of stays that are no older than this. */
  private static final long IDENTITY_REACH_US = 30 * 86_400 * Span.SECOND_US;

  /** No transaction that is still open can commit a version that is dated before this. */
  private static final String COMMITTED_US =
      """
      select cast(extract(epoch from least(now(), min(xact_start))) * 1000000 as bigint) - 1000
      from pg_stat_activity where datname = current_database() and backend_xid is not null
        and backend_type = 'client backend'
      """;

  /** Of what clients write, only entries are in a summary, and their writers note those. */
  private static final String NOTE =
      """
      with given (scan_from_us, scan_until_us, now_us) as (
          values (cast(? as bigint), cast(? as bigint), cast(? as bigint))),
        taken as (delete from summary_change returning *),
        changes (patient_id, from_us, corrected_us, last_us) as (
          select patient_id, min(start_us), min(case when status = 'entered-in-error' then start_us
              when version > 1 then end_us else least(end_us, now_us) + %1$d end), max(end_us)
            from observation, given where updated_us >= ? and updated_us < ? and %2$s group by 1
          union all select substr(reference, 9), now_us - %3$d, now_us - %3$d, 0 from resource, given
            where type = 'Patient' and updated_us >= scan_from_us and updated_us < scan_until_us
          union all select patient_id, min(from_us), min(from_us), 0 from taken group by 1)
      insert into summary_due as old
        select person, min(from_us), greatest(now_us + %4$d, least(max(last_us), now_us) + %5$d),
          now_us, min(corrected_us)
        from changes c left join patient_merge m on m.retired_id = c.patient_id, given,
          lateral (select coalesce(m.survivor_id, c.patient_id)) survivor (person)
        where exists (select 1 from association a where a.patient_id = person)
          or exists (select 1 from case_summary s where s.patient_id in (person, c.patient_id))
        group by person, now_us
      on conflict (patient_id) do update set from_us = least(old.from_us, excluded.from_us),
        due_us = least(excluded.due_us,
          coalesce(old.waiting_since_us, excluded.waiting_since_us) + %6$d),
        corrected_us = least(old.corrected_us, excluded.corrected_us),
        waiting_since_us = least(old.waiting_since_us, excluded.waiting_since_us)
      """
          .formatted(
              LATE_US, ServerIds.in("id"), IDENTITY_REACH_US, QUIET_US, LIVE_US, LONGEST_WAIT_US);

  /**
   * A patient whose stays may differ from a time on.
   *
   * @param correctedUs from when more differs than that a stay has gone on
   * @param overdue whether it has waited so long that it is not to wait for the workers any more
   */
  public record Due(String patientId, long fromUs, long correctedUs, boolean overdue) {}

  @Inject private Sql sql;

  /** Notes a change of a patient's associations, admissions or entries from a time on. */
  public void changed(String patientId, long fromUs) {
    sql.execute("insert into summary_change values (?, ?)", patientId, fromUs);
  }

  /** Lets one node at a time do what follows. Returns false if another is at it. */
  public boolean tryLock() {
    return sql.tryLock(AdvisoryLock.CASE_SUMMARIES);
  }

  /**
   * Makes the patients due who have changed since the last call. The first call ever looks at
   * nothing from before it. Returns whether there is more to look at.
   */
  public boolean noteChanges() {
    long committedUs = sql.query(row -> row.getLong(1), COMMITTED_US).get(0);
    long nowUs = sql.nowUs();
    List<Long> scanned = sql.query(row -> row.getLong(1), "select until_us from summary_scan");
    // A time that lies ahead is from before the clock was set back.
    boolean begins = scanned.isEmpty() || scanned.get(0) > nowUs;
    long fromUs = begins ? committedUs : scanned.get(0);
    Optional<Long> firstUs = firstVersionUs(fromUs).filter(us -> us < committedUs);
    long untilUs = firstUs.map(us -> Math.min(committedUs, us + SCAN_STEP_US)).orElse(fromUs);
    sql.execute(NOTE, fromUs, untilUs, nowUs, fromUs, untilUs);
    if (begins || firstUs.isPresent()) {
      sql.execute(
          "with gone as (delete from summary_scan) insert into summary_scan values (?)", untilUs);
    }
    return firstUs.isPresent() && untilUs < committedUs;
  }

  /** The patient who has been due for longest. */
  public Optional<Due> next(long nowUs) {
    return sql
        .query(
            row -> new Due(row.getString(1), row.getLong(2), row.getLong(3), row.getBoolean(4)),
            "select patient_id, from_us, corrected_us, coalesce(waiting_since_us <= ?, true) from"
                + " summary_due where due_us <= ? order by due_us limit 1",
            nowUs - LONGEST_WAIT_US,
            nowUs)
        .stream()
        .findFirst();
  }

  /** Leaves a patient due, but lets the others go first. */
  @Transactional
  public void postpone(String patientId, Duration pause) {
    sql.execute(
        "update summary_due set due_us = " + Sql.NOW_US + " + ? where patient_id = ?",
        pause.toSeconds() * Span.SECOND_US,
        patientId);
  }

  /** Records that a patient's summaries are up to date. */
  public void done(String patientId) {
    sql.execute("delete from summary_due where patient_id = ?", patientId);
  }

  /** Has the stays from a time on looked at again at another, even if nothing changes. */
  public void schedule(String patientId, long fromUs, long dueUs) {
    sql.execute(
        "insert into summary_due as old values (?, ?, ?, null, ?) on conflict (patient_id) do"
            + " update set from_us = least(old.from_us, excluded.from_us), due_us ="
            + " least(old.due_us, excluded.due_us)",
        patientId,
        fromUs,
        dueUs,
        Long.MAX_VALUE);
  }

  /** When the database began to store summaries. */
  public long sinceUs() {
    return sql.query(row -> row.getLong(1), "select summaries_since_us from site").get(0);
  }

  /** Whether a worker has yet to derive, to derive again or to move some of a patient's results. */
  public boolean awaitsWorkers(String patientId) {
    return !sql.query(
            row -> true,
            """
            select 1 from association a join derivation d on d.association_id = a.id
            where a.patient_id = coalesce((select survivor_id from patient_merge where retired_id = ?), ?)
              and d.failure is null
              and ((d.due_us is not null and not a.retired
                  and d.read_until_us < a.end_us + case when a.closed then 0 else ? end)
                or (not a.retired and (d.moves <> a.moves or d.move_tick is not null))
                or exists (select 1 from stay_change s where s.association_id = a.id)
                or exists (select 1 from change c where c.association_id = a.id and c.from_us < d.read_until_us))
            limit 1
            """,
            patientId,
            patientId,
            LAST_SLOT_US)
        .isEmpty();
  }

  private Optional<Long> firstVersionUs(long fromUs) {
    return sql.query(
            row -> Optional.ofNullable(row.getObject(1, Long.class)),
            """
            select least((select min(updated_us) from observation where updated_us >= ?),
              (select min(updated_us) from resource where type = 'Patient' and updated_us >= ?))
            """,
            fromUs,
            fromUs)
        .get(0);
  }
}
