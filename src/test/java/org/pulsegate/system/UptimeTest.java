package org.pulsegate.system;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.server.support.IngestUptime;

/** From when a device's silence counts. */
class UptimeTest {
  @ParameterizedTest
  @CsvSource({
    "1000 1002 1004 1012, 1000",
    "1000 1002 1001 1004, 1000",
    "1000 1002 1100 1102, 1100",
    "5000 5002 1400 1402, 1400"
  })
  void aBreakInTheReadingsOrAStepOfTheClockStartsItAfresh(String readingsS, long sinceS) {
    IngestUptime uptime = new IngestUptime();
    long sinceUs = 0;
    for (String readingS : readingsS.split(" ")) {
      sinceUs = uptime.sinceUs(Long.parseLong(readingS) * Span.SECOND_US);
    }
    assertThat(sinceUs).isEqualTo(sinceS * Span.SECOND_US);
  }
}
