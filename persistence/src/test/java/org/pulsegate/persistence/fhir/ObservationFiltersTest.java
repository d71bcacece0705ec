package org.pulsegate.persistence.fhir;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.db.Sql;
import org.pulsegate.persistence.db.Where;
import org.pulsegate.persistence.search.SearchQuery.DateMatch;
import org.pulsegate.persistence.search.SearchQuery.Dates;
import org.pulsegate.persistence.search.SearchQuery.Filter;
import org.pulsegate.persistence.search.SearchQuery.Not;
import org.pulsegate.persistence.search.SearchQuery.Prefix;
import org.pulsegate.persistence.search.SearchQuery.Tokens;
import org.pulsegate.persistence.search.SearchToken;

class ObservationFiltersTest {
  /** Only a search by device queries the database while its filters are built. */
  private static ObservationFilters of(Filter... filters) {
    return new ObservationFilters(new Sql(), List.of(filters));
  }

  private static Dates date(DateMatch... anyOf) {
    return new Dates("date", List.of(anyOf));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "code",
        "component-code",
        "status",
        "patient",
        "subject",
        "value-string",
        "firmware",
        "identifier"
      })
  void noSearchedTextBecomesPartOfTheSql(String parameter) {
    Where where = of(new Not(new Tokens(parameter, null, "O'Brien?"))).all();

    assertThat(where.text()).doesNotContain("Brien");
    assertThat(where.values())
        .isNotEmpty()
        .hasSize((int) where.text().chars().filter(c -> c == '?').count());
  }

  @Test
  void aCodeNarrowsTheCodingSetsAndAPatientTheRows() {
    ObservationFilters filters =
        of(new Tokens("code", null, "hr"), new Tokens("patient", "Patient", "7"));

    assertThat(filters.codingSets.values()).contains("hr").doesNotContain("7");
    assertThat(filters.rows.values()).containsExactly("7");
    assertThat(filters.byCode).isTrue();
    assertThat(filters.byKey).isFalse();
  }

  @ParameterizedTest
  @CsvSource({"urn:mrn, true", ", true", "urn:other, false", "'', false"})
  void anIdentifierIsFoundWithItsOwnSystemOrWithNoneGiven(String system, boolean found) {
    ObservationIndex index =
        new ObservationIndex(
            "",
            null,
            null,
            List.of(),
            List.of(new SearchToken("identifier", "urn:mrn", "7")),
            List.of(),
            null,
            null);
    long[] searched = (long[]) of(new Tokens("identifier", system, "7")).rows.values()[0];

    assertThat(index.keysArray("o").contains(Long.toString(searched[0]))).isEqualTo(found);
  }

  @Test
  void aLowerBoundOnTimeHoldsOnlyIfEveryAlternativeHasOne() {
    DateMatch from100 = new DateMatch(Prefix.GE, new Span(100, 101));
    DateMatch from200 = new DateMatch(Prefix.GE, new Span(200, 201));
    DateMatch before = new DateMatch(Prefix.LT, new Span(50, 51));

    assertThat(of(date(from100), date(from200)).bounds.endsAfterUs()).isEqualTo(200);
    assertThat(of(date(from100, from200)).bounds.endsAfterUs()).isEqualTo(100);
    assertThat(of(date(from100, before)).bounds.endsAfterUs()).isEqualTo(Long.MIN_VALUE);
  }
}
