package org.pulsegate.server.hl7;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.pulsegate.adapters.hl7.Adt;
import org.pulsegate.persistence.association.AdmissionRepository.Kind;
import org.pulsegate.persistence.association.AdmissionRepository.Movement;
import org.pulsegate.server.support.ConflictException;

/** The table of admissions in docs/hl7.md. */
class AdtRulesTest {
  private static Movement move(String visit, Kind kind, long atUs, String bed) {
    return new Movement(visit, kind, atUs, bed, false);
  }

  private static List<String> stays(Movement... movements) {
    return AdtRules.stays("p", List.of(movements)).stream()
        .map(
            stay ->
                "%s %d-%s"
                    .formatted(
                        stay.bed(),
                        stay.span().startUs(),
                        stay.span().endUs() == Long.MAX_VALUE ? "" : stay.span().endUs()))
        .toList();
  }

  @Test
  void anUpdateMovesNobody() {
    assertThat(AdtRules.effectOf(Adt.Kind.UPDATE)).isEqualTo(new AdtRules.UpdateOnly());
  }

  @Test
  void eachMovementHasAnEventThatMakesItAndOneThatCancelsIt() {
    for (Kind kind : Kind.values()) {
      assertThat(AdtRules.effectOf(Adt.Kind.valueOf(kind.name())))
          .isEqualTo(new AdtRules.Move(kind));
      assertThat(AdtRules.effectOf(Adt.Kind.valueOf("CANCEL_" + kind.name())))
          .isInstanceOfSatisfying(
              AdtRules.Cancel.class, cancel -> assertThat(cancel.kind()).isEqualTo(kind));
    }
  }

  @Test
  void onlyTrackingAndLeaveMayBeCancelledWhenThereIsNone() {
    assertThat(
            Stream.of(Adt.Kind.values())
                .filter(
                    kind ->
                        AdtRules.effectOf(kind) instanceof AdtRules.Cancel cancel
                            && !cancel.mustExist()))
        .containsExactlyInAnyOrder(
            Adt.Kind.CANCEL_ARRIVE,
            Adt.Kind.CANCEL_DEPART,
            Adt.Kind.CANCEL_LEAVE,
            Adt.Kind.CANCEL_RETURN);
  }

  @Test
  void aTransferEndsOneStayAndBeginsTheNext() {
    assertThat(stays(move("v", Kind.ADMIT, 0, "A"), move("v", Kind.TRANSFER, 10, "B")))
        .containsExactly("A 0-10", "B 10-");
  }

  @Test
  void aDischargeFreesTheBed() {
    assertThat(stays(move("v", Kind.ADMIT, 0, "A"), move("v", Kind.DISCHARGE, 10, "A")))
        .containsExactly("A 0-10");
  }

  @Test
  void aCancelledTransferLeavesThePatientInTheFormerBed() {
    assertThat(
            stays(move("v", Kind.ADMIT, 0, "A"), new Movement("v", Kind.TRANSFER, 10, "B", true)))
        .containsExactly("A 0-");
  }

  @Test
  void aPatientOnLeaveIsInNoBed() {
    assertThat(
            stays(
                move("v", Kind.ADMIT, 0, "A"),
                move("v", Kind.LEAVE, 10, ""),
                move("v", Kind.RETURN, 20, "A")))
        .containsExactly("A 0-10", "A 20-");
  }

  @Test
  void aVisitToAClinicFreesNoBed() {
    assertThat(
            stays(
                move("v", Kind.ADMIT, 0, "A"),
                move("clinic", Kind.ADMIT, 10, ""),
                move("clinic", Kind.DISCHARGE, 20, "")))
        .containsExactly("A 0-");
  }

  @Test
  void theDischargeOfAVisitThatHadNoBedFreesTheBedThatItNames() {
    assertThat(stays(move("v", Kind.ADMIT, 0, "A"), move("other", Kind.DISCHARGE, 20, "A")))
        .containsExactly("A 0-20");
  }

  @Test
  void aLateDischargeOfAnEarlierVisitDoesNotEndTheNextOneInThatBed() {
    assertThat(
            stays(
                move("v", Kind.ADMIT, 0, "A"),
                move("next", Kind.ADMIT, 10, "A"),
                move("v", Kind.DISCHARGE, 20, "A")))
        .containsExactly("A 0-10", "A 10-");
  }

  @Test
  void aStayOfNoLengthIsLeftOut() {
    assertThat(stays(move("v", Kind.ADMIT, 5, "A"), move("v", Kind.TRANSFER, 5, "B")))
        .containsExactly("B 5-");
  }

  @Test
  void aDischargeWithoutAVisitNumberIsOfTheVisitInItsBed() {
    assertThat(
            AdtRules.impliedVisit(
                Adt.Kind.DISCHARGE,
                "A",
                List.of(move("ward", Kind.ADMIT, 0, "A"), move("clinic", Kind.ADMIT, 10, ""))))
        .contains("ward");
  }

  @Test
  void aTransferWithoutAVisitNumberIsOfTheVisitThatMovedLastAndStands() {
    assertThat(
            AdtRules.impliedVisit(
                Adt.Kind.TRANSFER,
                "A",
                List.of(
                    move("first", Kind.ADMIT, 0, "A"),
                    move("second", Kind.ADMIT, 10, "B"),
                    new Movement("mistaken", Kind.ADMIT, 20, "C", true))))
        .contains("second");
  }

  @Test
  void aRepeatedCancellationOfAnAdmissionDoesNotReachTheVisitBefore() {
    assertThat(
            AdtRules.impliedVisit(
                Adt.Kind.CANCEL_ADMIT,
                null,
                List.of(
                    move("first", Kind.ADMIT, 0, "A"),
                    new Movement("mistaken", Kind.ADMIT, 20, "C", true))))
        .contains("mistaken");
  }

  @Test
  void aMergeIsMadeOnce() {
    assertThat(AdtRules.isNewMerge("old", "old", "new")).isTrue();
    assertThat(AdtRules.isNewMerge("old", "new", "new")).isFalse();
  }

  @Test
  void aPatientCannotBeMergedIntoThemselves() {
    assertThatThrownBy(() -> AdtRules.isNewMerge("a", "a", "a"))
        .isInstanceOf(ConflictException.class);
  }

  @Test
  void aRetiredIdCannotBeMergedIntoASecondPatient() {
    assertThatThrownBy(() -> AdtRules.isNewMerge("old", "first", "second"))
        .isInstanceOf(ConflictException.class);
  }
}
