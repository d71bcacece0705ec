package org.pulsegate.server.association;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.AdmissionRepository.BedStay;
import org.pulsegate.persistence.association.AdmissionRepository.Kind;
import org.pulsegate.persistence.association.AdmissionRepository.Movement;
import org.pulsegate.persistence.association.Assignment;
import org.pulsegate.persistence.association.DeviceSession;

/** The rules of docs/association.md, for a device whose samples cover the times 0 to 100. */
class AttributionRulesTest {
  private static final long OPEN = Long.MAX_VALUE;
  private static final Span ALL = new Span(0, 100);
  private static final String BED = "ICU^1^1";
  private static final String OTHER_BED = "ICU^1^2";
  private static final String ROOM = "PACU^^12";

  /** When an assignment was made, if the session began only later. */
  private static final long BEFORE = -10;

  private final Facts facts = new Facts();

  private static final class Facts implements AttributionFacts {
    final List<Assignment> assignments = new ArrayList<>();
    final List<BedStay> stays = new ArrayList<>();
    final Map<String, List<Movement>> movements = new HashMap<>();
    final Map<String, String> merges = new HashMap<>();
    String formerBed;

    @Override
    public List<Assignment> assignments() {
      return assignments;
    }

    @Override
    public List<BedStay> staysInBed(String bed) {
      return stays.stream().filter(stay -> stay.bed().equals(bed)).toList();
    }

    @Override
    public List<BedStay> staysInRoom(String place) {
      return staysInBed(place);
    }

    @Override
    public List<Movement> movements(String patientId) {
      return movements.getOrDefault(patientId, List.of());
    }

    @Override
    public String survivor(String patientId) {
      return merges.getOrDefault(patientId, patientId);
    }

    @Override
    public Optional<String> bedNamedAt(long timeUs) {
      return Optional.ofNullable(formerBed);
    }
  }

  private void move(String patient, Kind kind, long atUs, String bed) {
    facts
        .movements
        .computeIfAbsent(patient, key -> new ArrayList<>())
        .add(new Movement(patient, kind, atUs, bed, false));
  }

  private void admit(String patient, String bed, long fromUs, long untilUs) {
    move(patient, Kind.ADMIT, fromUs, bed);
    facts.stays.add(new BedStay(bed, patient, patient, new Span(fromUs, untilUs)));
  }

  private void assign(Assignment.Kind kind, String target, long fromUs, long untilUs, long madeUs) {
    facts.assignments.add(
        0, new Assignment("d", new Span(fromUs, untilUs), kind, target, madeUs, "nurse", ""));
  }

  private List<String> periods(String patient, String bed) {
    return periods(new DeviceSession("d", ALL, patient, bed, false));
  }

  private List<String> periods(DeviceSession session) {
    return AttributionRules.periods(session, ALL, facts).stream()
        .map(
            one ->
                "%d-%d %s%s"
                    .formatted(
                        one.span().startUs(),
                        one.span().endUs(),
                        one.patientId() == null ? "" : one.patientId() + " ",
                        one.basis().id()))
        .toList();
  }

  @Test
  void samplesThatNobodyClaimsHaveNoPatient() {
    assertThat(periods(null, BED)).containsExactly("0-100 unclaimed");
  }

  @Test
  void theSenderAloneCanNameThePatient() {
    assertThat(periods("a", null)).containsExactly("0-100 a sender");
  }

  @Test
  void aBedGivesItsSamplesToWhoeverIsInIt() {
    admit("a", BED, 10, 40);
    admit("b", BED, 60, OPEN);
    assertThat(periods(null, BED))
        .containsExactly("0-10 unclaimed", "10-40 a bed", "40-60 unclaimed", "60-100 b bed");
  }

  @Test
  void aMissingDischargeGivesNobodyTheNextPatientsSamples() {
    admit("a", BED, 0, OPEN);
    admit("b", BED, 40, 70);
    assertThat(periods(null, BED)).containsExactly("0-40 a bed", "40-70 b bed", "70-100 unclaimed");
  }

  @Test
  void twoAdmissionsToOneBedAtTheSameTimeAreDisputed() {
    admit("a", BED, 0, OPEN);
    admit("b", BED, 0, OPEN);
    assertThat(periods(null, BED)).containsExactly("0-100 disputed");
  }

  @Test
  void aSenderThatNamesAnotherPatientThanTheAdmissionsIsDisputed() {
    admit("b", BED, 50, OPEN);
    assertThat(periods("a", BED)).containsExactly("0-50 a sender", "50-100 disputed");
  }

  @Test
  void aSenderThatStillNamesAPatientWhoHasLeftIsDisputedHoweverManyCameSince() {
    admit("a", BED, 0, 30);
    move("a", Kind.DISCHARGE, 30, BED);
    admit("b", BED, 50, 60);
    assertThat(periods("a", BED)).containsExactly("0-30 a sender", "30-100 disputed");
  }

  @Test
  void aMonitorThatNamesATrackedPatientStaysTheirsUntilTheyAreTransferred() {
    admit("a", BED, 0, 30);
    move("a", Kind.DEPART, 30, "");
    move("a", Kind.TRANSFER, 70, OTHER_BED);
    assertThat(periods("a", BED)).containsExactly("0-70 a sender", "70-100 disputed");
  }

  @Test
  void aMonitorThatNamesOnlyTheBedOfATrackedPatientIsNobodys() {
    admit("a", BED, 0, 30);
    move("a", Kind.DEPART, 30, "");
    assertThat(periods(null, BED)).containsExactly("0-30 a bed", "30-100 unclaimed");
  }

  @Test
  void aRoomWithTwoPatientsIsDisputedIfTheSenderNamesNeither() {
    admit("a", ROOM, 0, OPEN);
    admit("b", ROOM, 50, OPEN);
    assertThat(periods(null, ROOM)).containsExactly("0-50 a bed", "50-100 disputed");
  }

  @Test
  void aSecondPatientInARoomDoesNotDisplaceTheOneWhomTheSenderNames() {
    admit("a", ROOM, 0, OPEN);
    admit("b", ROOM, 50, OPEN);
    assertThat(periods("a", ROOM)).containsExactly("0-100 a sender");
  }

  @Test
  void aRetiredIdStandsForItsSurvivor() {
    facts.merges.put("old", "a");
    admit("a", BED, 0, OPEN);
    assign(Assignment.Kind.PATIENT, "old", 50, OPEN, 50);
    assertThat(periods("old", BED)).containsExactly("0-50 a sender", "50-100 a assigned");
  }

  @Test
  void aPersonOverrulesTheSenderAndTheAdmissions() {
    admit("a", BED, 0, OPEN);
    assign(Assignment.Kind.PATIENT, "b", 20, 60, 90);
    assertThat(periods("a", BED))
        .containsExactly("0-20 a sender", "20-60 b assigned", "60-100 a sender");
  }

  @Test
  void aPersonCanSayThatSamplesAreNobodys() {
    assign(Assignment.Kind.NOBODY, "", 40, OPEN, 40);
    assertThat(periods("a", null)).containsExactly("0-40 a sender", "40-100 assigned");
  }

  @Test
  void aLaterAssignmentReplacesWhatItOverlaps() {
    assign(Assignment.Kind.PATIENT, "a", 0, OPEN, 0);
    assign(Assignment.Kind.PATIENT, "b", 30, 50, 90);
    assertThat(periods(null, null))
        .containsExactly("0-30 a assigned", "30-50 b assigned", "50-100 a assigned");
  }

  @Test
  void automaticTakesBackWhatAPersonSaid() {
    assign(Assignment.Kind.PATIENT, "b", 0, OPEN, 0);
    assign(Assignment.Kind.AUTOMATIC, "", 50, OPEN, 90);
    assertThat(periods("a", null)).containsExactly("0-50 b assigned", "50-100 a sender");
  }

  @Test
  void anAssignmentWithNoEndLapsesAtItsPatientsDischarge() {
    move("a", Kind.DISCHARGE, 60, "");
    assign(Assignment.Kind.PATIENT, "a", 0, OPEN, 0);
    assertThat(periods(null, null)).containsExactly("0-60 a assigned", "60-100 unclaimed");
  }

  @Test
  void anAssignmentWithAnEndOutlastsADischarge() {
    move("a", Kind.DISCHARGE, 60, "");
    assign(Assignment.Kind.PATIENT, "a", 0, 100, 0);
    assertThat(periods(null, null)).containsExactly("0-100 a assigned");
  }

  @Test
  void aCancelledDischargeEndsNoAssignment() {
    facts.movements.put("a", List.of(new Movement("a", Kind.DISCHARGE, 60, "", true)));
    assign(Assignment.Kind.PATIENT, "a", 0, OPEN, 0);
    assertThat(periods(null, null)).containsExactly("0-100 a assigned");
  }

  @Test
  void aSenderThatBeginsToNameAnotherPatientAfterAnAssignmentIsDisputed() {
    assign(Assignment.Kind.PATIENT, "a", BEFORE, OPEN, BEFORE);
    assertThat(periods("b", null)).containsExactly("0-100 disputed");
  }

  @Test
  void anAssignmentOverrulesARecordingThatIsDatedLater() {
    assign(Assignment.Kind.PATIENT, "a", 0, 100, BEFORE);
    assertThat(periods(new DeviceSession("d", ALL, "b", null, false).ofRecording(false)))
        .containsExactly("0-100 a assigned");
  }

  @Test
  void anAdmissionOfAnotherPatientAfterAnAssignmentIsDisputed() {
    assign(Assignment.Kind.PATIENT, "a", 0, OPEN, 0);
    admit("b", BED, 50, OPEN);
    assertThat(periods(null, BED)).containsExactly("0-50 a assigned", "50-100 disputed");
  }

  @Test
  void anAssignedPatientWhoLeavesTheDevicesBedIsDisputed() {
    admit("a", BED, 0, 50);
    move("a", Kind.TRANSFER, 50, OTHER_BED);
    assign(Assignment.Kind.PATIENT, "a", 0, OPEN, 10);
    assertThat(periods(null, BED)).containsExactly("0-50 a assigned", "50-100 disputed");
  }

  @Test
  void anAssignedDeviceThatMovesToAnotherPatientsBedIsDisputed() {
    admit("b", OTHER_BED, -50, OPEN);
    assign(Assignment.Kind.PATIENT, "a", BEFORE, OPEN, BEFORE);
    facts.formerBed = BED;
    assertThat(periods(null, OTHER_BED)).containsExactly("0-100 disputed");
  }

  @Test
  void anAssignmentOutlastsANewSessionInTheSameBed() {
    admit("b", BED, -50, OPEN);
    assign(Assignment.Kind.PATIENT, "a", BEFORE, OPEN, BEFORE);
    facts.formerBed = BED;
    assertThat(periods(null, BED)).containsExactly("0-100 a assigned");
  }

  @Test
  void aDeviceThatIsAssignedToABedFollowsItsAdmissions() {
    admit("a", BED, 0, 50);
    admit("b", BED, 50, OPEN);
    assign(Assignment.Kind.BED, BED, 20, OPEN, 20);
    assertThat(periods(null, null))
        .containsExactly("0-20 unclaimed", "20-50 a bed", "50-100 b bed");
  }

  @Test
  void aSenderThatBeginsToNameAnotherBedThanTheAssignedOneIsDisputed() {
    admit("a", BED, -50, OPEN);
    assign(Assignment.Kind.BED, BED, BEFORE, OPEN, BEFORE);
    assertThat(periods(null, OTHER_BED)).containsExactly("0-100 disputed");
  }
}
