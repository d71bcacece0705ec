package org.pulsegate.persistence.association;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.pulsegate.persistence.db.AdvisoryLock;
import org.pulsegate.persistence.db.Entities;
import org.pulsegate.persistence.db.Sql;

/** Each patient's own settings: the values that a clinician set, and those that the patient set. */
@ApplicationScoped
public class PatientSettingRepository {
  /**
   * One setting. A null value means that the site's value applies.
   *
   * @param encounterId the encounter in which it was set; null if none was known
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

  @Inject private Entities entities;
  @Inject private Sql sql;

  /** Locks a patient's settings against other writers until the transaction ends. */
  public void lock(String patientId) {
    sql.lock(AdvisoryLock.settingsOf(patientId));
  }

  /** Takes the same lock, but returns false at once if another transaction holds it. */
  public boolean tryHold(String patientId) {
    return sql.tryLock(AdvisoryLock.settingsOf(patientId));
  }

  /** Plain JDBC, because ingest, derivation and the alert rules all read settings as they run. */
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
    entities.update(
        """
        insert into PatientSettingEntity (patientId, settingKey, clinicianValue, patientValue, unlocked, encounterId, setUs, lasting)
        values (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8)
        on conflict (patientId, settingKey) do update set clinicianValue = excluded.clinicianValue,
          patientValue = excluded.patientValue, unlocked = excluded.unlocked,
          encounterId = excluded.encounterId, setUs = excluded.setUs, lasting = excluded.lasting
        """,
        patientId,
        row.key(),
        row.clinicianValue(),
        row.patientValue(),
        row.unlocked(),
        row.encounterId(),
        row.setUs(),
        row.lasting());
  }
}
