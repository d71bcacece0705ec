package org.pulsegate.server.stay;

import static org.assertj.core.api.Assertions.assertThat;
import static org.pulsegate.server.stay.Visits.us;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.AdmissionRepository.Kind;
import org.pulsegate.persistence.association.Association;
import org.pulsegate.persistence.association.DeviceSession;

class StayTest {
  private final Visits visits = new Visits();
  private final List<Association> associations = new ArrayList<>();

  private DeviceSession session(String device, double fromHour, double toHour, boolean simulated) {
    return new DeviceSession(device, new Span(us(fromHour), us(toHour)), "p", null, simulated);
  }

  private void add(DeviceSession session) {
    associations.add(new Association(session, "p", session.span()));
  }

  private void add(String device, double fromHour, double toHour) {
    add(session(device, fromHour, toHour, false));
  }

  /** Each stay as its devices' letters. They must be the same for any order of the associations. */
  private void assertStays(String... expected) {
    for (int seed = 0; seed < 20; seed++) {
      Collections.shuffle(associations, new Random(seed));
      assertThat(Stay.group(associations, visits.encounters(), Visits.GAP_US))
          .map(
              stay ->
                  stay.associations().stream()
                      .map(Association::deviceId)
                      .collect(Collectors.joining()))
          .containsExactly(expected);
    }
  }

  @Test
  void withNoEncounterABreakLongerThanTheGapEndsTheStay() {
    assertStays();
    add("a", 0, 1);
    add("b", 7, 8);
    add("c", 14.01, 15);
    assertStays("ab", "c");
  }

  @Test
  void recordingsShareAStayOnlyIfTheirSettingsForTheStudyAgree() {
    add("a", 0, 1);
    Map.of("b", "zone=UTC", "c", "odi.erase=stored", "d", "odi.erase=stored;zone=UTC")
        .forEach(
            (device, settings) -> {
              DeviceSession recording = session(device, 0.5, 1, false).ofRecording(false);
              recording.setImported(settings, List.of());
              add(recording);
            });
    assertStays("ab", "cd");
  }

  @Test
  void theBreakCountsFromTheLastDeviceToStop() {
    add("b", 0, 20);
    add("a", 0, 1);
    add("c", 2, 3);
    add("d", 25, 26);
    assertStays("abcd");
    assertThat(Stay.group(associations, visits.encounters(), Visits.GAP_US).get(0).span())
        .isEqualTo(new Span(0, us(26)));
  }

  @Test
  void oneEncounterIsOneStayOverAnyBreakAndWithItsLeadIn() {
    visits.admit("A", 10);
    add("a", 5, 6);
    add("b", 11, 12);
    add("c", 200, 201);
    assertStays("abc");
  }

  @Test
  void aReadmissionBeginsAStayHoweverSoon() {
    visits.admit("A", 0).discharge("A", 10).admit("B", 10);
    add("a", 1, 10);
    add("b", 10, 12);
    assertStays("a", "b");
  }

  @Test
  void itDoesSoTooIfTheMonitorsRanPastTheDischargeAndBeforeTheAdmission() {
    visits.admit("A", 0).discharge("A", 10).admit("B", 14);
    add("a", 1, 10.1);
    add("b", 13.9, 30);
    assertStays("a", "b");
  }

  @Test
  void aDischargeThatWasEnteredEarlyDoesNotCutTheMonitoringAfterIt() {
    visits.admit("A", 0).discharge("A", 10);
    add("a", 1, 10.5);
    add("b", 10.6, 12);
    assertStays("ab");
  }

  @Test
  void monitoringThatBeginsAfterTheDischargeIsAnotherStay() {
    visits.admit("A", 0).discharge("A", 10);
    add("a", 1, 9);
    add("b", 11, 12);
    assertStays("a", "b");
  }

  @Test
  void devicesThatOverlapShareAStayAcrossEncounters() {
    visits.admit("A", 0).discharge("A", 10).admit("B", 10);
    add("a", 1, 11);
    add("b", 10.5, 12);
    assertStays("ab");
  }

  @Test
  void aSecondVisitThatLeavesTheEncounterUndecidedDoesNotCutAShortBreak() {
    visits.admit("A", 0).admit("C", 5.05);
    add("a", 1, 5);
    add("b", 5.1, 8);
    add("c", 20, 21);
    assertStays("ab", "c");
  }

  @Test
  void aCancelledAdmissionJoinsNothing() {
    visits.cancelled("A", Kind.ADMIT, 0);
    add("a", 1, 2);
    add("b", 20, 21);
    assertStays("a", "b");
  }

  @Test
  void aCancelledDischargeCutsNothing() {
    visits.admit("A", 0).cancelled("A", Kind.DISCHARGE, 10);
    add("a", 1, 2);
    add("b", 20, 21);
    assertStays("ab");
  }

  @Test
  void simulatedAndRealSamplesNeverShareAStay() {
    add("a", 0, 2);
    add(session("s", 1, 6, true));
    add("b", 3, 4);
    add(session("t", 9, 10, true));
    add("c", 11, 12);
    assertStays("ab", "st", "c");
  }

  @Test
  void aRecordingJoinsUnlessItsTimeWasAssumed() {
    add("a", 0, 2);
    add(session("x", 1, 20, false).ofRecording(true));
    add(session("y", 1.5, 20, false).ofRecording(true));
    add(session("r", 3, 4, false).ofRecording(false));
    add("b", 15, 16);
    assertStays("ar", "x", "y", "b");
  }
}
