package org.pulsegate.persistence.hl7;

import jakarta.persistence.Entity;
import jakarta.persistence.GeneratedValue;
import jakarta.persistence.GenerationType;
import jakarta.persistence.Id;
import jakarta.persistence.Table;

/** An entry of the code map. A retired one is kept, so that its values can be taken back. */
@Entity
@Table(name = "hl7_code")
class Hl7CodeEntity {
  @Id
  @GeneratedValue(strategy = GenerationType.IDENTITY)
  long id;

  String sender;
  String code;
  String unit;
  String quantity;
  String readAs;
  long madeUs;
  boolean retired;

  Hl7CodeEntity() {}

  Hl7CodeEntity(Hl7CodeRepository.Key key, String quantity, String readAs, long madeUs) {
    sender = key.sender();
    code = key.code();
    unit = key.unit();
    this.quantity = quantity;
    this.readAs = readAs;
    this.madeUs = madeUs;
  }

  Hl7CodeRepository.Mapping toMapping() {
    return new Hl7CodeRepository.Mapping(id, sender, code, unit, quantity, readAs, madeUs);
  }
}
