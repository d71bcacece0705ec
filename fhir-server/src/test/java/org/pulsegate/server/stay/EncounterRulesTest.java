package org.pulsegate.server.stay;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.AdmissionRepository.Kind;
import org.pulsegate.persistence.association.AdmissionRepository.Movement;

/** The rules are those of "Encounters and units" in docs/api.md. */
class EncounterRulesTest {
  private static final long OPEN = Long.MAX_VALUE;
  private static final Movement ADMITTED = move("a", Kind.ADMIT, 1000);
  private static final Movement DISCHARGED = move("a", Kind.DISCHARGE, 2000);

  @Test
  void aResultTakesTheEncounterAtItsEndOrElseAtItsMiddle() {
    Encounters one = encounters(ADMITTED, DISCHARGED);
    assertThat(EncounterRules.ofResult(one, new Span(0, 1500))).contains("a");
    assertThat(EncounterRules.ofResult(one, new Span(1200, 2100))).contains("a");
    assertThat(EncounterRules.ofResult(one, new Span(1900, 2900))).isEmpty();
    Encounters two = encounters(ADMITTED, DISCHARGED, move("b", Kind.ADMIT, 2000));
    assertThat(EncounterRules.ofResult(two, new Span(1970, 2000))).contains("a");
    assertThat(EncounterRules.ofResult(two, new Span(1980, 2010))).contains("b");
  }

  @Test
  void anAlertTakesTheEncounterAtItsStartOrElseTheFirstThatItLastsInto() {
    Encounters two = encounters(ADMITTED, DISCHARGED, move("b", Kind.ADMIT, 3000));
    assertThat(EncounterRules.ofAlert(two, new Span(1990, OPEN))).contains("a");
    assertThat(EncounterRules.ofAlert(two, new Span(0, OPEN))).contains("a");
    assertThat(EncounterRules.ofAlert(two, new Span(2500, 3100))).contains("b");
    assertThat(EncounterRules.ofAlert(two, new Span(2500, 2600))).isEmpty();
  }

  @Test
  void anAdmissionChangesTheTimeFromItsLeadInOnAndItsCancellationTheSame() {
    assertThat(EncounterRules.differences(encounters(), encounters(ADMITTED)))
        .containsExactly(new Span(900, OPEN));
    assertThat(EncounterRules.differences(encounters(ADMITTED, DISCHARGED), encounters()))
        .containsExactly(new Span(900, 2000));
  }

  @Test
  void aTransferChangesNothingAndADischargeOnlyWhatFollowsIt() {
    assertThat(
            EncounterRules.differences(
                encounters(ADMITTED), encounters(ADMITTED, move("a", Kind.TRANSFER, 1500))))
        .isEmpty();
    assertThat(EncounterRules.differences(encounters(ADMITTED), encounters(ADMITTED, DISCHARGED)))
        .containsExactly(new Span(2000, OPEN));
  }

  private static Movement move(String encounterId, Kind kind, long timeUs) {
    return new Movement(encounterId, kind, timeUs, "", false);
  }

  private static Encounters encounters(Movement... movements) {
    return Encounters.of(List.of(movements), List.of(), 100);
  }
}
