package org.pulsegate.server.delivery.ehr;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.pulsegate.server.delivery.outbox.DeliveryOutcome;
import org.pulsegate.server.support.OutboundHttp;

class FhirRouteSenderTest {
  @ParameterizedTest
  @CsvSource({
    "201, DELIVERED",
    "302, FAILED",
    "408, FAILED",
    "429, FAILED",
    "503, FAILED",
    "403, REFUSED",
    "404, REFUSED"
  })
  void onlyWhatMayPassIsTriedAgain(int status, DeliveryOutcome.Kind kind) {
    assertThat(FhirRouteSender.outcome(new OutboundHttp.Reply(status, "{}", 0)).kind())
        .isEqualTo(kind);
  }
}
