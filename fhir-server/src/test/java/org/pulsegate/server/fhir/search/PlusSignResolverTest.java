package org.pulsegate.server.fhir.search;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PlusSignResolverTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      textBlock =
          """
          text; a+b; ''; a+b,a b
          text; a%2Bb; ''; a+b
          text; a%2bb+c; ''; a+b c
          text; a+b%20c; ''; a+b c
          text; a+b c; ''; a+b c
          text; ge2025-03-14T10:15:10.250+01:00; ''; ge2025-03-14T10:15:10.250+01:00
          text; urn:x|a+b; {"value":"a+b"}; urn:x|a+b
          text; urn:x|a+b; {"value":"a b"}; urn:x|a b
          text; a+b; {"value":"a+b","text":"a b"}; a+b,a b
          text; 100%+; ''; '100%+,100% '
          url; van+Dijk; ''; van Dijk
          url; Ward+1200; ''; Ward 1200
          url; a+b; {"value":"a+b"}; a+b
          url; 2025-03-14T10%3A15+01%3A00/2025-03-14T11:15+01:00; ''; 2025-03-14T10:15+01:00/2025-03-14T11:15+01:00
          url; d-20250314101510.250+0100; ''; d-20250314101510.250+0100,d-20250314101510.250 0100
          url; phone|+353+1; ''; phone|+353 1,phone| 353 1
          """)
  void aRawPlusIsReadByWhatSurroundsIt(String where, String written, String resource, String read) {
    assertThat(new PlusSignResolver("p=" + written, where.equals("url"), () -> resource).either())
        .isEqualTo(Map.of("p", List.of(read)));
  }

  @Test
  void aRawPlusIsToldFromAnEscapedOneAndFromASpace() {
    // The client wrote x=%2B+%20%26y&x=+é.
    assertThat(PlusSignResolver.restore(Map.of("x", new String[] {"+  &y", " é"}), "x=++ &y&x=+é"))
        .isEqualTo("x=%2B+%20%26y&x=+%C3%A9");
  }

  @Test
  void theLiteralReadingHasOneValueAndSoHasWhatShapesTheAnswer() {
    assertThat(PlusSignResolver.inText("identifier=a+b").literal()).containsValue(List.of("a+b"));
    assertThat(PlusSignResolver.inText("_format=application/fhir+json").either())
        .containsValue(List.of("application/fhir json"));
  }
}
