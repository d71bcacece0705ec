package org.pulsegate.server.fhir.search;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.ZoneId;
import java.time.ZoneOffset;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Resource;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.fhir.ObservationIndex;
import org.pulsegate.persistence.search.SearchToken;
import org.pulsegate.server.fhir.format.Fhir;

class SearchIndexerTest {
  private static final String BASE = "https://ward.example/fhir";
  private static final SearchIndexer INDEXER = new SearchIndexer(ZoneOffset.UTC);

  private static Resource parse(String type, String fields) {
    String json = "{'resourceType':'" + type + "'," + fields + "}";
    return (Resource) Fhir.CONTEXT.newJsonParser().parseResource(json.replace('\'', '"'));
  }

  private static ObservationIndex index(String fields) {
    return INDEXER.index((Observation) parse("Observation", fields), BASE);
  }

  private static String reading(String patient, int value) {
    return "'code':{'coding':[{'code':'hr'}]},'subject':{'reference':'%s'},'valueQuantity':{'value':%d,'unit':'/min'}"
        .formatted(patient, value);
  }

  @Test
  void aPatientIsFoundByEachPartOfTheNameAndByIdentifier() {
    Resource patient =
        parse(
            "Patient",
            "'name':[{'family':'Müller','given':['Ève']}],'identifier':[{'system':'urn:mrn','value':'7'}]");

    assertThat(INDEXER.tokens(patient, BASE))
        .contains(
            new SearchToken("name", "Müller", "muller"),
            new SearchToken("name", "Ève", "eve"),
            new SearchToken("identifier", "urn:mrn", "7"));
  }

  @Test
  void anEmailAddressIsNotFoundAsAPhoneNumber() {
    assertThat(
            INDEXER.tokens(parse("Patient", "'telecom':[{'system':'email','value':'a@b'}]"), BASE))
        .extracting(SearchToken::parameter)
        .containsExactlyInAnyOrder("email", "telecom");
  }

  @ParameterizedTest
  @CsvSource({
    "Patient/7, 7",
    "Patient/7/_history/2, 7",
    BASE + "/Patient/7, 7",
    "https://other.example/fhir/Patient/7, ''",
    "Group/7, ''"
  })
  void onlyAPatientOfThisServerIsTheObservationsPatient(String subject, String patientId) {
    assertThat(index(reading(subject, 60)).patientId()).isEqualTo(patientId);
  }

  @Test
  void readingsOfOneKindShareACodingSetWhateverTheirPatientAndValue() {
    assertThat(index(reading("Patient/1", 60)).codingSet())
        .contains(new SearchToken("code", "", "hr"))
        .isEqualTo(index(reading("Patient/2", 90)).codingSet());
  }

  @Test
  void eachComponentKeepsItsCodeAndValueInOneSlot() {
    ObservationIndex panel =
        index(
            "'component':[{'code':{'coding':[{'code':'sys'}]},'valueQuantity':{'value':118}},{'code':{'coding':[{'code':'dia'}]},'valueQuantity':{'value':72}}]");

    assertThat(panel.numbers()).containsExactly(null, 118.0, 72.0);
    assertThat(panel.codingSet())
        .contains(
            new SearchToken("code", "", "sys", 1, null),
            new SearchToken("code", "", "dia", 2, null));
  }

  @Test
  void onlyTheServersOwnMetricIdNamesItsDevice() {
    ObservationIndex own = index("'device':{'reference':'DeviceMetric/pg-bed1.spo2'}");

    assertThat(own.deviceId()).isEqualTo("pg-bed1");
    assertThat(own.metricId()).isEqualTo("pg-bed1.spo2");
    assertThat(index("'device':{'reference':'DeviceMetric/bed1.spo2'}").deviceId()).isNull();
  }

  @Test
  void aPeriodWithoutAnEndGoesOnForeverAndIsMarkedAsLong() {
    ObservationIndex open = index("'effectivePeriod':{'start':'1970-01-01T00:00:01Z'}");

    assertThat(open.effective()).isEqualTo(new Span(1_000_000, DateRanges.ALWAYS.endUs()));
    assertThat(open.codingSet()).extracting(SearchToken::parameter).contains(ObservationIndex.LONG);
  }

  @Test
  void aPeriodThatEndsBeforeItStartsIsRefused() {
    assertThatThrownBy(
            () ->
                index(
                    "'effectivePeriod':{'start':'2026-03-01T11:00:00Z','end':'2026-03-01T10:00:00Z'}"))
        .hasMessageContaining("ends before it starts");
  }

  @Test
  void anotherZoneNeedsAnotherIndex() {
    assertThat(new SearchIndexer(ZoneId.of("Europe/Berlin")).version())
        .isNotEqualTo(INDEXER.version());
  }
}
