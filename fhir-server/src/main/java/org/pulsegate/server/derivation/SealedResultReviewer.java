package org.pulsegate.server.derivation;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.List;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.Association;
import org.pulsegate.persistence.association.AssociationRepository;
import org.pulsegate.persistence.fhir.ObservationRepository;
import org.pulsegate.persistence.search.StoredResource;
import org.pulsegate.server.store.ResourceReader;
import org.pulsegate.server.store.ResourceRegistrar;
import org.pulsegate.server.store.ResultPublisher;

/**
 * Withdraws the results that cannot be derived again, because samples are gone, but rest on another
 * device's samples that have turned out not to be the patient's. The caller holds the cursor.
 */
@ApplicationScoped
class SealedResultReviewer {
  private static final int TICKS_AT_ONCE = 1000;

  /** A stretch that a result cites can end this long after the device's last sample. */
  private static final long OVERSHOOT_US = 15 * Span.SECOND_US;

  @Inject private ObservationRepository observations;
  @Inject private AssociationRepository associations;
  @Inject private ResultPublisher publisher;

  /** Reviews the ticks from one up to, but not including, another. */
  void review(Association association, long fromTick, long toTick) {
    for (long tick = fromTick; tick < toTick; tick += TICKS_AT_ONCE) {
      List<Association> patients =
          associations.of(association.patientId(), new Span(Long.MIN_VALUE, Long.MAX_VALUE));
      List<StoredResource> wrong =
          observations
              .notRetracted(association.id(), tick, Math.min(toTick, tick + TICKS_AT_ONCE))
              .stream()
              .filter(
                  stored -> !isThePatients(ResourceReader.result(stored), association, patients))
              .toList();
      if (!wrong.isEmpty()) {
        publisher.retract(ResourceRegistrar.resultContext(association), wrong);
      }
    }
  }

  /** Whether all that a value read outside its own association lies in one of the patient's. */
  static boolean isThePatients(Result result, Association own, List<Association> patients) {
    return result.absence() != null
        || result.inputs().stream()
            .filter(
                input ->
                    !input.deviceId().isEmpty()
                        || (input.span().startUs() < 0 && input.span().endUs() <= 0))
            .allMatch(
                input -> {
                  String deviceId = input.deviceId().isEmpty() ? own.deviceId() : input.deviceId();
                  Span read = input.span().shifted(own.span().startUs());
                  Span last =
                      new Span(Math.max(read.startUs(), read.endUs() - OVERSHOOT_US), read.endUs());
                  return patients.stream()
                      .anyMatch(
                          one ->
                              one.deviceId().equals(deviceId)
                                  && one.span().overlaps(input.deviceId().isEmpty() ? read : last));
                });
  }
}
