package org.pulsegate.server.alerts;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.Map;
import org.hl7.fhir.r4.model.Reference;
import org.pulsegate.persistence.alerts.AlertRepository;
import org.pulsegate.persistence.association.AdmissionRepository;
import org.pulsegate.persistence.association.Association;
import org.pulsegate.persistence.fhir.MovedResultRepository;

/**
 * Has an association's alerts follow it to another patient. After a merge each stays the same
 * episode. After a correction each is retracted, and the rules raise the right patient's own.
 */
@ApplicationScoped
public class AlertMover {
  @Inject private AlertRepository alerts;
  @Inject private MovedResultRepository moved;
  @Inject private AdmissionRepository admissions;
  @Inject private AlertService alertService;

  /**
   * Call this before evaluating an association, or a former patient's active alert would stand in
   * for the new patient's. Repeating it changes nothing.
   */
  public void follow(Association association) {
    if (association.moves() == 0) {
      return;
    }
    alerts.lock(association.id());
    String patientId = association.patientId();
    for (Map.Entry<String, String> former : moved.alertsNotUnder(patientId, association.id())) {
      AlertRepository.Row row = alerts.find(former.getKey()).orElse(null);
      if (row == null) {
        // It only carried on an alert that has just been retracted.
        continue;
      }
      if (admissions.survivor(former.getValue()).equals(admissions.survivor(patientId))) {
        alertService.change(
            row, row.startUs(), alert -> alert.setSubject(new Reference("Patient/" + patientId)));
      } else {
        alertService.retract(row, alert -> {});
      }
    }
  }
}
