package org.pulsegate.persistence;

import jakarta.persistence.Column;
import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.Table;
import org.jspecify.annotations.Nullable;

/** The current version of an Observation, with the columns that it is searched by. */
@Entity
@Table(name = "observation")
class ObservationRow {
  @Id String id;

  @Column(insertable = false, updatable = false)
  long seq;

  int version;
  long updatedUs;
  String status = "";
  String body = "";
  String patientId = "";
  @Nullable String deviceId;
  @Nullable String metricId;
  long concept;
  long startUs;
  long endUs;
  @Nullable Long associationId;
  @Nullable Long tick;

  protected ObservationRow() {}

  ObservationRow(String id) {
    this.id = id;
  }

  Stored stored() {
    return new Stored(id, version, updatedUs, status, body);
  }
}
