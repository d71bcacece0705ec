package org.pulsegate.server.association;

import java.util.List;
import java.util.Optional;
import org.pulsegate.persistence.association.AdmissionRepository.BedStay;
import org.pulsegate.persistence.association.AdmissionRepository.Movement;
import org.pulsegate.persistence.association.Assignment;

/**
 * All that {@link AttributionRules} may know about one device during one span, besides its session.
 * These are look-ups, because most devices need few of them and each one costs a query.
 */
interface AttributionFacts {
  /** The device's assignments that overlap the span, the latest made first. */
  List<Assignment> assignments();

  /**
   * The stays in a bed that began last by the span's start, and those that begin within it,
   * earliest first.
   */
  List<BedStay> staysInBed(String bed);

  /** The stays that overlap the span in a place that was named as a room with no beds. */
  List<BedStay> staysInRoom(String place);

  /** A patient's movements, earliest first. */
  List<Movement> movements(String patientId);

  /** The patient that an id stands for after all merges. */
  String survivor(String patientId);

  /** The bed that the device's sender was naming at a time. */
  Optional<String> bedNamedAt(long timeUs);
}
