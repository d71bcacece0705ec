package org.pulsegate.persistence.association;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.Optional;
import java.util.UUID;
import org.pulsegate.persistence.db.Sql;

/**
 * The attribution leases, in the table {@code steady}. While a device's lease stands, ingest
 * appends its batches without working out again whose they are.
 *
 * <p>Services never end a lease themselves. It ends as part of the step that begins any change of
 * the device's patient, bed or limits: {@link AssociationRepository#edit}, {@link
 * AssignmentRepository#add} or {@link DeviceSessionRepository#lockToChangeSettings}.
 */
@ApplicationScoped
public class LeaseRepository {
  /** The right to extend a device's open association, while the table holds this token. */
  public record Lease(String deviceId, long associationId, long token) {}

  @Inject private Sql sql;
  @Inject private PatientSettingRepository settings;

  /**
   * Begins a lease, unless the patient's settings are being changed. The caller holds {@link
   * DeviceSessionRepository#lockDevice}, and reads those settings only after this call.
   */
  public Optional<Lease> begin(Association association) {
    if (!settings.tryHold(association.patientId())) {
      return Optional.empty();
    }
    long token = UUID.randomUUID().getLeastSignificantBits();
    sql.execute(
        "insert into steady values (?, ?, ?) on conflict (device_id) do update set (patient_id,"
            + " token) = (excluded.patient_id, excluded.token)",
        association.deviceId(),
        association.patientId(),
        token);
    return Optional.of(new Lease(association.deviceId(), association.id(), token));
  }

  void endForDevice(String deviceId) {
    sql.execute("delete from steady where device_id = ?", deviceId);
  }

  void endForPatient(String patientId) {
    sql.execute("delete from steady where patient_id = ?", patientId);
  }
}
