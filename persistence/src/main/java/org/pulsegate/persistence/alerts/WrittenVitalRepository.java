package org.pulsegate.persistence.alerts;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.List;
import java.util.Optional;
import org.pulsegate.persistence.db.Sql;

/**
 * The vital signs that clients wrote as Observations. Changing one queues its patient for the
 * rules.
 */
@ApplicationScoped
public class WrittenVitalRepository {
  private static final String WATCH =
      " insert into stay_watch select patient_id, min(time_us), max(time_us) + 1, ? from touched"
          + " group by 1";

  /**
   * One value, in its quantity's unit.
   *
   * @param resource such as {@code Observation/1}
   * @param quantity the quantity's id
   */
  public record Vital(
      String resource, int version, String patientId, long timeUs, String quantity, double value) {}

  @Inject private Sql sql;

  /**
   * Removes the values of some resources, and stores those that the same or other resources state
   * now.
   */
  public void replace(List<String> withdrawn, List<Vital> stated) {
    if (!withdrawn.isEmpty()) {
      sql.execute(
          "with touched as (delete from written_vital where resource = any(?) returning *)" + WATCH,
          withdrawn.toArray(String[]::new),
          true);
    }
    if (!stated.isEmpty()) {
      sql.execute(
          """
          with touched as (insert into written_vital select * from unnest(cast(? as text[]), cast(? as integer[]),
            cast(? as text[]), cast(? as bigint[]), cast(? as text[]), cast(? as double precision[])) returning *)
          """
              + WATCH,
          Sql.texts(stated, Vital::resource),
          Sql.texts(stated, Vital::version),
          Sql.texts(stated, Vital::patientId),
          Sql.texts(stated, Vital::timeUs),
          Sql.texts(stated, Vital::quantity),
          Sql.texts(stated, Vital::value),
          false);
    }
  }

  /** The time of a resource's values. It is empty if none was watched. */
  public Optional<Long> timeUs(String resource) {
    return sql
        .query(
            row -> row.getLong(1),
            "select time_us from written_vital where resource = ? limit 1",
            resource)
        .stream()
        .findFirst();
  }

  /** Returns the values under any of one person's ids from a time on, earliest first. */
  public List<Vital> of(List<String> patientIds, long fromUs) {
    return sql.query(
        row ->
            new Vital(
                row.getString(1),
                row.getInt(2),
                row.getString(3),
                row.getLong(4),
                row.getString(5),
                row.getDouble(6)),
        "select * from written_vital where patient_id = any(?) and time_us >= ? order by time_us,"
            + " resource",
        patientIds.toArray(String[]::new),
        fromUs);
  }
}
