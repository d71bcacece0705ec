package org.pulsegate.system;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.List;
import org.hl7.fhir.r4.model.Device;
import org.hl7.fhir.r4.model.Encounter;
import org.hl7.fhir.r4.model.Location;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Patient;
import org.junit.jupiter.api.Test;

/** HL7 v2 over a real socket, into the provisioned WildFly. */
class Hl7IT extends GatewayFixture {
  @Test
  void aBedsSamplesAreThoseOfWhoeverIsInItAndNobodysInBetween() throws IOException {
    gateway.adt("A01", 0, "a", "A");
    gateway.adt("A02", 200, "a", "B");
    gateway.adt("A01", 400, "b", "A");
    gateway.adt("A03", 500, "a", "B");
    for (int second : new int[] {100, 300, 420, 600}) {
      gateway.spo2(second, "", "A", 90 + second / 100);
      gateway.spo2(second, "", "B", 80 + second / 100);
    }

    gateway.awaitSpo2("a", 91.0, 83.0, 84.0);
    gateway.awaitSpo2("b", 94.0, 96.0);
    assertThat(visit("a").getStatus()).isEqualTo(Encounter.EncounterStatus.FINISHED);
    assertThat(beds("a")).containsExactly(" 1 A completed", " 1 B completed");
    assertThat(api.all(Location.class, "name=" + gateway.ward + "+1+"))
        .extracting(bed -> bed.getOperationalStatus().getCode())
        .containsExactly("O", "U");
    assertThat(api.all(Device.class, "patient=" + gateway.patient("b").getIdPart()))
        .singleElement()
        .extracting(device -> device.getLocation().getReference())
        .isEqualTo(visit("b").getLocationFirstRep().getLocation().getReference());
    assertThat(api.all(Device.class, "patient=" + gateway.patient("a").getIdPart())).isEmpty();
  }

  @Test
  void aTransferThatComesLateMovesResultsAndCancellingItMovesThemBack() throws IOException {
    gateway.adt("A01", 0, "a", "A");
    gateway.adt("A01", 0, "b", "B");
    gateway.spo2(100, "", "A", 91);
    gateway.spo2(300, "", "A", 93);
    gateway.spo2(1000, "", "A", 95);
    gateway.awaitSpo2("a", 91.0, 93.0, 95.0);

    gateway.adt("A02", 200, "b", "A");
    gateway.awaitSpo2("a", 91.0);
    gateway.awaitSpo2("b", 93.0, 95.0);

    gateway.adt("A12", 1100, "b", "B");
    gateway.adt("A12", 1100, "b", "B");
    gateway.awaitSpo2("b");
    gateway.awaitSpo2("a", 91.0, 93.0, 95.0);
    assertThat(beds("b")).containsExactly(" 1 B active");
  }

  @Test
  void whereTheMonitorAndTheAdmissionsDisagreeNobodyGetsTheNumber() throws IOException {
    gateway.adt("A01", 0, "a", "A");
    gateway.adt("A03", 200, "a", "A");
    gateway.adt("A01", 400, "b", "A");
    for (int second : new int[] {100, 300, 500}) {
      gateway.spo2(second, "a", "A", 90 + second / 100);
    }
    gateway.spo2(700, "b", "A", 97);

    gateway.awaitSpo2("b", 97.0);
    gateway.awaitSpo2("a", 91.0);
    String device =
        api.all(Device.class, "patient=" + gateway.patient("b").getIdPart()).get(0).getIdPart();
    assertThat(
            api.json("GET", "/api/devices/" + device, "")
                .path("periods")
                .valueStream()
                .map(period -> period.path("basis").asString()))
        .containsExactly("sender", "disputed", "sender");
  }

  @Test
  void aSwapAMergeAndAnUpdateKeepThePatientsCurrent() throws IOException {
    gateway.adt("A01", 0, "a", "A");
    gateway.accept(
        "ADT^A01",
        0,
        gateway.pid("unknown") + "||Doe^Jo||19800102|F;" + gateway.pv1("B", "unknown"));
    gateway.accept(
        "ADT^A17",
        200,
        String.join(
            ";",
            gateway.pid("a"),
            gateway.pv1("B", "a"),
            gateway.pid("unknown"),
            gateway.pv1("A", "unknown")));
    gateway.spo2(300, "", "A", 93);
    gateway.awaitSpo2("unknown", 93.0);

    gateway.accept("ADT^A08", 400, gateway.pid("unknown") + "||||\"\"");
    gateway.accept(
        "ADT^A40", 500, gateway.pid("real") + "||O\\T\\Brien;MRG|" + gateway.ward + "unknown");
    gateway.spo2(600, "unknown", "A", 96);

    gateway.awaitSpo2("real", 93.0, 96.0);
    gateway.awaitSpo2("unknown");
    assertThat(gateway.patient("unknown"))
        .extracting(
            Patient::getActive,
            Patient::hasBirthDate,
            patient -> patient.getNameFirstRep().getFamily(),
            patient -> patient.getLinkFirstRep().getOther().getReference())
        .containsExactly(false, false, "Doe", "Patient/" + gateway.patient("real").getIdPart());
    assertThat(gateway.patient("real").getNameFirstRep().getFamily()).isEqualTo("O&Brien");
    assertThat(beds("real")).containsExactly(" 1 B completed", " 1 A active");
  }

  @Test
  void everyMessageIsAnsweredAndARefusedOneIsKeptToBeReplayed() throws IOException {
    String early = gateway.message("ADT^A13", 200, gateway.pid("a") + ";" + gateway.pv1("A", "a"));
    assertThat(gateway.send(early)).startsWith("MSA|AE|1|there is no discharge");
    assertThat(gateway.send(gateway.message("ORM^O01", 0, "ORC|NW")))
        .startsWith("MSA|AR|2|")
        .contains("not supported");
    assertThat(
            gateway.send(
                gateway.message(
                    "ORU^R01", 400_000_000, gateway.pid("a") + ";" + gateway.spo2Row(90))))
        .contains("in the future");
    assertThat(
            gateway.send(
                gateway.message(
                    "ORU^R01",
                    0,
                    gateway.pid("a") + ";" + gateway.spo2Row(97).replace("97", "9\u001c7"))))
        .contains("damaged");
    assertThat(gateway.send(gateway.message("ADT^A01", 0, gateway.pid("a")).replace("|P|", "|T|")))
        .contains("not from production");
    assertThat(gateway.send("hello")).startsWith("MSA|AR||").contains("MSH");
    assertThat(api.all(Patient.class, "identifier=" + gateway.ward + "a")).isEmpty();
    assertThat(refused()).hasSize(5);

    gateway.adt("A01", 0, "a", "A");
    gateway.adt("A03", 100, "a", "A");
    String path = "/api/hl7/messages/" + refused().get(0).path("id").asLong();
    assertThat(api.json("GET", path, "").path("text").asString()).isEqualTo(early);
    assertThat(api.json("POST", path + "/replay", "").path("accepted").asBoolean()).isTrue();

    assertThat(refused()).hasSize(4);
    assertThat(visit("a").getStatus()).isEqualTo(Encounter.EncounterStatus.INPROGRESS);
  }

  @Test
  void aMessageOrACuffReadingThatIsSentAgainCountsOnceAndAnAlarmPassesThrough() throws IOException {
    String head = gateway.pid("a") + ";OBR|1;";
    String cuff =
        ";OBX|2|NM|150021^^MDC|1.2.1.1|121|mmHg||||||||T;OBX|3|NM|150022^^MDC|1.2.1.2|79|mmHg||||||||T"
            .replace("|T", "|" + gateway.time(5));
    String first = gateway.message("ORU^R01", 10, head + gateway.spo2Row(90) + cuff);
    assertThat(List.of(gateway.send(first), gateway.send(first))).containsOnly("MSA|AA|1");
    gateway.accept("ORU^R01", 20, head + gateway.spo2Row(96) + cuff);
    gateway.accept(
        "ORU^R40",
        30,
        head + "OBX|1|CWE|196616^MDC_EVT_ALARM^MDC|1.1.1.1.1|196670^MDC_EVT_LO^MDC|||PH~SP");
    gateway.accept("ORU^R01", 900, head + gateway.spo2Row(99) + cuff);

    gateway.finishMinute(900, head);

    gateway.awaitSpo2("a", 93.0, 99.0);
    String patient = gateway.patient("a").getIdPart();
    assertThat(api.all(Observation.class, "patient=" + patient + "&code=150020"))
        .singleElement()
        .extracting(
            reading -> reading.getEffectiveDateTimeType().getValue().toInstant(),
            reading -> reading.getComponentFirstRep().getValueQuantity().getValue().intValue())
        .containsExactly(gateway.start.plusSeconds(5), 121);
    assertThat(api.all(Observation.class, "patient=" + patient + "&code=196670&category:not=alert"))
        .singleElement()
        .extracting(
            alarm -> alarm.getValueQuantity().getValue().intValue(),
            alarm -> alarm.getComponentFirstRep().getValueQuantity().getValue().intValue())
        .containsExactly(1, 3);
  }

  @Test
  void demonstrationWavesAreNoMoreRealThanTheirNumerics() throws IOException {
    String head = gateway.pid("a") + ";OBR|1||||||";
    for (int second = 0; second < 4; second++) {
      gateway.accept(
          "ORU^R01",
          second + 1,
          head
              + gateway.time(second)
              + "|"
              + gateway.time(second + 1)
              + ";OBX|1|NA|150452^^MDC||1^2^3^4");
      gateway.accept(
          "ORU^R01",
          second + 1,
          head
              + gateway.time(second)
              + ";"
              + gateway.spo2Row(97).replace("MDC|||||R", "MDC||DEMO|||R"));
    }
    gateway.accept("ORU^R01", 200, head + gateway.time(200) + ";" + gateway.spo2Row(91));
    gateway.finishMinute(200, head + ";");

    gateway.awaitSpo2("a", 97.0, 91.0);
    assertThat(
            api.all(
                Observation.class,
                "status=final&date=lt"
                    + gateway.start.plusSeconds(100)
                    + "&patient="
                    + gateway.patient("a").getIdPart()))
        .allMatch(result -> result.getMeta().hasSecurity());
  }
}
