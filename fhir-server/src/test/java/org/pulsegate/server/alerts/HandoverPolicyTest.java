package org.pulsegate.server.alerts;

import static org.assertj.core.api.Assertions.assertThat;
import static org.pulsegate.server.alerts.Fixtures.S;

import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.pulsegate.computation.alerts.Point;
import org.pulsegate.computation.signal.Span;

class HandoverPolicyTest {
  private static final Span BESIDE = new Span(0, 2000 * S);
  private static final Span AFTER = new Span(1010 * S, 1020 * S);

  /** A device whose samples reach to second 1000. */
  private static HandoverPolicy device(long lastValueS, long periodS, long quietS) {
    return new HandoverPolicy(
        Optional.of(new Point(lastValueS * S, (lastValueS - periodS) * S, 80, "", false)),
        1000 * S,
        quietS * S,
        false);
  }

  @Test
  void aGatewayBetweenTwoMessagesKeepsItsAlert() {
    assertThat(device(1000, 60, 110).yieldsTo(BESIDE, true)).isFalse();
    assertThat(device(1000, 60, 121).yieldsTo(BESIDE, false)).isTrue();
  }

  @Test
  void aSensorThatIsOffYieldsAfterNinetySeconds() {
    assertThat(device(910, 1, 0).yieldsTo(BESIDE, false)).isFalse();
    assertThat(device(909, 1, 0).yieldsTo(BESIDE, false)).isTrue();
  }

  @Test
  void aDeviceThatWasReplacedAtATransferYieldsSooner() {
    assertThat(device(1000, 1, 20).yieldsTo(AFTER, true)).isTrue();
    assertThat(device(1000, 1, 20).yieldsTo(AFTER, false)).isFalse();
  }
}
