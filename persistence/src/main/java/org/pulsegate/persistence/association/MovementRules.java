package org.pulsegate.persistence.association;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.AdmissionRepository.Kind;
import org.pulsegate.persistence.association.AdmissionRepository.Movement;

/** What a patient's movements mean in the light of those before them. Lists are earliest first. */
public final class MovementRules {
  /**
   * Senders cut times to the minute, so a movement can seem that much later than its cancellation.
   */
  private static final long TIME_PRECISION_US = 60 * Span.SECOND_US;

  /**
   * A movement's row.
   *
   * @param cancelledUs when its cancellation was entered; null if it stands
   */
  record Stored(long seq, Kind kind, long timeUs, @Nullable Long cancelledUs) {}

  /**
   * What a cancelling event does.
   *
   * @param found whether it cancels something now, or did so when it first came
   * @param seqs the movements to cancel now
   */
  record Cancellation(boolean found, List<Long> seqs) {}

  private MovementRules() {}

  /**
   * Cancelling an admission cancels the whole visit. Any other kind cancels the last movement of
   * that kind before it. A repeat cancels nothing more.
   */
  static Cancellation cancellation(List<Stored> visit, Kind kind, long recordedUs) {
    if (visit.stream()
        .anyMatch(move -> move.kind() == kind && Objects.equals(move.cancelledUs(), recordedUs))) {
      return new Cancellation(true, List.of());
    }
    List<Stored> standing = visit.stream().filter(move -> move.cancelledUs() == null).toList();
    List<Long> seqs =
        kind == Kind.ADMIT
            ? standing.stream().map(Stored::seq).toList()
            : standing.stream()
                .filter(
                    move -> move.kind() == kind && move.timeUs() < recordedUs + TIME_PRECISION_US)
                .map(Stored::seq)
                .reduce((earlier, later) -> later)
                .stream()
                .toList();
    return new Cancellation(!seqs.isEmpty(), seqs);
  }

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
