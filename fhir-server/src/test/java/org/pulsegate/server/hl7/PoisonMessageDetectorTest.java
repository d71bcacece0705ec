package org.pulsegate.server.hl7;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.time.Instant;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class PoisonMessageDetectorTest {
  private final PoisonMessageDetector poisonMessages =
      new PoisonMessageDetector(Duration.ofSeconds(300));

  private boolean fails(String message, int second) {
    return poisonMessages.isHopeless(message, Instant.ofEpochSecond(second));
  }

  @Test
  void aMessageIsGivenUpOnlyAfterItsOwnTime() {
    assertThat(IntStream.range(0, 300).filter(second -> fails("a", second))).isEmpty();
    assertThat(fails("a", 300)).isTrue();
    assertThat(fails("b", 301)).isFalse();
  }

  @Test
  void twoFailuresFarApartProveNothing() {
    fails("a", 0);

    assertThat(fails("a", 3600)).isFalse();
  }

  @Test
  void theTimeOfAnOutageDoesNotCount() {
    IntStream.range(0, 20).forEach(second -> fails("a", second));
    poisonMessages.forgetAll();

    assertThat(fails("a", 3600)).isFalse();
  }
}
