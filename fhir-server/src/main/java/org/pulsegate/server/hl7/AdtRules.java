package org.pulsegate.server.hl7;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.hl7.Adt;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.AdmissionRepository.BedStay;
import org.pulsegate.persistence.association.AdmissionRepository.Kind;
import org.pulsegate.persistence.association.AdmissionRepository.Movement;
import org.pulsegate.server.support.ConflictException;

/**
 * Decides what an ADT event does, by the table in docs/hl7.md, and stores nothing. Lists of
 * movements are one patient's, earliest first. Which movement a cancellation hits is decided in
 * {@link org.pulsegate.persistence.association.MovementRules}.
 */
final class AdtRules {
  /** What an event does besides updating the patient's name, birth date and sex. */
  sealed interface Effect {}

  /** Does nothing more. */
  record UpdateOnly() implements Effect {}

  /** Adds a movement to a visit. */
  record Move(Kind kind) implements Effect {}

  /**
   * Cancels a movement of a visit.
   *
   * @param mustExist whether the event is refused if there is no such movement
   */
  record Cancel(Kind kind, boolean mustExist) implements Effect {}

  /** Retires patient ids into others. */
  record Merge() implements Effect {}

  /** Gives visits to another patient, or another number. */
  record Reassign() implements Effect {}

  private AdtRules() {}

  static Effect effectOf(Adt.Kind kind) {
    return switch (kind) {
      case UPDATE -> new UpdateOnly();
      case MERGE -> new Merge();
      case REASSIGN -> new Reassign();
      case ADMIT -> new Move(Kind.ADMIT);
      case TRANSFER -> new Move(Kind.TRANSFER);
      case DISCHARGE -> new Move(Kind.DISCHARGE);
      case DEPART -> new Move(Kind.DEPART);
      case ARRIVE -> new Move(Kind.ARRIVE);
      case LEAVE -> new Move(Kind.LEAVE);
      case RETURN -> new Move(Kind.RETURN);
      case CANCEL_ADMIT -> new Cancel(Kind.ADMIT, true);
      case CANCEL_TRANSFER -> new Cancel(Kind.TRANSFER, true);
      case CANCEL_DISCHARGE -> new Cancel(Kind.DISCHARGE, true);
      case CANCEL_DEPART -> new Cancel(Kind.DEPART, false);
      case CANCEL_ARRIVE -> new Cancel(Kind.ARRIVE, false);
      case CANCEL_LEAVE -> new Cancel(Kind.LEAVE, false);
      case CANCEL_RETURN -> new Cancel(Kind.RETURN, false);
    };
  }

  /**
   * Finds the visit of an event that has no visit number and is no admission. A discharge is of the
   * visit that was in its bed, and anything else is of the visit that moved last. Empty if there is
   * no such visit.
   */
  static Optional<String> impliedVisit(
      Adt.Kind kind, @Nullable String eventBed, List<Movement> movements) {

    String bed = kind == Adt.Kind.DISCHARGE || kind == Adt.Kind.CANCEL_DISCHARGE ? eventBed : null;
    return movements.stream()
        .filter(move -> !move.cancelled() || kind == Adt.Kind.CANCEL_ADMIT)
        .reduce(
            (earlier, later) ->
                earlier.bed().equals(bed) && !later.bed().equals(bed) ? earlier : later)
        .map(Movement::encounterId);
  }

  /**
   * Returns false for a merge that has been made already, and throws for one that cannot be made.
   *
   * @param mergedInto the patient that the retired id stands for so far
   */
  static boolean isNewMerge(String retiredId, String mergedInto, String survivorId) {
    if (retiredId.equals(survivorId)
        || !(mergedInto.equals(retiredId) || mergedInto.equals(survivorId))) {
      throw new ConflictException(
          "the id in MRG-1 is the survivor's own, or has been merged into another patient");
    }
    return !mergedInto.equals(survivorId);
  }

  /**
   * Turns movements into bed stays. A patient is in one bed at a time. A second visit with no bed,
   * such as to a clinic, frees no bed, unless its discharge names that very bed: the admission may
   * have come without its visit number.
   */
  static List<BedStay> stays(String patientId, List<Movement> movements) {
    List<BedStay> stays = new ArrayList<>();
    Set<String> visitsWithBed = new HashSet<>();
    Movement current = null;
    for (Movement move : movements.stream().filter(one -> !one.cancelled()).toList()) {
      boolean arrives = move.kind() != Kind.DISCHARGE && !move.bed().isEmpty();
      if (current != null
          && (arrives
              || move.encounterId().equals(current.encounterId())
              || (move.bed().equals(current.bed())
                  && !visitsWithBed.contains(move.encounterId())))) {
        stays.add(stay(patientId, current, move.timeUs()));
        current = null;
      }
      if (arrives) {
        current = move;
        visitsWithBed.add(move.encounterId());
      }
    }
    if (current != null) {
      stays.add(stay(patientId, current, Long.MAX_VALUE));
    }
    return stays.stream().filter(stay -> stay.span().endUs() > stay.span().startUs()).toList();
  }

  private static BedStay stay(String patientId, Movement arrival, long endUs) {
    return new BedStay(
        arrival.bed(), patientId, arrival.encounterId(), new Span(arrival.timeUs(), endUs));
  }
}
