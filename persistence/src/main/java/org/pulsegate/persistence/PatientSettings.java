package org.pulsegate.persistence;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Each patient's own settings, in two tiers. */
@ApplicationScoped
public class PatientSettings {
  /** A null is "as the site has it". */
  public record Row(
      String key,
      @Nullable String clinicianValue,
      @Nullable String patientValue,
      @Nullable Boolean unlocked) {}

  @Inject private Sql sql;

  /** Keeps other writers from a patient's settings until the transaction ends. */
  public void lock(String patientId) {
    sql.lock("settings of " + patientId);
  }

  /** Keeps them as they are until the transaction ends, unless they are being written. */
  boolean tryHold(String patientId) {
    return sql.tryLock("settings of " + patientId);
  }

  public List<Row> of(String patientId) {
    return sql.query(
        row ->
            new Row(
                row.getString(1),
                row.getString(2),
                row.getString(3),
                row.getObject(4, Boolean.class)),
        "select key, clinician_value, patient_value, unlocked from patient_setting where"
            + " patient_id = ? order by key",
        patientId);
  }

  public void put(String patientId, Row row) {
    sql.update(
        """
        insert into patient_setting values (?, ?, cast(? as text), cast(? as text), cast(cast(? as text) as boolean))
        on conflict (patient_id, key) do update set clinician_value = excluded.clinician_value,
          patient_value = excluded.patient_value, unlocked = excluded.unlocked
        """,
        patientId,
        row.key(),
        row.clinicianValue(),
        row.patientValue(),
        Objects.toString(row.unlocked(), null));
  }
}
