package org.pulsegate.server.http.fhir.request;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ResponseFormatTest {
  private static final String XML = "application/fhir+xml";
  private static final String JSON = "application/fhir+json";

  @ParameterizedTest
  @ValueSource(strings = {"xml", "text/xml", "application/xml", XML, "application/fhir xml"})
  void formatOutranksAcceptInEachOfItsSpellings(String format) {
    assertThat(ResponseFormat.negotiate(List.of(format), List.of(JSON), JSON))
        .isEqualTo(ResponseFormat.XML);
  }

  @Test
  void theHighestWeightInAcceptWins() {
    assertThat(
            ResponseFormat.negotiate(List.of(), List.of(JSON + ";q=0.8, " + XML + ";q=0.9"), JSON))
        .isEqualTo(ResponseFormat.XML);
  }

  @Test
  void jsonWinsATie() {
    assertThat(ResponseFormat.negotiate(List.of(), List.of(XML + ";q=1.0", JSON), XML))
        .isEqualTo(ResponseFormat.JSON);
  }

  @Test
  void withoutAPreferenceTheBodysFormatIsUsedOrElseJson() {
    assertThat(ResponseFormat.negotiate(List.of(), List.of("*/*"), XML))
        .isEqualTo(ResponseFormat.XML);
    assertThat(ResponseFormat.negotiate(List.of(), List.of("*/*"), null))
        .isEqualTo(ResponseFormat.JSON);
  }

  @Test
  void anUnknownFormatIsNotAcceptable() {
    assertThatThrownBy(() -> ResponseFormat.negotiate(List.of("ttl"), List.of(JSON), null))
        .hasFieldOrPropertyWithValue("status", 406);
  }
}
