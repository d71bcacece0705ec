package org.pulsegate.persistence.alerts;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.pulsegate.persistence.db.AdvisoryLock;
import org.pulsegate.persistence.db.Sql;

/**
 * The findings that share an alert. A finding is a row of {@link AlertRepository}: what one rule
 * found in one source. Most are alone in their alert, which then has their id, and are not listed
 * here.
 */
@ApplicationScoped
public class FindingRepository {
  private static final String COLUMNS =
      "select r.id, r.association_id, r.track, r.start_us, r.end_us, r.settled_us, r.audience, ";

  /**
   * A finding that shares an alert.
   *
   * @param alertId the id of the Observation
   * @param body the Observation that it would have been alone, as JSON
   */
  public record Finding(AlertRepository.Row row, String alertId, String body) {}

  /**
   * A finding whose alert another might join.
   *
   * @param heardUs how far the samples of its device reach; with no device, its start
   * @param left whether its device has left the patient
   * @param lagUs our time less its device's
   */
  public record Neighbour(
      AlertRepository.Row row, String alertId, long heardUs, boolean left, long lagUs) {}

  @Inject private Sql sql;

  public void lock(String patientId) {
    sql.lock(AdvisoryLock.findingsOf(patientId));
  }

  /** It is empty for a finding that has always been alone in its alert. */
  public Optional<Finding> find(String id) {
    return findings("f.id = ?", id).stream().findFirst();
  }

  /** The findings of an alert, earliest first. There are none if it was never shared. */
  public List<Finding> of(String alertId) {
    return findings("f.alert_id = ?", alertId);
  }

  public void put(String id, String alertId, String body) {
    sql.execute(
        "insert into alert_finding values (?, ?, ?) on conflict (id) do update set body ="
            + " excluded.body",
        id,
        alertId,
        body);
  }

  /**
   * A patient's decided findings that were not settled by a time of our clock, from sources like a
   * given one. Recordings are apart from live samples, and simulated samples from real ones.
   *
   * @param associationId null for what clients wrote, and for a rule on several sources
   */
  public List<Neighbour> neighbours(String patientId, @Nullable Long associationId, long sinceUs) {
    return sql.query(
        row ->
            new Neighbour(
                AlertRepository.read(row),
                row.getString(8),
                row.getLong(9),
                row.getBoolean(10),
                row.getLong(11)),
        """
        with own as (select a.simulated, s.recording from association a join sighting s on s.id = a.sighting_id
          where a.id = cast(? as bigint)),
        found as (
          select r.*, a.end_us as heard_us, a.closed, coalesce(c.lag_us, 0) as lag_us
          from association a join sighting s on s.id = a.sighting_id
            left join device_clock c on c.device_id = a.device_id and not s.recording and c.expires_us > %s
            join alert r on r.association_id = a.id and r.settled_us >= ? - coalesce(c.lag_us, 0)
          where a.patient_id = ? and not a.retired and s.recording = coalesce((select recording from own), false)
            and a.simulated = coalesce((select simulated from own), a.simulated)
          union all
          select r.*, r.start_us, false, 0 from cuff_alert join alert r using (id)
          where patient_id = any(cast(? as text) || array(select retired_id from patient_merge where survivor_id = ?))
            and r.settled_us >= ? and not exists (select 1 from own where recording))
        %s coalesce(f.alert_id, r.id), heard_us, closed, lag_us from found r left join alert_finding f using (id)
        where r.audience <> 'undecided' order by r.start_us
        """
            .formatted(Sql.NOW_US, COLUMNS),
        associationId,
        sinceUs,
        patientId,
        patientId,
        patientId,
        sinceUs);
  }

  private List<Finding> findings(String condition, String value) {
    return sql.query(
        row -> new Finding(AlertRepository.read(row), row.getString(8), row.getString(9)),
        COLUMNS
            + "f.alert_id, f.body from alert_finding f join alert r using (id) where "
            + condition
            + " order by r.start_us, r.id",
        value);
  }
}
