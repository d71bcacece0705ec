package org.pulsegate.persistence;

import jakarta.persistence.Column;
import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.Table;

/** The current version of a resource other than an Observation. */
@Entity
@Table(name = "resource")
class ResourceRow {
  @Id String reference;

  @Column(insertable = false, updatable = false)
  long seq;

  String type;
  int version;
  long updatedUs;
  String body;

  protected ResourceRow() {}

  ResourceRow(String type, String id) {
    reference = type + "/" + id;
    this.type = type;
    body = "";
  }

  Stored stored() {
    return new Stored(reference.substring(type.length() + 1), version, updatedUs, "", body);
  }
}
