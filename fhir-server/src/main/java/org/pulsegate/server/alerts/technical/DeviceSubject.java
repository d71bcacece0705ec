package org.pulsegate.server.alerts.technical;

import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Reference;
import org.jspecify.annotations.Nullable;
import org.pulsegate.server.fhir.format.Fhir;
import org.pulsegate.server.fhir.mapping.AlertMapper;

/**
 * Whom a technical alert of a device is about: its patient, so that whoever follows the patient
 * hears of it, or else the device itself.
 */
record DeviceSubject(String deviceId, @Nullable String patientId, boolean simulated) {
  String device() {
    return "Device/" + deviceId;
  }

  /** It names the subject too, so that the device's next patient gets an alert of their own. */
  String thing() {
    return device() + " " + subject();
  }

  void describe(Observation alert) {
    Fhir.labelled(AlertMapper.on(deviceId, alert), simulated).setSubject(new Reference(subject()));
  }

  private String subject() {
    return patientId == null ? device() : "Patient/" + patientId;
  }
}
