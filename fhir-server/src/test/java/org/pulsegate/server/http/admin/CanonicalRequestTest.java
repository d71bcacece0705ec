package org.pulsegate.server.http.admin;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Map;
import org.junit.jupiter.api.Test;

class CanonicalRequestTest {
  @Test
  void aResolvedPathIsNotDecodedOrSplitASecondTime() {
    assertThat(CanonicalRequest.encodePath("/api/a b;c%2Fd/")).isEqualTo("/api/a%20b%3Bc%252Fd");
  }

  @Test
  void aParameterKeepsItsFirstValueAndLosesItsNuls() {
    assertThat(CanonicalRequest.encodeQuery(Map.of("unit", new String[] {"a+\0&{b}", "other"})))
        .isEqualTo("unit=a%2B%20%26%7Bb%7D");
  }
}
