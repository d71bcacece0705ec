package org.pulsegate.persistence.search;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.pulsegate.persistence.db.Where;
import org.pulsegate.persistence.search.SearchOrder.Key;

class SearchOrderTest {
  private static final Key NEWEST = new Key("start_us", "bigint", true);
  private static final Key BY_ID = new Key("id", "text", false);

  private static SearchOrder order(List<String> cursor, Key... keys) {
    return new SearchOrder(List.of(keys), new SearchQuery(List.of(), List.of(), cursor, 10, false));
  }

  @Test
  void tiesAreBrokenByInsertionInTheDirectionOfTheFirstKey() {
    assertThat(order(null, NEWEST).columns()).isEqualTo(", start_us as k0, seq as k1");
    assertThat(order(null, NEWEST).orderAndLimit()).startsWith(" order by k0 desc, k1 desc ");
  }

  @Test
  void oneRowMoreThanAPageIsFetched() {
    assertThat(order(null).orderAndLimit()).endsWith(" limit 11");
  }

  @Test
  void keysOfOneDirectionAreComparedAsOneRowWhichAnIndexCanSeek() {
    Where after = order(List.of("500", "7"), NEWEST).after();

    assertThat(after.text()).contains("(start_us, seq) < (");
    assertThat(after.values()).containsExactly("500", "7");
  }

  @Test
  void keysOfMixedDirectionsAreComparedOneByOne() {
    Where after = order(List.of("500", "a", "7"), NEWEST, BY_ID).after();

    assertThat(after.text().replaceAll("cast\\(\\? as \\w+\\)", "?").replaceAll("[()]", ""))
        .isEqualTo(
            "start_us < ? or start_us = ? and id > ? or start_us = ? and id = ? and seq < ?");
    assertThat(after.values()).containsExactly("500", "500", "a", "500", "a", "7");
  }

  @Test
  void theCursorOfAnotherSortIsRefused() {
    assertThatThrownBy(() -> order(List.of("7"), NEWEST).after()).hasMessageContaining("_cursor");
  }

  @ParameterizedTest
  @CsvSource({
    "bigint, x",
    "bigint, 9223372036854775808",
    "double precision, 1e999",
    "double precision, 1e-999",
    "double precision, NaN",
    "text, a\0b"
  })
  void aCursorValueThatNoRowCanHaveIsRefusedBeforeTheDatabaseSeesIt(String type, String value) {
    assertThatThrownBy(() -> order(List.of(value, "7"), new Key("x", type, false)).after())
        .hasMessageContaining("_cursor");
  }

  @ParameterizedTest
  @ValueSource(strings = {"Infinity", "-Infinity", "0", "-0", "1e-07", "98.5"})
  void everyFormOfANumberThatPostgresWritesIsAValidCursor(String value) {
    assertThat(order(List.of(value, "7"), new Key("x", "double precision", false)).after().values())
        .containsExactly(value, "7");
  }
}
