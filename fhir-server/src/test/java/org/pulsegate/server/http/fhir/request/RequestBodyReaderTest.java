package org.pulsegate.server.http.fhir.request;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.charset.Charset;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RequestBodyReaderTest {
  private static final String TEXT = "{\"family\":\"Müller\"}";

  @ParameterizedTest
  @CsvSource({
    "UTF-8, ''",
    "ISO-8859-1, ;charset=ISO-8859-1",
    "UTF-16, ;charset=ISO-8859-1",
    "UTF-16LE, ''"
  })
  void theBytesOrElseTheHeaderGiveTheEncoding(String actual, String declared) {
    assertThat(
            RequestBodyReader.decode(
                TEXT.getBytes(Charset.forName(actual)), "application/fhir+json" + declared))
        .isEqualTo(TEXT);
  }

  @Test
  void undeclaredLatin1IsRefusedRatherThanStoredGarbled() {
    assertThatThrownBy(
            () -> RequestBodyReader.decode(TEXT.getBytes(Charset.forName("ISO-8859-1")), ""))
        .hasMessageContaining("not text in UTF-8");
  }
}
