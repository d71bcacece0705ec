package org.pulsegate.persistence.association;

import jakarta.persistence.Column;
import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.IdClass;
import jakarta.persistence.Table;
import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/** One setting of one patient. {@link PatientSettingRepository.Row} describes the fields. */
@Entity
@Table(name = "patient_setting")
@IdClass(PatientSettingEntity.Key.class)
class PatientSettingEntity {

  record Key(String patientId, String settingKey) implements Serializable {}

  @Id String patientId;

  @Id
  @Column(name = "key")
  String settingKey;

  @Nullable String clinicianValue;
  @Nullable String patientValue;
  @Nullable Boolean unlocked;
  @Nullable String encounterId;
  long setUs;
  boolean lasting;
}
