package org.pulsegate.persistence.search;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.db.Where;
import org.pulsegate.persistence.search.SearchQuery.DateMatch;
import org.pulsegate.persistence.search.SearchQuery.Match;
import org.pulsegate.persistence.search.SearchQuery.Mode;
import org.pulsegate.persistence.search.SearchQuery.Prefix;

class SearchConditionsTest {
  private static final String AWKWARD = "O'Brien?";
  private static final Span SEARCHED = new Span(10, 20);

  /** Evaluates a condition of comparisons, "and", "or" and brackets on one stored range. */
  private static boolean holds(Where where, long low, long high) {
    String text = where.text().replace("low", "" + low).replace("high", "" + high);
    for (Object value : where.values()) {
      text = text.replaceFirst("\\?", value.toString());
    }
    text =
        Pattern.compile("(\\d+) ([<>]=?) (\\d+)")
            .matcher(text)
            .replaceAll(
                term -> {
                  int sign =
                      Long.compare(Long.parseLong(term.group(1)), Long.parseLong(term.group(3)));
                  return term.group(2).contains(sign < 0 ? "<" : sign > 0 ? ">" : "=") ? "T" : "F";
                });
    while (text.startsWith("(")) {
      text =
          Pattern.compile("\\(([^()]*)\\)")
              .matcher(text)
              .replaceAll(group -> isTrue(group.group(1)) ? "T" : "F");
    }
    return isTrue(text);
  }

  private static boolean isTrue(String flat) {
    assertThat(flat).matches("[TF]( (and|or) [TF])*");
    return Arrays.stream(flat.split(" or ")).anyMatch(terms -> !terms.contains("F"));
  }

  /** The definitions in the table of prefixes on FHIR R4's search page. */
  private static boolean bySpecification(Prefix prefix, long low, long high) {
    boolean contained = low >= SEARCHED.startUs() && high <= SEARCHED.endUs();
    boolean above = high > SEARCHED.endUs();
    boolean below = low < SEARCHED.startUs();
    return switch (prefix) {
      case EQ -> contained;
      case NE -> !contained;
      case GT -> above;
      case LT -> below;
      case GE -> above || contained;
      case LE -> below || contained;
      case SA -> low >= SEARCHED.endUs();
      case EB -> high <= SEARCHED.startUs();
    };
  }

  @ParameterizedTest
  @EnumSource(Prefix.class)
  void eachPrefixComparesRangesAsFhirDefinesIt(Prefix prefix) {
    Where where = SearchConditions.dates("low", "high", List.of(new DateMatch(prefix, SEARCHED)));
    long[] edges = {0, 9, 10, 11, 19, 20, 21, 30};
    for (long low : edges) {
      for (long high : edges) {
        if (low < high) {
          assertThat(holds(where, low, high))
              .as("%d to %d", low, high)
              .isEqualTo(bySpecification(prefix, low, high));
        }
      }
    }
  }

  @ParameterizedTest
  @EnumSource(Prefix.class)
  void anInstantIsComparedLikeTheShortestRange(Prefix prefix) {
    Where where = SearchConditions.instants("low", List.of(new DateMatch(prefix, SEARCHED)));
    for (long time : new long[] {9, 10, 19, 20}) {
      assertThat(holds(where, time, time))
          .as("at %d", time)
          .isEqualTo(bySpecification(prefix, time, time + 1));
    }
  }

  @ParameterizedTest
  @EnumSource(Mode.class)
  void aTokensTextIsBoundAndNeverPartOfTheSql(Mode mode) {
    Where where = SearchConditions.tokens(List.of(new Match("urn:x", AWKWARD)), mode);

    assertThat(where.text()).doesNotContain("Brien", "urn:x");
    assertThat(where.values())
        .containsOnly("urn:x", AWKWARD)
        .hasSize((int) where.text().chars().filter(c -> c == '?').count());
  }

  @Test
  void anEmptySystemIsComparedButAnAbsentOneIsNot() {
    assertThat(SearchConditions.tokens(List.of(new Match("", "a")), Mode.EXACT).values())
        .contains("");
    assertThat(SearchConditions.tokens(List.of(new Match(null, "a")), Mode.EXACT).text())
        .doesNotContain("system");
  }

  @Test
  void aChainThatFoundNothingMatchesNothing() {
    assertThat(SearchConditions.tokens(List.of(), Mode.EXACT).text()).isEqualTo("(false)");
  }

  @Test
  void thousandsOfReferencesAreBoundAsTwoArrays() {
    Where where =
        SearchConditions.tokens(Collections.nCopies(5000, new Match("Patient", "7")), Mode.EXACT);

    assertThat(where.values()).hasSize(2);
    assertThat((String[]) where.values()[1]).hasSize(5000).containsOnly("7");
  }
}
