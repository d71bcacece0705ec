package org.pulsegate.server.alerts.conflicts;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.pulsegate.computation.alerts.Series;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.AdmissionRepository.BedStay;
import org.pulsegate.persistence.association.AdmissionRepository.Kind;
import org.pulsegate.persistence.association.AdmissionRepository.Movement;
import org.pulsegate.persistence.association.ConflictRepository.CancelledVisit;
import org.pulsegate.persistence.association.ConflictRepository.LiveDevice;
import org.pulsegate.server.alerts.AlertKey;
import org.pulsegate.server.association.AttributedPeriod;
import org.pulsegate.server.stay.Encounters;

class AdmissionConflictsTest {
  private static final long MINUTE_US = 60 * Span.SECOND_US;
  private static final int NOW = 10_000;
  private static final int OPEN = Integer.MAX_VALUE;

  private final List<LiveDevice> devices = new ArrayList<>();
  private final List<Movement> movements = new ArrayList<>();
  private final List<BedStay> bedStays = new ArrayList<>();
  private final List<CancelledVisit> cancelled = new ArrayList<>();
  private final List<CancelledVisit> cancelledInBed = new ArrayList<>();
  private boolean sendersNamePatient = true;

  private static long us(int minute) {
    return minute * MINUTE_US;
  }

  private void device(String id, @Nullable String bed) {
    device(id, bed, NOW, 0);
  }

  private void device(String id, @Nullable String bed, int lastMinute, int assignedMinute) {
    devices.add(
        new LiveDevice(
            id,
            "p",
            false,
            new Span(us(NOW - 100), us(lastMinute)),
            bed,
            us(assignedMinute),
            sendersNamePatient));
  }

  /** A movement, which puts the patient in its bed until the second time. */
  private void move(String visit, Kind kind, int minute, String bed, int untilMinute) {
    movements.add(new Movement(visit, kind, us(minute), bed, false));
    if (!bed.isEmpty()) {
      bedStays.add(new BedStay(bed, "p", visit, new Span(us(minute), us(untilMinute))));
    }
  }

  private void move(String visit, Kind kind, int minute) {
    move(visit, kind, minute, "", minute);
  }

  private void cancel(String bed, int admittedMinute, int cancelledMinute) {
    cancelled.add(new CancelledVisit("X", bed, us(admittedMinute), us(cancelledMinute)));
  }

  private List<Conflict> conflicts() {
    return AdmissionConflicts.of(
        new MonitoredPatient(
            devices,
            movements,
            Encounters.of(movements, bedStays, us(360)),
            cancelled,
            cancelledInBed,
            us(NOW)));
  }

  private Conflict only(Series gauge) {
    assertThat(conflicts()).map(Conflict::gauge).containsExactly(gauge);
    return conflicts().get(0);
  }

  @Test
  void twoVisitsWithNoBedOverlapUntilOneIsDischarged() {
    device("a", null);
    move("A", Kind.ADMIT, 1);
    assertThat(conflicts()).isEmpty();
    move("B", Kind.ADMIT, 2);
    assertThat(only(Series.OVERLAP).finding()).contains("Encounter/A and Encounter/B");
    assertThat(only(Series.OVERLAP).advice()).contains("no encounter");
    move("A", Kind.DISCHARGE, 3);
    assertThat(conflicts()).isEmpty();
  }

  @Test
  void twoVisitsThatBothHadABedOverlap() {
    device("a", "W^1^2");
    move("C", Kind.ADMIT, 0);
    move("A", Kind.ADMIT, 1, "W^1^1", 2);
    move("B", Kind.ADMIT, 2, "W^1^2", OPEN);
    assertThat(only(Series.OVERLAP).finding()).startsWith("Encounter/A and Encounter/B are");
  }

  @Test
  void aClinicVisitOfAnInpatientIsNoConflictEvenWhileTheyAreThere() {
    device("a", "W^1^1");
    move("A", Kind.ADMIT, 1, "W^1^1", OPEN);
    move("C", Kind.ADMIT, 2);
    assertThat(conflicts()).isEmpty();
    bedStays.set(0, new BedStay("W^1^1", "p", "A", new Span(us(1), us(3))));
    move("A", Kind.DEPART, 3);
    assertThat(conflicts()).isEmpty();
  }

  @Test
  void aCancelledAdmissionConflictsUntilItIsEnteredAgain() {
    device("a", "W^1^1");
    cancel("W^1^1", NOW - 90, NOW - 10);
    assertThat(only(Series.CANCELLED).finding()).contains("Encounter/X", "Device/a in W^1^1");
    move("A", Kind.ADMIT, NOW - 95);
    assertThat(conflicts()).isEmpty();
  }

  @Test
  void aPersonWhoNamesThePatientAfterTheCancellationSettlesIt() {
    cancel("W^1^1", NOW - 90, NOW - 10);
    device("a", null, NOW, NOW - 5);
    assertThat(conflicts()).isEmpty();
    device("b", null, NOW, NOW - 20);
    assertThat(only(Series.CANCELLED).device().deviceId()).isEqualTo("b");
  }

  @Test
  void neitherAnEarlierStayNorAnOldOpenVisitReplacesACancelledBed() {
    device("a", null);
    move("C", Kind.ADMIT, 1);
    move("A", Kind.ADMIT, NOW - 200, "W^1^1", NOW - 120);
    move("A", Kind.DISCHARGE, NOW - 120);
    cancel("W^1^1", NOW - 90, NOW - 10);
    assertThat(conflicts()).map(Conflict::gauge).containsExactly(Series.CANCELLED);
  }

  @Test
  void aCancelledClinicVisitOfAnInpatientIsNoConflict() {
    device("a", null);
    move("A", Kind.ADMIT, 1);
    cancel("", NOW - 90, NOW - 10);
    assertThat(conflicts()).isEmpty();
  }

  @Test
  void aCancellationLongBeforeTheMonitoringIsNoConflict() {
    device("a", null);
    cancel("W^1^1", 1, NOW - 461);
    assertThat(conflicts()).isEmpty();
  }

  @Test
  void aBedThatACancellationGivesBackConflictsForTheDevicesThatNameOnlyIt() {
    move("A", Kind.ADMIT, 1, "W^1^1", OPEN);
    cancelledInBed.add(new CancelledVisit("Other", "W^1^1", us(NOW - 90), us(NOW - 10)));
    device("names", "W^1^1");
    sendersNamePatient = false;
    device("assigned", "W^1^1", NOW, NOW - 5);
    assertThat(conflicts()).isEmpty();

    device("bed", "W^1^1");
    assertThat(only(Series.CANCELLED).finding())
        .contains("Device/bed", "earlier patient")
        .doesNotContain("Device/names", "Device/assigned", "Other");
  }

  @Test
  void aBedThatWasGivenBackLongBeforeTheMonitoringIsNoConflict() {
    move("A", Kind.ADMIT, 1, "W^1^1", OPEN);
    cancelledInBed.add(new CancelledVisit("Other", "W^1^1", us(2), us(NOW - 461)));
    sendersNamePatient = false;
    device("bed", "W^1^1");
    assertThat(conflicts()).isEmpty();
  }

  @Test
  void onlyTheDeviceOutsideTheAdmittedBedIsMisplaced() {
    move("A", Kind.ADMIT, 1, "W^1^1^MAIN", OPEN);
    device("a", "W^1^1");
    device("b", "ICU^^4");
    device("c", null);
    assertThat(only(Series.MISPLACED).finding()).contains("Device/b", "ICU^^4", "W^1^1^MAIN");
    assertThat(only(Series.MISPLACED).bed()).isEqualTo("ICU^^4");
  }

  @Test
  void aDeviceThatAPersonAssignedIsNotMisplaced() {
    move("A", Kind.ADMIT, 1, "W^1^1", OPEN);
    device("b", "ICU^^4", NOW, NOW - 5);
    assertThat(conflicts()).isEmpty();
  }

  @Test
  void aTrackedPatientMayHaveAMonitorOfTheBedAndOneOfThePlace() {
    move("A", Kind.ADMIT, 1, "W^1^1", 5);
    move("A", Kind.ARRIVE, 5, "CT^^1", OPEN);
    device("a", "W^1^1");
    device("b", "CT^^1");
    assertThat(conflicts()).isEmpty();
  }

  @Test
  void withNoAdmissionTwoBedsConflictForAsLongAsBothSend() {
    device("a", "OR^^1", NOW - 4, 0);
    device("b", "OR^^1", NOW - 5, 0);
    assertThat(conflicts()).isEmpty();
    device("c", "PACU^^2");
    Conflict apart = only(Series.MISPLACED);
    assertThat(apart.finding()).contains("Device/a in OR^^1", "Device/c in PACU^^2");
    assertThat(apart.value(us(NOW - 6), us(NOW))).isEqualTo(120);
    assertThat(apart.value(us(NOW - 3), us(NOW))).isZero();
  }

  @Test
  void onlyAConflictsAlertIsTakenForOne() {
    device("a", "OR^^1");
    device("b", "PACU^^2");
    assertThat(Conflict.raised(new AlertKey("mine#0 " + only(Series.MISPLACED).name()))).isTrue();
    assertThat(Conflict.raised(new AlertKey("vital-unreadable#0 Device/d Device/d conflict 1")))
        .isFalse();
  }

  @ParameterizedTest
  @CsvSource({
    "UNCLAIMED, W^1^1, true, The admission to W^1^1 was cancelled.",
    "UNCLAIMED, W^1^1, false, Nobody is admitted to W^1^1.",
    "UNCLAIMED, , false, no patient and no bed",
    "DISPUTED, W^1^1, true, do not agree on one patient for W^1^1",
    "ASSIGNED, , false, assigned it to nobody"
  })
  void aDeviceWithNoPatientIsGivenItsCause(
      AttributedPeriod.Basis basis, String bed, boolean wasCancelled, String cause) {
    assertThat(
            UnassignedCause.of(
                new AttributedPeriod(new Span(0, 1), null, bed, basis), wasCancelled))
        .contains(cause);
  }
}
