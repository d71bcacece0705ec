package org.pulsegate.persistence.search;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;

class PageSizeLimitTest {

  private static List<StoredResource> bodies(String... bodies) {
    return Arrays.stream(bodies).map(body -> new StoredResource("a", 1, 0, "", body)).toList();
  }

  @Test
  void aPageMayBeExactlyFull() {
    assertThat(PageSizeLimit.fitting(bodies("aa", "bb", "c"), 5)).isEqualTo(3);
    assertThat(PageSizeLimit.fitting(bodies("aa", "bb", "c"), 4)).isEqualTo(2);
  }

  @Test
  void theFirstResultFitsHoweverLargeSoThatPagingGoesOn() {
    assertThat(PageSizeLimit.fitting(bodies("too large", "b"), 2)).isEqualTo(1);
  }

  @Test
  void sizeIsCountedInBytesOfUtf8() {
    assertThat(PageSizeLimit.fitting(bodies("€", "€"), 5)).isEqualTo(1);
  }

  @Test
  void aQueryWithoutALimitIsNotWrapped() {
    assertThat(PageSizeLimit.limited("select 1", "", " order by id", Long.MAX_VALUE))
        .isEqualTo("select 1");
  }
}
