package org.pulsegate.persistence.hl7;

import jakarta.persistence.Column;
import jakarta.persistence.Entity;
import jakarta.persistence.GeneratedValue;
import jakarta.persistence.GenerationType;
import jakarta.persistence.Id;
import jakarta.persistence.Table;

/** The time that one message was given near a change of the clocks. Ids rise with arrival. */
@Entity
@Table(name = "hl7_clock_mark")
class ClockMarkEntity {
  @Id
  @GeneratedValue(strategy = GenerationType.IDENTITY)
  long id;

  byte[] sha256;
  long changeUs;
  String sender;
  String stream;
  long timeUs;

  @Column(name = "offset_s")
  int offsetS;

  long sentUs;
  String carried;

  ClockChangeRepository.Row toRow() {
    return new ClockChangeRepository.Row(timeUs, offsetS, sentUs, carried);
  }
}
