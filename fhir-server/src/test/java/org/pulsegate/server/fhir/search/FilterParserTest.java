package org.pulsegate.server.fhir.search;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.search.SearchQuery.DateMatch;
import org.pulsegate.persistence.search.SearchQuery.Dates;
import org.pulsegate.persistence.search.SearchQuery.Filter;
import org.pulsegate.persistence.search.SearchQuery.Match;
import org.pulsegate.persistence.search.SearchQuery.Mode;
import org.pulsegate.persistence.search.SearchQuery.Not;
import org.pulsegate.persistence.search.SearchQuery.Pair;
import org.pulsegate.persistence.search.SearchQuery.Pairs;
import org.pulsegate.persistence.search.SearchQuery.Prefix;
import org.pulsegate.persistence.search.SearchQuery.Present;
import org.pulsegate.persistence.search.SearchQuery.Quantities;
import org.pulsegate.persistence.search.SearchQuery.QuantityMatch;
import org.pulsegate.persistence.search.SearchQuery.Tokens;

/** Expected values follow FHIR R4's search page and docs/api.md. */
class FilterParserTest {
  private static final String BASE = "https://ward.example/fhir";

  private final List<Map.Entry<ResourceType, Filter>> chainLinks = new ArrayList<>();
  private final FilterParser parser =
      new FilterParser(
          BASE,
          ZoneOffset.UTC,
          (type, filter) -> {
            chainLinks.add(Map.entry(type, filter));
            return List.of("found");
          });

  private Filter observations(String name, String value) {
    return parser.filter(ResourceType.OBSERVATION, name, value);
  }

  private Filter patients(String name, String value) {
    return parser.filter(ResourceType.PATIENT, name, value);
  }

  @ParameterizedTest
  @CsvSource({
    "8867-4, , 8867-4",
    "http://loinc.org|8867-4, http://loinc.org, 8867-4",
    "|8867-4, '', 8867-4",
    "http://loinc.org|, http://loinc.org, "
  })
  void aTokenHasFourForms(String value, String system, String code) {
    assertThat(observations("code", value))
        .isEqualTo(new Tokens("code", List.of(new Match(system, code)), Mode.EXACT));
  }

  @Test
  void aCommaSeparatesAlternatives() {
    assertThat(observations("code", "a,b")).isEqualTo(new Tokens("code", null, "a", "b"));
  }

  @Test
  void aBackslashEscapesEachSeparatorAndItself() {
    assertThat(observations("code", "a\\,b,c\\|d,e\\$f,g\\\\,h"))
        .isEqualTo(new Tokens("code", null, "a,b", "c|d", "e$f", "g\\", "h"));
  }

  @Test
  void notNegatesAllTheAlternativesTogether() {
    assertThat(observations("status:not", "final,amended"))
        .isEqualTo(new Not(new Tokens("status", null, "final", "amended")));
  }

  @Test
  void missingAsksWhetherThereIsAnyValue() {
    assertThat(patients("gender:missing", "true")).isEqualTo(new Not(new Present("gender")));
    assertThat(patients("gender:missing", "false")).isEqualTo(new Present("gender"));
  }

  @Test
  void aStringMatchesAPrefixWithoutCaseOrAccents() {
    assertThat(patients("given", "Ève"))
        .isEqualTo(new Tokens("given", List.of(new Match(null, "eve")), Mode.PREFIX));
  }

  @Test
  void containsMatchesAnywhere() {
    assertThat(patients("given:contains", "Eve"))
        .isEqualTo(new Tokens("given", List.of(new Match(null, "eve")), Mode.CONTAINS));
  }

  @Test
  void exactAlsoComparesTheTextAsWritten() {
    assertThat(patients("given:exact", "Ève")).isEqualTo(new Tokens("given", "Ève", "eve"));
  }

  @ParameterizedTest
  @CsvSource({"subject, Patient/23", "subject:Patient, 23", "subject, " + BASE + "/Patient/23"})
  void theFormsOfALocalReferenceAreEquivalent(String name, String value) {
    assertThat(observations(name, value)).isEqualTo(new Tokens("subject", "Patient", "23"));
  }

  @Test
  void aReferenceToAnotherServerDoesNotMatchALocalPatient() {
    String foreign = "https://other.example/fhir/Patient/23";
    assertThat(observations("subject", foreign))
        .isEqualTo(new Tokens("subject", AbsoluteReference.FOREIGN, foreign));
  }

  @Test
  void aReferenceToATypeThatTheParameterCannotHaveMatchesNothing() {
    assertThat(observations("encounter", "Patient/23"))
        .isEqualTo(new Tokens("encounter", List.of(), Mode.EXACT));
  }

  @Test
  void identifierSearchesTheLogicalReference() {
    assertThat(observations("subject:identifier", "urn:mrn|7"))
        .isEqualTo(new Tokens("subject:identifier", "urn:mrn", "7"));
  }

  @ParameterizedTest
  @CsvSource({
    "'', EQ", "eq, EQ", "ne, NE", "gt, GT", "lt, LT", "ge, GE", "le, LE", "sa, SA", "eb, EB"
  })
  void aDateTakesEachPrefixAndDefaultsToEquals(String written, Prefix prefix) {
    Span day = new Span(0, 86_400_000_000L);
    assertThat(observations("date", written + "1970-01-01"))
        .isEqualTo(new Dates("date", List.of(new DateMatch(prefix, day))));
  }

  @ParameterizedTest
  @CsvSource({
    "100, 99.5, 100.5",
    "100.00, 99.995, 100.005",
    "5.40e-3, 0.005395, 0.005405",
    "-2, -2.5, -1.5"
  })
  void aNumberCoversHalfItsLastDigitOnEachSide(String number, double low, double high) {
    assertThat(((Quantities) observations("value-quantity", number)).anyOf())
        .containsExactly(
            new QuantityMatch(
                Prefix.EQ, Double.parseDouble(number), low, high, new Match(null, null)));
  }

  @ParameterizedTest
  @CsvSource({"le5.4|http://unitsofmeasure.org|mg, http://unitsofmeasure.org", "le5.4||mg, "})
  void aQuantityNamesItsUnitWithOrWithoutASystem(String value, String system) {
    assertThat(((Quantities) observations("value-quantity", value)).anyOf())
        .containsExactly(new QuantityMatch(Prefix.LE, 5.4, 5.35, 5.45, new Match(system, "mg")));
  }

  @Test
  void aCompositePairsACodeWithTheValueOfTheSameComponent() {
    QuantityMatch below = new QuantityMatch(Prefix.LT, 110, 109.5, 110.5, new Match(null, null));
    assertThat(((Pairs) observations("component-code-value-quantity", "8480-6$lt110")).anyOf())
        .containsExactly(
            new Pair(
                new Tokens("component-code", null, "8480-6"),
                new Quantities("component-value-quantity", List.of(below))));
  }

  @Test
  void aChainSearchesItsTargetAndThenMatchesTheIdsFound() {
    assertThat(observations("subject:Patient.identifier", "urn:mrn|7"))
        .isEqualTo(new Tokens("subject", "Patient", "found"));
    assertThat(chainLinks)
        .containsExactly(Map.entry(ResourceType.PATIENT, new Tokens("identifier", "urn:mrn", "7")));
  }

  @Test
  void aChainHasAtMostThreeLinks() {
    observations("encounter.patient.organization.name", "x");
    assertThat(chainLinks)
        .extracting(Map.Entry::getKey)
        .containsExactly(ResourceType.ORGANIZATION, ResourceType.PATIENT, ResourceType.ENCOUNTER);
    assertThatThrownBy(() -> observations("encounter.patient.organization.partof.name", "x"))
        .hasMessageContaining("at most 3 links");
  }

  @Test
  void aSearchHasAtMostAThousandValuesOverAllItsParameters() {
    observations("code", String.join(",", Collections.nCopies(999, "a")));
    observations("status", "final");
    assertThatThrownBy(() -> observations("category", "b")).hasMessageContaining("1000");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      value = {
        "code; a|b|c; SYSTEM|CODE",
        "code; a,,b; none empty",
        "code:missing; yes; true or false",
        "date; ap2013; prefix",
        "value-quantity; 5|mg; a quantity",
        "value-quantity; high; prefix",
        "code-value-quantity; 8867-4; CODE$VALUE"
      })
  void aMalformedValueIsRefusedWithWhatWasExpected(String name, String value, String expected) {
    assertThatThrownBy(() -> observations(name, value))
        .hasFieldOrPropertyWithValue("status", 400)
        .hasMessageContainingAll(name, value, expected);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "_text",
        "_filter",
        "code:text",
        "code:in",
        "value-date",
        "code.name",
        "patient.shoe-size",
        "subject:Medication"
      })
  void whatIsUnsupportedIsReportedByItsName(String name) {
    assertThatThrownBy(() -> observations(name, "x"))
        .isInstanceOf(FilterParser.Unsupported.class)
        .hasMessageContaining("'" + name + "'");
  }
}
