package org.pulsegate.persistence.db;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class WhereTest {

  @Test
  void noTermsMatchEverything() {
    assertThat(new Where().text()).isEqualTo("true");
  }

  @Test
  void anOrInOneTermCannotEscapeTheOthers() {
    assertThat(Where.of("a or b").and("c").text()).isEqualTo("(a or b) and (c)");
  }

  @Test
  void aChoiceAmongNothingMatchesNothing() {
    assertThat(new Where().andIn("id", List.of()).text()).isEqualTo("(false)");
    assertThat(Where.any(Stream.empty()).text()).isEqualTo("(false)");
  }

  @Test
  void valuesAreInTheOrderOfTheirPlaceholders() {
    Where where =
        Where.of("a = ?", 1)
            .andAny(List.of(Where.of("b = ?", 2), Where.of("c = ?", 3)))
            .and(Where.of("d = ?", 4).negated());
    assertThat(where.text()).containsSubsequence("a = ?", "b = ?", " or ", "c = ?", "not", "d = ?");
    assertThat(where.values()).containsExactly(1, 2, 3, 4);
  }

  @Test
  void aValueIsBoundAndNeverWrittenIntoTheText() {
    Where where = new Where().andIn("name", List.of("O'Brien"));
    assertThat(where.text()).isEqualTo("(name = ?)");
    assertThat(where.values()).containsExactly("O'Brien");
  }

  @Test
  void severalValuesAreBoundAsOneArray() {
    Where where = new Where().andIn("id", List.of("a", "b"));
    assertThat(where.text()).containsOnlyOnce("?");
    assertThat(where.values()).hasSize(1);
    assertThat((String[]) where.values()[0]).containsExactly("a", "b");
  }

  @Test
  void aNegationAlsoMatchesWhereTheConditionIsNull() {
    assertThat(Where.of("a > 1").negated().text()).isEqualTo("(not coalesce((a > 1), false))");
  }
}
