package org.pulsegate.server.hl7;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.AdmissionRepository;
import org.pulsegate.persistence.derivation.RelabelQueue;
import org.pulsegate.server.stay.EncounterRules;
import org.pulsegate.server.stay.Encounters;
import org.pulsegate.server.stay.StayService;

/**
 * Finds the times whose encounter an ADT event changes, and has what is stored for them relabelled.
 */
@ApplicationScoped
class EncounterChangeTracker {
  @Inject private StayService stays;
  @Inject private AdmissionRepository admissions;
  @Inject private RelabelQueue queue;

  /**
   * Runs a change that may bear on the encounters of some patients, none of whom is retired yet.
   */
  void track(List<String> patientIds, Runnable change) {
    Map<String, Encounters> before =
        patientIds.stream().distinct().collect(Collectors.toMap(id -> id, stays::encounters));
    Map<String, List<String>> ids =
        before.keySet().stream().collect(Collectors.toMap(id -> id, admissions::idsOf));
    change.run();
    before.forEach(
        (patientId, old) -> {
          for (Span span :
              EncounterRules.differences(old, stays.encounters(admissions.survivor(patientId)))) {
            ids.getOrDefault(patientId, List.of()).forEach(id -> queue.add(id, span));
          }
        });
  }
}
