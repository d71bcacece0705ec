package org.pulsegate.server.fhir.search;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Instant;
import java.time.ZoneId;
import java.time.ZoneOffset;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.pulsegate.computation.signal.Span;

/** The ranges are those of the section "date" of FHIR R4's search page. */
class DateRangesTest {
  private static final ZoneId BERLIN = ZoneId.of("Europe/Berlin");

  private static Span span(String start, String end) {
    return new Span(Span.micros(Instant.parse(start)), Span.micros(Instant.parse(end)));
  }

  @ParameterizedTest
  @CsvSource({
    "2013, 2013-01-01T00:00:00Z, 2014-01-01T00:00:00Z",
    "2024-02, 2024-02-01T00:00:00Z, 2024-03-01T00:00:00Z",
    "2013-01-14, 2013-01-14T00:00:00Z, 2013-01-15T00:00:00Z",
    "2013-01-14T10:00, 2013-01-14T10:00:00Z, 2013-01-14T10:01:00Z",
    "2013-01-14T10:00:30Z, 2013-01-14T10:00:30Z, 2013-01-14T10:00:31Z",
    "2013-01-14T10:00:30.25Z, 2013-01-14T10:00:30.25Z, 2013-01-14T10:00:30.26Z"
  })
  void aDateCoversTheRangeOfItsPrecision(String text, String start, String end) {
    assertThat(DateRanges.range(text, ZoneOffset.UTC)).isEqualTo(span(start, end));
  }

  @Test
  void aDayWithoutAZoneIsTheSitesDayEvenWhenTheClocksChange() {
    assertThat(DateRanges.range("2026-03-29", BERLIN))
        .isEqualTo(span("2026-03-28T23:00:00Z", "2026-03-29T22:00:00Z"));
  }

  @Test
  void aStatedZoneOutranksTheSites() {
    assertThat(DateRanges.range("2013-01-14T10:00:00-05:00", BERLIN))
        .isEqualTo(span("2013-01-14T15:00:00Z", "2013-01-14T15:00:01Z"));
  }

  @Test
  void aSpaceBeforeTheZoneIsAnUnescapedPlus() {
    assertThat(DateRanges.range("2013-01-14T10:00:00 02:00", BERLIN))
        .isEqualTo(span("2013-01-14T08:00:00Z", "2013-01-14T08:00:01Z"));
  }

  @Test
  void aLeapSecondStaysInItsOwnDay() {
    assertThat(DateRanges.range("2016-12-31T23:59:60Z", BERLIN))
        .isEqualTo(span("2016-12-31T23:59:59Z", "2017-01-01T00:00:00Z"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"2013-02-30", "2013-1-4", "2013-01-14T10", "2013-01-14T25:00", "today"})
  void whatIsNoDateIsRefusedWithTheParameterAndTheValue(String text) {
    assertThatThrownBy(() -> DateRanges.given("birthdate", text, BERLIN))
        .hasFieldOrPropertyWithValue("status", 400)
        .hasMessageContainingAll("birthdate", text);
  }
}
