package org.pulsegate.server.stay;

import static org.assertj.core.api.Assertions.assertThat;
import static org.pulsegate.server.stay.Visits.us;

import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import org.junit.jupiter.api.Test;
import org.pulsegate.persistence.association.AdmissionRepository.Kind;

class EncountersTest {
  private static final double OPEN = Double.POSITIVE_INFINITY;

  private final Visits visits = new Visits();

  /** The encounter of each hour, or a dash. */
  private String at(double... hours) {
    return DoubleStream.of(hours)
        .mapToObj(hour -> visits.encounters().at(us(hour)).orElse("-"))
        .collect(Collectors.joining());
  }

  @Test
  void anEncounterLastsFromItsAdmissionUpToItsDischarge() {
    assertThat(at(10)).isEqualTo("-");
    visits.admit("A", 10).move("A", Kind.TRANSFER, 15, "").discharge("A", 20);
    assertThat(at(10, 15, 19.99, 20, 100)).isEqualTo("AAA--");
  }

  @Test
  void theLeadInBelongsToTheComingAdmission() {
    visits.admit("A", 10);
    assertThat(at(3.99, 4, 9.99)).isEqualTo("-AA");
    assertThat(visits.encounters().openAt(us(9))).isEmpty();
  }

  @Test
  void justAfterADischargeTheNextAdmissionHasNoLeadIn() {
    visits.admit("A", 0).discharge("A", 10).admit("B", 18);
    assertThat(at(10, 13, 15.99, 16, 18)).isEqualTo("---BB");
  }

  @Test
  void thatHoldsForAPatientWhoWasAdmittedBeforeTheFeedBegan() {
    visits.discharge("A", 10).admit("B", 12);
    assertThat(at(9, 11, 12)).isEqualTo("--B");
  }

  @Test
  void aCancelledAdmissionLeavesNoEncounter() {
    visits.cancelled("A", Kind.ADMIT, 10).cancelled("A", Kind.TRANSFER, 11);
    assertThat(visits.encounters().periods()).isEmpty();
    assertThat(at(9, 10, 12)).isEqualTo("---");
  }

  @Test
  void aCancelledDischargeLeavesTheEncounterOpen() {
    visits.admit("A", 0).cancelled("A", Kind.DISCHARGE, 10);
    assertThat(at(10, 1000)).isEqualTo("AA");
  }

  @Test
  void overlappingEncountersWithNoBedGiveNoAnswer() {
    visits.admit("A", 0).admit("B", 10).discharge("A", 20);
    assertThat(at(9, 10, 19, 20)).isEqualTo("A--B");
    assertThat(visits.encounters().openAt(us(10))).containsExactly("A", "B");
  }

  @Test
  void theEncounterWithTheBedWinsWhicheverBeganFirst() {
    visits.admit("C", 0).admit("A", 10, "W^1^1", OPEN).admit("D", 12);
    assertThat(at(9, 10, 13)).isEqualTo("CAA");
  }

  @Test
  void ofTwoThatHadABedTheOneThatHasItWinsAndElseNeither() {
    visits.admit("A", 0, "W^1^1", 10).admit("B", 10, "W^1^2", 20).move("B", Kind.TRANSFER, 20, "");
    assertThat(at(9, 10, 20)).isEqualTo("AB-");
  }

  @Test
  void anInpatientInTheatreKeepsTheEncounterBesideAClinicVisitThatWasNeverClosed() {
    visits.admit("C", 0).admit("A", 100, "W^1^1", 110).move("A", Kind.DEPART, 110, "");
    assertThat(at(109, 111)).isEqualTo("AA");
  }

  @Test
  void aDischargeUnderAnotherNumberEndsTheVisitWhoseBedItFrees() {
    visits.admit("A", 0, "W^1^1", 10).move("X", Kind.DISCHARGE, 10, "W^1^1").admit("B", 100);
    assertThat(at(9, 10, 50, 100)).isEqualTo("A--B");
  }

  @Test
  void aClinicsDischargeDoesNotEndTheInpatientStay() {
    visits.admit("A", 0, "W^1^1", OPEN).admit("C", 5).discharge("C", 6);
    assertThat(at(5.5, 7)).isEqualTo("AA");
  }
}
