package org.pulsegate.server.fhir.search;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.ZoneOffset;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.pulsegate.persistence.search.SearchQuery;
import org.pulsegate.persistence.search.SearchQuery.Sort;
import org.pulsegate.persistence.search.SearchQuery.Tokens;

/** Expected values follow "Searching" and "Limits" in docs/api.md. */
class SearchRequestTest {

  private static SearchRequest parse(String query, boolean lenient) {
    FilterParser filters = new FilterParser("", ZoneOffset.UTC, (type, filter) -> List.of());
    return new SearchRequest(ResourceType.OBSERVATION, QueryString.read(query), filters, lenient);
  }

  private static SearchQuery search(String query) {
    return parse(query, false).search();
  }

  @Test
  void observationsComeNewestFirstAHundredToAPage() {
    assertThat(search(""))
        .isEqualTo(
            new SearchQuery(List.of(), List.of(new Sort("date", true, true)), null, 100, false));
  }

  @Test
  void aPageHoldsAtMostAThousand() {
    assertThat(search("_count=999").count()).isEqualTo(999);
    assertThat(search("_count=99999999999").count()).isEqualTo(1000);
  }

  @Test
  void aRepeatedParameterMustHoldEachTime() {
    assertThat(search("code=a&code=b").filters())
        .containsExactly(new Tokens("code", null, "a"), new Tokens("code", null, "b"));
  }

  @Test
  void sortsKeepTheirOrderAndAMinusReversesOne() {
    assertThat(search("_sort=status,-_lastUpdated").sorts())
        .containsExactly(new Sort("status", false, false), new Sort("_lastUpdated", true, true));
  }

  @ParameterizedTest
  @CsvSource({
    "_summary=count, 0, true",
    "_count=0, 0, true",
    "_total=accurate, 100, true",
    "_total=none, 100, false"
  })
  void theTotalIsCountedOnlyOnRequest(String query, int count, boolean counted) {
    assertThat(search(query))
        .extracting(SearchQuery::count, SearchQuery::counted)
        .containsExactly(count, counted);
  }

  @Test
  void aCursorCarriesAnySortValuesThroughAUrlUnescaped() {
    List<String> values = List.of("a.b&c=d+é???>>>", "", "-17");
    assertThat(search("_cursor=" + SearchRequest.cursor(values)).after()).isEqualTo(values);
  }

  @Test
  void anUnsupportedParameterIsRefusedByDefault() {
    assertThatThrownBy(() -> search("pateint=7"))
        .hasFieldOrPropertyWithValue("status", 400)
        .hasFieldOrPropertyWithValue("issueCode", "not-supported")
        .hasMessageContaining("pateint");
  }

  @Test
  void lenientHandlingReportsWhatItIgnoredAndLeavesItOutOfTheLinks() {
    SearchRequest request = parse("colour=red&code=a", true);

    assertThat(request.search().filters()).containsExactly(new Tokens("code", null, "a"));
    assertThat(request.used()).containsOnlyKeys("code");
    assertThat(request.ignored()).singleElement().asString().contains("colour");
  }

  @Test
  void lenientHandlingStillRefusesAMalformedValue() {
    assertThatThrownBy(() -> parse("date=2013-13", true)).hasMessageContaining("2013-13");
  }

  @Test
  void anEmptyParameterIsIgnored() {
    assertThat(search("code=&date=").filters()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {"patient", "subject:Patient", "patient.name", "identifier", "_id"})
  void anEmptyParameterThatSaysWhoseDataAreWantedIsRefused(String name) {
    assertThatThrownBy(() -> parse(name + "=", true))
        .hasFieldOrPropertyWithValue("status", 400)
        .hasMessageContaining(name);
  }

  @Test
  void anIncludeKeepsItsDirectionTargetAndIteration() {
    assertThat(
            parse(
                    "_include=Observation:subject:Patient&_revinclude:iterate=Provenance:target",
                    false)
                .includes())
        .extracting(
            one ->
                Arrays.<Object>asList(
                    one.source(),
                    one.parameter().name(),
                    one.target(),
                    one.reverse(),
                    one.iterates()))
        .containsExactly(
            Arrays.asList(ResourceType.OBSERVATION, "subject", "Patient", false, false),
            Arrays.asList(ResourceType.PROVENANCE, "target", null, true, true));
  }

  @ParameterizedTest
  @CsvSource({
    "_count=-1, a whole number",
    "_total=all, accurate",
    "_sort=category, value-quantity",
    "_cursor=*, next link",
    "_include=Observation:code, references",
    "_include=Patient:organization, references"
  })
  void aBadControlParameterIsRefusedWithWhatWasExpected(String query, String expected) {
    assertThatThrownBy(() -> search(query))
        .hasFieldOrPropertyWithValue("status", 400)
        .hasMessageContainingAll(query.substring(0, query.indexOf('=')), expected);
  }
}
