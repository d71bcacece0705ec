package org.pulsegate.system;

import java.io.IOException;
import java.util.List;
import org.hl7.fhir.r4.model.Encounter;
import org.hl7.fhir.r4.model.Location;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import tools.jackson.databind.JsonNode;

/** The provisioned WildFly, and a ward that speaks HL7 v2 to it. */
@OnSharedServer
abstract class GatewayFixture {
  final Api api = TestStack.api();
  Gateway gateway;

  @BeforeEach
  void connect() throws IOException {
    gateway = new Gateway();
  }

  @AfterEach
  void disconnect() throws IOException {
    gateway.close();
  }

  List<JsonNode> refused() {
    return api.json("GET", "/api/hl7/refused", "")
        .path("messages")
        .valueStream()
        .filter(message -> message.path("sender").asString().equals(gateway.ward))
        .toList();
  }

  Encounter visit(String patient) {
    return api.all(Encounter.class, "patient=" + gateway.patient(patient).getIdPart()).get(0);
  }

  List<String> beds(String patient) {
    return visit(patient).getLocation().stream()
        .map(
            stay ->
                api.read(Location.class, stay.getLocation().getReference())
                        .getName()
                        .replace(gateway.ward, "")
                    + " "
                    + stay.getStatus().toCode())
        .toList();
  }

  List<String> bases(String device) {
    return api.json("GET", "/api/devices/" + device, "")
        .path("periods")
        .valueStream()
        .map(period -> period.path("basis").asString())
        .toList();
  }

  /** A reading from the ward's one portable monitor, whose Device it gives. */
  String portable(int second, String patient, String bed) throws IOException {
    String eui64 = "00A03700" + gateway.ward.substring(1);
    gateway.accept(
        "ORU^R01",
        second,
        String.join(";", gateway.pid(patient), gateway.pv1(bed, ""), "OBR|1", gateway.spo2Row(95))
            + "|".repeat(7)
            + eui64);
    return "pg-hl7-" + eui64;
  }
}
