package org.pulsegate.system;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.util.concurrent.Callable;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Resource;
import org.junit.jupiter.api.Test;

/** Results, alerts and entries name their Encounter, whenever the ADT message comes. */
class EncountersIT extends GatewayFixture {
  @Test
  void aLateAdmissionLabelsStoredResultsAndItsCancellationUnlabelsThem() throws IOException {
    gateway.spo2(10, "a", "1", 97);
    gateway.awaitSpo2("a", 97.0);
    String patient = gateway.patient("a").getIdPart();
    assertThat(spo2(patient).hasEncounter()).isFalse();

    gateway.adt("A01", 0, "a", "1");
    String encounter = "Encounter/" + visit("a").getIdPart();
    Observation labelled = awaitVersion(() -> spo2(patient), 2);
    assertThat(labelled.getEncounter().getReference()).isEqualTo(encounter);
    assertThat(labelled.getValueQuantity().getValue()).isEqualByComparingTo("97");
    assertThat(api.verdict(labelled.getIdPart())).startsWith("reproduced");

    // A transfer changes no label, and what is derived from now on has one from the start.
    gateway.adt("A02", 100, "a", "2");
    gateway.spo2(130, "a", "2", 95);
    gateway.awaitSpo2("a", 97.0, 95.0);
    assertThat(api.results(patient, "spo2"))
        .extracting(one -> one.getMeta().getVersionId() + " " + one.getEncounter().getReference())
        .containsExactly("2 " + encounter, "1 " + encounter);

    gateway.adt("A11", 300, "a", "2");
    assertThat(awaitVersion(() -> spo2(patient), 3).hasEncounter()).isFalse();
  }

  private Observation spo2(String patient) {
    return api.results(patient, "spo2").get(0);
  }

  private static <R extends Resource> R awaitVersion(Callable<R> read, int version) {
    return await()
        .atMost(Api.PATIENCE)
        .until(read, found -> found.getMeta().getVersionId().equals("" + version));
  }
}
