package org.pulsegate.persistence.association;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.AdmissionRepository.Kind;
import org.pulsegate.persistence.association.AdmissionRepository.Movement;

class MovementRulesTest {
  private static final long MINUTE_US = 60 * Span.SECOND_US;
  private static final Movement ADMISSION = move(Kind.ADMIT, 0, "A");

  private static Movement move(Kind kind, long atUs, String bed) {
    return new Movement("visit", kind, atUs, bed, false);
  }

  /** Its number is its minute. */
  private static MovementRules.Stored stored(Kind kind, long minute, Long cancelledUs) {
    return new MovementRules.Stored(minute, kind, minute * MINUTE_US, cancelledUs);
  }

  @Test
  void aReturnThatNamesNoBedIsToTheAssignedOne() {
    assertThat(
            MovementRules.inEffect(
                List.of(
                    ADMISSION,
                    move(Kind.TRANSFER, 5, "B"),
                    move(Kind.LEAVE, 10, ""),
                    move(Kind.RETURN, 20, ""))))
        .map(Movement::bed)
        .containsExactly("A", "B", "", "B");
  }

  @Test
  void trackingAfterADischargeDoesNotReopenTheVisit() {
    assertThat(
            MovementRules.inEffect(
                List.of(ADMISSION, move(Kind.DISCHARGE, 10, "A"), move(Kind.ARRIVE, 20, "A"))))
        .map(Movement::cancelled)
        .containsExactly(false, false, true);
  }

  @Test
  void aPatientIsAwayFromTheDepartureUntilTheyArriveBack() {
    List<Movement> movements =
        List.of(
            ADMISSION,
            move(Kind.DEPART, 10, ""),
            move(Kind.ARRIVE, 20, "CT"),
            move(Kind.ARRIVE, 30, "A"));
    assertThat(List.of(9L, 10L, 25L, 30L))
        .map(atUs -> MovementRules.isAwayFrom("A", movements, atUs))
        .containsExactly(false, true, true, false);
  }

  @Test
  void aTrackedPatientIsAwayOnlyFromTheBedThatIsAssignedNow() {
    List<Movement> movements =
        List.of(ADMISSION, move(Kind.TRANSFER, 10, "B"), move(Kind.DEPART, 20, ""));
    assertThat(MovementRules.isAwayFrom("A", movements, 30)).isFalse();
    assertThat(MovementRules.isAwayFrom("B", movements, 30)).isTrue();
  }

  @Test
  void aLeaveOfAbsenceIsNotTracking() {
    assertThat(MovementRules.isAwayFrom("A", List.of(ADMISSION, move(Kind.LEAVE, 10, "")), 20))
        .isFalse();
  }

  @Test
  void cancellingAnAdmissionCancelsTheWholeVisit() {
    assertThat(
            MovementRules.cancellation(
                    List.of(stored(Kind.ADMIT, 1, null), stored(Kind.TRANSFER, 20, null)),
                    Kind.ADMIT,
                    10 * MINUTE_US)
                .seqs())
        .containsExactly(1L, 20L);
  }

  @Test
  void aCancellationHitsTheLastMovementOfItsKindBeforeIt() {
    List<MovementRules.Stored> visit =
        List.of(
            stored(Kind.TRANSFER, 1, null),
            stored(Kind.TRANSFER, 2, null),
            stored(Kind.TRANSFER, 3, 4 * MINUTE_US),
            stored(Kind.DEPART, 5, null),
            stored(Kind.TRANSFER, 20, null));
    assertThat(MovementRules.cancellation(visit, Kind.TRANSFER, 10 * MINUTE_US).seqs())
        .containsExactly(2L);
  }

  @Test
  void aCancellationMaySeemLessThanAMinuteOlderThanItsMovement() {
    List<MovementRules.Stored> visit = List.of(stored(Kind.DISCHARGE, 10, null));
    assertThat(MovementRules.cancellation(visit, Kind.DISCHARGE, 9 * MINUTE_US + 1).found())
        .isTrue();
    assertThat(MovementRules.cancellation(visit, Kind.DISCHARGE, 9 * MINUTE_US).found()).isFalse();
  }

  @Test
  void aRepeatedCancellationIsAcceptedAndCancelsNothingMore() {
    assertThat(
            MovementRules.cancellation(
                List.of(stored(Kind.TRANSFER, 1, null), stored(Kind.TRANSFER, 2, 10 * MINUTE_US)),
                Kind.TRANSFER,
                10 * MINUTE_US))
        .isEqualTo(new MovementRules.Cancellation(true, List.of()));
  }
}
