package org.pulsegate.persistence.association;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.pulsegate.persistence.db.AdvisoryLock;
import org.pulsegate.persistence.db.Sql;

/** Each patient's own settings, in two tiers. */
@ApplicationScoped
public class PatientSettingRepository {
  /**
   * A null value is "as the site has it".
   *
   * @param encounterId the one that it was set in; null if none was known
   * @param lasting whether an alert rule outlasts that encounter
   */
  public record Row(
      String key,
      @Nullable String clinicianValue,
      @Nullable String patientValue,
      @Nullable Boolean unlocked,
      @Nullable String encounterId,
      long setUs,
      boolean lasting) {
    public Row in(@Nullable String encounter) {
      return new Row(key, clinicianValue, patientValue, unlocked, encounter, setUs, lasting);
    }
  }

  @Inject private Sql sql;

  /** Keeps other writers from a patient's settings until the transaction ends. */
  public void lock(String patientId) {
    sql.lock(AdvisoryLock.settingsOf(patientId));
  }

  /** Keeps them as they are until the transaction ends, unless they are being written. */
  public boolean tryHold(String patientId) {
    return sql.tryLock(AdvisoryLock.settingsOf(patientId));
  }

  public List<Row> of(String patientId) {
    return sql.query(
        row ->
            new Row(
                row.getString(1),
                row.getString(2),
                row.getString(3),
                row.getObject(4, Boolean.class),
                row.getString(5),
                row.getLong(6),
                row.getBoolean(7)),
        "select key, clinician_value, patient_value, unlocked, encounter_id, set_us, lasting from"
            + " patient_setting where patient_id = ? order by key",
        patientId);
  }

  public void put(String patientId, Row row) {
    sql.update(
        """
        insert into patient_setting values (?, ?, cast(? as text), cast(? as text), cast(cast(? as text) as boolean), cast(? as text), ?, ?)
        on conflict (patient_id, key) do update set clinician_value = excluded.clinician_value,
          patient_value = excluded.patient_value, unlocked = excluded.unlocked,
          encounter_id = excluded.encounter_id, set_us = excluded.set_us, lasting = excluded.lasting
        """,
        patientId,
        row.key(),
        row.clinicianValue(),
        row.patientValue(),
        Objects.toString(row.unlocked(), null),
        row.encounterId(),
        row.setUs(),
        row.lasting());
  }
}
