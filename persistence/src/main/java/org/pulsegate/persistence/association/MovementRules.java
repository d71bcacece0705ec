package org.pulsegate.persistence.association;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.pulsegate.persistence.association.AdmissionRepository.Kind;
import org.pulsegate.persistence.association.AdmissionRepository.Movement;

/** What a patient's movements mean in the light of those before them. Lists are earliest first. */
public final class MovementRules {
  private MovementRules() {}

  /**
   * Tracking and leave after a discharge count as cancelled, since they do not reopen the visit. A
   * return that names no bed is to the assigned one.
   */
  static List<Movement> inEffect(List<Movement> recorded) {
    Map<String, Movement> assigned = new HashMap<>();
    List<Movement> movements = new ArrayList<>();
    for (Movement move : recorded) {
      Movement last = assigned.get(move.encounterId());
      if (move.cancelled()) {
        movements.add(move);
      } else if (List.of(Kind.ADMIT, Kind.TRANSFER, Kind.DISCHARGE).contains(move.kind())) {
        assigned.put(move.encounterId(), move);
        movements.add(move);
      } else {
        boolean back = move.kind() == Kind.RETURN && move.bed().isEmpty();
        movements.add(
            new Movement(
                move.encounterId(),
                move.kind(),
                move.timeUs(),
                back && last != null ? last.bed() : move.bed(),
                last != null && last.kind() == Kind.DISCHARGE));
      }
    }
    return movements;
  }

  /** Whether at a time a patient is elsewhere in the hospital, and still has this bed assigned. */
  public static boolean isAwayFrom(String bed, List<Movement> movements, long atUs) {
    Movement assigned = null;
    boolean away = false;
    for (Movement move : movements) {
      boolean sameVisit = assigned != null && assigned.encounterId().equals(move.encounterId());
      if (move.cancelled() || move.timeUs() > atUs || (!sameVisit && move.bed().isEmpty())) {
        continue;
      }
      away = move.kind().isTracking() && !move.bed().equals(bed);
      assigned = move.kind().isTracking() ? assigned : move;
    }
    return away
        && assigned != null
        && assigned.kind() != Kind.DISCHARGE
        && assigned.bed().equals(bed);
  }
}
