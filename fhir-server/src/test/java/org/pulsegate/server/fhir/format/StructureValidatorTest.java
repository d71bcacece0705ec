package org.pulsegate.server.fhir.format;

import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The rules are those of FHIR R4's JSON format and data types. */
class StructureValidatorTest {

  private static void check(String type, String fields, boolean requireAll) {
    String json = "{'resourceType':'" + type + "'," + fields + "}";
    StructureValidator.check(Json.read(json.replace('\'', '"')), requireAll);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      quoteCharacter = '`',
      value = {
        "'colour':'red'; Patient.colour is not an element",
        "'active':'true'; Patient.active must be a FHIR boolean",
        "'multipleBirthInteger':1.0; must be a FHIR integer",
        "'name':{'text':'A'}; Patient.name must be an array",
        "'name':[]; Patient.name must be an array",
        "'name':[{}]; Patient.name must be an object",
        "'name':[{'family':''}]; Patient.name.family",
        "'gender':['male']; not an array",
        "'gender':null; not null",
        "'deceasedDateTime':'2026-03-01T10:15:00'; its zone",
        "'deceasedBoolean':true,'deceasedDateTime':'2026'; only one of its choice",
        "'_name':[{'id':'a'}]; only a primitive",
        "'managingOrganizationResource':{'display':'A'}; not an element",
        "'text':{'div':'<div>'}; well-formed",
        "'contained':[{'resourceType':'Cat'}]; not a resource type"
      })
  void whatDoesNotFitIsRefusedWithItsPlaceOrCause(String fields, String message) {
    assertThatThrownBy(() -> check("Patient", fields, true))
        .hasFieldOrPropertyWithValue("status", 400)
        .hasMessageContaining(message);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "'meta':{}",
        "'birthDate':'1970'",
        "'_gender':{'id':'g'}",
        "'name':[{'given':[null,'B'],'_given':[{'id':'g'},null]}]"
      })
  void unusualButUsableJsonIsAccepted(String fields) {
    assertThatCode(() -> check("Patient", fields, true)).doesNotThrowAnyException();
  }

  @Test
  void aMissingRequiredElementIsRefusedOnlyIfAllAreRequired() {
    check("Observation", "'code':{'text':'Pain'}", false);
    assertThatThrownBy(() -> check("Observation", "'code':{'text':'Pain'}", true))
        .hasFieldOrPropertyWithValue("status", 422)
        .hasMessage("Observation.status is missing");
  }
}
