package org.pulsegate.server.delivery.outbox;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.pulsegate.computation.signal.BadInputException;

class SubscriptionTopicTest {
  @Test
  void aFilterNarrowsEachOfATopicsTypes() {
    assertThat(SubscriptionTopic.DEVICE_STATUS.criteria(List.of("patient=Patient/1")))
        .hasSize(2)
        .allMatch(search -> search.endsWith("&patient=Patient/1"));
  }

  @Test
  void aFilterThatNamesATypeLeavesOutTheOthers() {
    assertThat(SubscriptionTopic.DEVICE_STATUS.criteria(List.of("Observation?code=spo2")))
        .singleElement()
        .asString()
        .startsWith("Observation?")
        .endsWith("&code=spo2");
  }

  @Test
  void aFilterOnATypeThatTheTopicDoesNotSendIsRefused() {
    assertThatThrownBy(() -> SubscriptionTopic.ALERTS.criteria(List.of("Device?type=x")))
        .isInstanceOf(BadInputException.class);
  }
}
