package org.pulsegate.server.alerts.entered;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import org.hl7.fhir.r4.model.IdType;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Reference;
import org.pulsegate.computation.alerts.Rule;
import org.pulsegate.persistence.alerts.AlertRepository.Row;
import org.pulsegate.persistence.association.AdmissionRepository;
import org.pulsegate.persistence.association.Association;
import org.pulsegate.server.alerts.AlertCorrector;
import org.pulsegate.server.alerts.AlertKey;
import org.pulsegate.server.alerts.AlertService;
import org.pulsegate.server.alerts.RuleResolver;
import org.pulsegate.server.association.AttributedPeriod;
import org.pulsegate.server.association.AttributionService;
import org.pulsegate.server.fhir.mapping.AlertMapper;
import org.pulsegate.server.store.ResourceReader;

/** What the alerts that belong to a patient, and to no association, have in common. */
@ApplicationScoped
class PatientAlerts {
  @Inject private RuleResolver ruleResolver;
  @Inject private AttributionService attributions;
  @Inject private AdmissionRepository admissions;
  @Inject private AlertService alertService;
  @Inject private AlertCorrector corrector;
  @Inject private ResourceReader reader;

  /** The device that the patient was last heard from, among those that are still on them. */
  Optional<Association> present(String patientId, List<Association> devices) {
    return devices.stream()
        .filter(one -> !one.isClosed())
        .filter(one -> patientId.equals(attributions.current(one.deviceId()).patientId()))
        .max(Comparator.comparingLong(Association::arrivedUs));
  }

  List<Rule> rules(String patientId, Optional<Association> present) {
    return present
        .map(ruleResolver::of)
        .orElseGet(() -> ruleResolver.of(patientId, admissions.bedOf(patientId).orElse(null)))
        .rules();
  }

  /**
   * Gives a new alert its patient, a device, and the security labels of the reading that it cites.
   */
  Observation address(Observation alert, String patientId, Optional<Association> present) {
    // Subscribers choose a unit's alerts by where the device is.
    present
        .filter(one -> !alert.hasDevice())
        .ifPresent(one -> AlertMapper.on(one.deviceId(), alert));
    alert.getDerivedFrom().stream()
        .filter(Reference::hasReference)
        .map(cited -> new IdType(cited.getReference()))
        .flatMap(id -> reader.read(id.getResourceType(), id.getIdPart(), null).stream())
        .flatMap(reading -> reading.getMeta().getSecurity().stream())
        .forEach(
            label -> {
              if (alert.getMeta().getSecurity().stream().noneMatch(label::equalsDeep)) {
                alert.getMeta().addSecurity(label);
              }
            });
    return alert.setSubject(new Reference("Patient/" + patientId));
  }

  /**
   * Moves an active alert to a merged patient's survivor, and to the device that the patient has
   * now.
   */
  void follow(Row row, String patientId, Optional<Association> present, long nowUs) {
    String subject = "Patient/" + patientId;
    if (AlertKey.of(row).patientId().filter(patientId::equals).isPresent() && present.isEmpty()) {
      return;
    }
    Observation alert = corrector.read(row);
    if (!subject.equals(alert.getSubject().getReference())) {
      alertService.change(row, nowUs, stored -> stored.setSubject(new Reference(subject)));
    }
    present
        .filter(one -> !isAt(alert, patientId, one))
        .ifPresent(
            one -> {
              alertService.restate(row, stored -> AlertMapper.on(one.deviceId(), stored));
              alertService.widen(row, stored -> AlertMapper.on(one.deviceId(), stored));
            });
  }

  boolean wasDischargedAfter(String patientId, long timeUs, long nowUs) {
    return admissions.bedOf(patientId).isEmpty()
        && admissions.movements(patientId).stream()
            .filter(move -> move.kind() == AdmissionRepository.Kind.DISCHARGE && !move.cancelled())
            .anyMatch(move -> move.timeUs() > timeUs && move.timeUs() <= nowUs);
  }

  /** Whether an alert names a device that is on the patient, and where a given one is. */
  private boolean isAt(Observation alert, String patientId, Association present) {
    if (!alert.hasDevice()) {
      return false;
    }
    String deviceId = alert.getDevice().getReferenceElement().getIdPart();
    if (deviceId.equals(present.deviceId())) {
      return true;
    }
    AttributedPeriod named = attributions.current(deviceId);
    String bed = attributions.current(present.deviceId()).bed();
    return patientId.equals(named.patientId()) && (bed == null || bed.equals(named.bed()));
  }

  /** A row under its rule's own key, so that a retired id's alerts count as the survivor's. */
  static Row withRuleKey(Row row) {
    return new Row(
        row.id(),
        null,
        AlertKey.of(row).withoutPatient().text(),
        row.startUs(),
        row.endUs(),
        row.settledUs(),
        row.audience());
  }
}
