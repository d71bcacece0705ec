package org.pulsegate.server.stay;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.List;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.AdmissionRepository;
import org.pulsegate.persistence.association.AdmissionRepository.Movement;
import org.pulsegate.persistence.association.Association;
import org.pulsegate.persistence.association.AssociationRepository;
import org.pulsegate.server.config.StaySettings;

/** Works out a patient's stays from what is stored. The caller has a transaction. */
@ApplicationScoped
public class StayService {
  private static final Span ALWAYS = new Span(Long.MIN_VALUE, Long.MAX_VALUE);

  @Inject private AssociationRepository associations;
  @Inject private AdmissionRepository admissions;
  @Inject private StaySettings settings;

  /** A patient's stays, earliest first. */
  public List<Stay> of(String patientId) {
    return Stay.group(associations.of(patientId, ALWAYS), encounters(patientId), settings.gapUs());
  }

  /** The stay that an association is part of. A retired one is alone in it. */
  public Stay of(Association association) {
    return of(association.patientId()).stream()
        .filter(stay -> stay.has(association.id()))
        .findFirst()
        .orElseGet(() -> new Stay(List.of(association), encounters(association.patientId())));
  }

  public Encounters encounters(String patientId) {
    List<Movement> movements = admissions.movements(patientId);
    // The beds only decide between encounters that overlap.
    boolean several = movements.stream().map(Movement::encounterId).distinct().count() > 1;
    return Encounters.of(
        movements, several ? admissions.bedStays(patientId) : List.of(), settings.gapUs());
  }
}
