package org.pulsegate.server.delivery.ehr;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Patient;
import org.junit.jupiter.api.Test;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.signal.BadInputException;

class OutboundPlannerTest {
  private static String named(String form, String... numbers) {
    Patient patient = new Patient();
    patient.setId("p1");
    Stream.of(numbers).forEach(one -> patient.addIdentifier().setSystem("urn:mrn").setValue(one));
    return OutboundPlanner.patient(
        new EhrRoute("epic", new Settings(EhrRoute.SETTINGS).with("route.epic.patient=" + form)),
        patient);
  }

  @Test
  void aPatientIsNamedAsTheRouteSays() {
    assertThat(named("same-id", "77")).isEqualTo("p1");
    assertThat(named("id-from urn:mrn", "77")).isEqualTo("77");
    assertThat(named("identifier urn:mrn as urn:theirs", "7/7")).isEqualTo("7/7");
  }

  @Test
  void aPatientWithNoSuchIdentifierOrSeveralIsRefused() {
    assertThatThrownBy(() -> named("id-from urn:mrn")).isInstanceOf(BadInputException.class);
    assertThatThrownBy(() -> named("id-from urn:mrn", "77", "78"))
        .isInstanceOf(BadInputException.class);
  }
}
