package org.pulsegate.persistence.db;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class BodyFormatTest {

  private static final String RESULT =
      json("{'format':1,'association':7,'patient':'ann','device':'pg-icu-3'}");

  private static String json(String text) {
    return text.replace('\'', '"');
  }

  private static Set<String> patients(String body) {
    return BodyFormat.of(body).patients(body);
  }

  @Test
  void aBodyThatStartsWithItsFormatIsAResult() {
    assertThat(BodyFormat.of(RESULT)).isEqualTo(BodyFormat.RESULT);
  }

  @Test
  void aResourceWithAFormatElementIsStillFhir() {
    assertThat(BodyFormat.of(json("{'resourceType':'Observation','x':{'format':1}}")))
        .isEqualTo(BodyFormat.FHIR);
  }

  @Test
  void aResultNamesItsPatient() {
    assertThat(patients(RESULT)).containsExactly("ann");
  }

  @Test
  void aDeletionNamesNobody() {
    assertThat(patients("")).isEmpty();
  }

  /** The forms are those of FHIR R4's literal references. */
  @ParameterizedTest
  @ValueSource(
      strings = {
        "Patient/a.1",
        "Patient/a.1/_history/2",
        "https://ehr.example.org/fhir/Patient/a.1"
      })
  void everyFormOfReferenceNamesItsPatient(String reference) {
    assertThat(patients(json("{'subject':{'reference':'" + reference + "'}}")))
        .containsExactly("a.1");
  }

  @Test
  void eachPatientOfAResourceIsNamedOnce() {
    assertThat(
            patients(
                json(
                    "{'performer':[{'reference':'Patient/bob'},{'reference':'Device/d'},{'reference':'Patient/ann'},{'reference':'Patient/bob'}]}")))
        .containsExactly("ann", "bob");
  }

  @Test
  void textThatOnlyLooksLikeAReferenceNamesNobody() {
    assertThat(
            patients(
                json(
                    "{'subject':{'reference':'Group/g','display':'Patient/ann'},'text':'\\'reference\\':\\'Patient/bob\\''}")))
        .isEmpty();
  }
}
