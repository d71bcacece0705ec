package org.pulsegate.server.association;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.AdmissionRepository;

class StayRuleExpiryTest {
  private static final long HOUR_US = 3600 * Span.SECOND_US;

  private static AdmissionRepository.Movement move(
      String encounter, AdmissionRepository.Kind kind, boolean cancelled) {
    return new AdmissionRepository.Movement(encounter, kind, 0, "", cancelled);
  }

  @Test
  void aVisitToAClinicDoesNotEndTheStayInABed() {
    assertThat(
            StayRuleExpiry.encounter(
                Optional.of(
                    new AdmissionRepository.BedStay(
                        "A^1^1", "p", "ward", new Span(0, Long.MAX_VALUE))),
                List.of(
                    move("clinic", AdmissionRepository.Kind.ADMIT, false),
                    move("clinic", AdmissionRepository.Kind.DISCHARGE, false))))
        .contains("ward");
  }

  @Test
  void aDischargeEndsTheStayUnlessItIsCancelled() {
    AdmissionRepository.Movement old =
        move("never discharged", AdmissionRepository.Kind.ADMIT, false);
    AdmissionRepository.Movement admit = move("new", AdmissionRepository.Kind.ADMIT, false);
    assertThat(
            StayRuleExpiry.encounter(
                Optional.empty(),
                List.of(old, admit, move("new", AdmissionRepository.Kind.DISCHARGE, false))))
        .isEmpty();
    assertThat(
            StayRuleExpiry.encounter(
                Optional.empty(),
                List.of(old, admit, move("new", AdmissionRepository.Kind.DISCHARGE, true))))
        .contains("new");
  }

  @Test
  void withNoAdmissionsADayWithoutMonitoringEndsTheStayForGood() {
    Span first = new Span(0, 10 * HOUR_US);
    assertThat(
            StayRuleExpiry.isUnbroken(
                0, List.of(first, new Span(33 * HOUR_US, 50 * HOUR_US)), 50 * HOUR_US))
        .isTrue();
    assertThat(
            StayRuleExpiry.isUnbroken(
                0, List.of(first, new Span(35 * HOUR_US, 50 * HOUR_US)), 50 * HOUR_US))
        .isFalse();
  }
}
