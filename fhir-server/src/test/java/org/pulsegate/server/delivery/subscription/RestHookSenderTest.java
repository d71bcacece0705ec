package org.pulsegate.server.delivery.subscription;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.pulsegate.server.delivery.outbox.DeliveryOutcome;
import org.pulsegate.server.support.OutboundHttp;

class RestHookSenderTest {
  @ParameterizedTest
  @CsvSource({
    "200, DELIVERED",
    "204, DELIVERED",
    "400, REFUSED",
    "422, REFUSED",
    "302, FAILED",
    "401, FAILED",
    "404, FAILED",
    "500, FAILED"
  })
  void any2xxIsADeliveryAndOnly400And422AreRefusals(int status, DeliveryOutcome.Kind kind) {
    assertThat(RestHookSender.outcome(new OutboundHttp.Reply(status, "not JSON", 0)).kind())
        .isEqualTo(kind);
  }
}
