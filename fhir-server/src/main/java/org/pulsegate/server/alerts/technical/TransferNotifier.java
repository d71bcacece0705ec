package org.pulsegate.server.alerts.technical;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.util.List;
import java.util.Optional;
import org.pulsegate.adapters.ingest.Bed;
import org.pulsegate.persistence.alerts.AlertRepository;
import org.pulsegate.persistence.association.AdmissionRepository;
import org.pulsegate.persistence.association.Association;
import org.pulsegate.persistence.association.AssociationRepository;
import org.pulsegate.server.alerts.AlertKey;
import org.pulsegate.server.alerts.AlertService;
import org.pulsegate.server.association.AttributedPeriod;
import org.pulsegate.server.association.AttributionService;
import org.pulsegate.server.fhir.mapping.AlertMapper;

/**
 * Tells a patient's new unit of the alerts that are active when the patient or their device moves.
 */
@ApplicationScoped
public class TransferNotifier {
  @Inject private AlertRepository alerts;
  @Inject private AssociationRepository associations;
  @Inject private AdmissionRepository admissions;
  @Inject private AttributionService attributions;
  @Inject private AlertService alertService;

  /** The active alerts whose place has changed. */
  @Transactional
  public List<AlertRepository.Row> moved() {
    return alerts.moved();
  }

  /** If the alert is being worked on, this is left to the next round. */
  @Transactional
  public void tell(AlertRepository.Row row) {
    Long associationId = row.associationId();
    if (!alerts.tryLock(associationId)) {
      return;
    }
    alertService.lock(row);
    if (alerts.find(row.id()).filter(AlertRepository.Row::isOpen).isPresent()) {
      tellIfMoved(row);
    }
  }

  /** The caller holds the row's locks. */
  void tellIfMoved(AlertRepository.Row row) {
    if (!alerts.notePlace(row.id())) {
      return;
    }
    Long associationId = row.associationId();
    Optional<Association> device = Optional.ofNullable(associationId).map(associations::get);
    device
        .map(Association::patientId)
        .or(() -> AlertKey.of(row).patientId().map(admissions::survivor))
        .flatMap(patientId -> bedOf(patientId, device))
        .ifPresent(
            bed ->
                alertService.widen(
                    row, alert -> AlertMapper.transfer(alert, Bed.parse(bed).unit())));
  }

  /** Where no ADT messages come, the device says where the patient is. */
  private Optional<String> bedOf(String patientId, Optional<Association> device) {
    return admissions.movements(patientId).isEmpty()
        ? device
            .map(one -> attributions.current(one.deviceId()))
            .filter(now -> patientId.equals(now.patientId()))
            .map(AttributedPeriod::bed)
        : admissions.bedOf(patientId);
  }
}
