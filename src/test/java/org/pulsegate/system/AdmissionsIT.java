package org.pulsegate.system;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import org.hl7.fhir.r4.model.Encounter;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Admissions that are partial, late or undone never give a bed to the wrong patient. */
class AdmissionsIT extends GatewayFixture {
  @Test
  void aMonitorThatWasNeverClearedDoesNotGoBackToThePatientBeforeLast() throws IOException {
    gateway.adt("A01", 0, "a", "A");
    gateway.adt("A03", 200, "a", "A");
    gateway.adt("A01", 300, "b", "A");
    gateway.adt("A03", 400, "b", "A");
    portable(100, "a", "A");

    assertThat(bases(portable(500, "a", "A"))).containsExactly("sender", "disputed");
  }

  /** Gives a second that lies after the assignment. */
  private int assign(String device, String kind, String target) {
    api.json(
        "POST",
        "/api/devices/" + device + "/associations",
        "{\"%s\":\"%s\"}".formatted(kind, target));
    return (int) Duration.between(gateway.start, Instant.now()).toSeconds() + 5;
  }

  @ParameterizedTest
  @ValueSource(strings = {"patient", "bed"})
  void anAssignmentDoesNotFollowAMonitorToAnotherPatientsBed(String kind) throws IOException {
    gateway.adt("A01", 0, "a", "A");
    gateway.adt("A01", 0, "b", "B");
    String device = portable(100, "", "A");
    int laterS =
        assign(
            device,
            kind,
            kind.equals("bed") ? gateway.ward + "^1^A" : gateway.patient("a").getIdPart());

    portable(laterS, "", "A");
    portable(laterS + 10, "", "B");

    assertThat(bases(device))
        .containsExactly("bed", kind.equals("bed") ? "bed" : "assigned", "disputed");
  }

  @Test
  void anAssignedMonitorIsThePatientsOnlyIfItMovesWithThem() throws IOException {
    gateway.adt("A01", 0, "a", "A");
    String device = portable(100, "", "A");
    int laterS = assign(device, "patient", gateway.patient("a").getIdPart());

    portable(laterS, "", "A");
    gateway.adt("A02", laterS + 10, "a", "B");
    portable(laterS + 20, "", "A");
    portable(laterS + 30, "", "B");

    assertThat(bases(device)).containsExactly("bed", "assigned", "disputed", "assigned");
  }

  @Test
  void aDischargeFreesItsBedThoughOnlySomeMessagesHaveAVisitNumber() throws IOException {
    String bed = ";PV1||I|" + gateway.ward + "^1^";
    gateway.adt("A01", 0, "a", "A");
    gateway.accept("ADT^A04", 50, gateway.pid("a") + ";PV1||O");
    gateway.accept("ADT^A03", 200, gateway.pid("a") + bed + "A");
    gateway.accept("ADT^A01", 0, gateway.pid("b") + bed + "B");
    gateway.adt("A03", 500, "b", "B");
    portable(100, "", "A");
    portable(300, "", "A");
    portable(400, "", "B");

    assertThat(bases(portable(600, "", "B")))
        .containsExactly("bed", "unclaimed", "bed", "unclaimed");
  }

  @Test
  void aDischargeThatIsCancelledAndEnteredAgainWithItsTimeStands() throws IOException {
    String patient = ";" + gateway.pid("a") + ";" + gateway.pv1("A", "a");
    gateway.adt("A01", 0, "a", "A");
    gateway.accept("ADT^A03", 210, "EVN||||||" + gateway.time(200) + patient);
    gateway.adt("A13", 220, "a", "A");
    gateway.accept("ADT^A03", 230, "EVN||||||" + gateway.time(200) + patient);
    portable(100, "", "A");

    assertThat(bases(portable(300, "", "A"))).containsExactly("bed", "unclaimed");
    assertThat(visit("a").getStatus()).isEqualTo(Encounter.EncounterStatus.FINISHED);
  }

  @Test
  void aCancellationThatComesLateDoesNotUndoATransferThatFollowedIt() throws IOException {
    gateway.adt("A01", 0, "a", "A");
    gateway.adt("A02", 100, "a", "B");
    gateway.adt("A02", 400, "a", "C");

    gateway.adt("A12", 200, "a", "A");
    assertThat(bases(portable(500, "", "B"))).containsExactly("unclaimed");
    assertThat(beds("a")).containsExactly(" 1 A completed", " 1 C active");
  }

  @Test
  void aTransferThatIsEnteredAgainAfterItsCancellationStandsButAnOldCopyDoesNot()
      throws IOException {
    gateway.adt("A01", 0, "a", "A");
    gateway.adt("A02", 100, "a", "B");
    gateway.adt("A12", 200, "a", "A");
    gateway.adt("A02", 100, "a", "B");
    assertThat(beds("a")).containsExactly(" 1 A active");
    gateway.accept(
        "ADT^A02",
        300,
        "EVN||"
            + gateway.time(300)
            + "||||"
            + gateway.time(100)
            + ";"
            + gateway.pid("a")
            + ";"
            + gateway.pv1("B", "a"));
    assertThat(beds("a")).containsExactly(" 1 A completed", " 1 B active");
  }
}
