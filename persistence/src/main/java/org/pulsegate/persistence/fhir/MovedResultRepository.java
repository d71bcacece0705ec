package org.pulsegate.persistence.fhir;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.List;
import java.util.Map;
import org.pulsegate.persistence.db.Sql;
import org.pulsegate.persistence.search.StoredResource;

/** Finds what is still filed under a former patient of an association that has been moved. */
@ApplicationScoped
public class MovedResultRepository {
  /** The current version of a result, with its tick and the patient whom it is filed under. */
  public record Row(StoredResource stored, long tick, String patientId) {}

  @Inject private Sql sql;

  /** The first results from a tick on that stand under any patient but one. */
  public List<Row> notUnder(String patientId, long associationId, long fromTick, int most) {
    return sql.query(
        row -> new Row(StoredResource.read(row), row.getLong(6), row.getString(7)),
        "select "
            + ObservationRepository.COLUMNS
            + ", tick, patient_id from observation where association_id = ? and tick >= ? and"
            + " patient_id <> ? and status <> 'entered-in-error' order by tick limit ?",
        associationId,
        fromTick,
        patientId,
        most);
  }

  /** The ids of the alerts that are about any patient but one, each with its patient. */
  public List<Map.Entry<String, String>> alertsNotUnder(String patientId, long associationId) {
    return sql.query(
        row -> Map.entry(row.getString(1), row.getString(2)),
        """
        select id, patient_id from (select id, a.start_us, coalesce(
            (select substr(cast(body as json) -> 'subject' ->> 'reference', length('Patient/') + 1) from alert_finding f where f.id = a.id),
            (select patient_id from observation o where o.id = a.id)) as patient_id
          from alert a where association_id = ?) found where patient_id not in (?, '') order by start_us
        """,
        associationId,
        patientId);
  }
}
