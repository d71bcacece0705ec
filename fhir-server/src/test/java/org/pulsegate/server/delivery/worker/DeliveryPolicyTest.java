package org.pulsegate.server.delivery.worker;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.delivery.DestinationRepository.Config;
import org.pulsegate.persistence.delivery.DestinationRepository.Destination;
import org.pulsegate.persistence.delivery.DestinationRepository.Kind;
import org.pulsegate.persistence.delivery.DestinationRepository.State;
import org.pulsegate.persistence.delivery.Outbox;
import org.pulsegate.server.delivery.outbox.DeliveryOutcome;
import org.pulsegate.server.delivery.worker.DeliveryPolicy.ChangeState;
import org.pulsegate.server.delivery.worker.DeliveryPolicy.Retry;
import org.pulsegate.server.delivery.worker.DeliveryPolicy.SendSingly;
import org.pulsegate.server.delivery.worker.DeliveryPolicy.Settle;
import org.pulsegate.server.delivery.worker.DeliveryPolicy.Step;
import org.pulsegate.server.support.OutboundHttp;

class DeliveryPolicyTest {
  private static final long S = Span.SECOND_US;
  private static final long NOW_US = 100_000 * S;
  private static final DeliveryOutcome REFUSED = DeliveryOutcome.refused("the answer was 422");
  private static final DeliveryOutcome FAILED = DeliveryOutcome.failed("no answer came");
  private static final Destination HOOK = destination(Kind.REST_HOOK, State.ACTIVE, 0);
  private static final Destination NEW = destination(Kind.REST_HOOK, State.REQUESTED, 0);

  /** It was last sent something now, has a heartbeat of 60 s, and ends in 100 s. */
  private static Destination destination(Kind kind, State state, long failingS) {
    return new Destination(
        new Config("d", "", kind, state, List.of(), "", List.of(), 60 * S, NOW_US + 100 * S),
        1,
        0,
        NOW_US,
        failingS == 0 ? 0 : NOW_US - failingS * S,
        "");
  }

  private static List<Step> after(Destination destination, int events, DeliveryOutcome outcome) {
    return DeliveryPolicy.after(destination, events, outcome, 3600 * S, () -> NOW_US);
  }

  private static long pauseUs(Kind kind, long failingS, DeliveryOutcome outcome) {
    return ((Retry) after(destination(kind, State.ACTIVE, failingS), 1, outcome).get(0)).pauseUs();
  }

  @Test
  void deliveredEventsAreDone() {
    assertThat(after(HOOK, 3, DeliveryOutcome.DELIVERED))
        .containsExactly(new Settle(Outbox.State.DONE));
  }

  @Test
  void aRefusedEventIsParked() {
    assertThat(after(HOOK, 1, REFUSED)).containsExactly(new Settle(Outbox.State.PARKED));
  }

  @Test
  void eventsThatAreRefusedTogetherAreNotAllParked() {
    assertThat(after(HOOK, 2, REFUSED)).containsExactly(new SendSingly());
  }

  @Test
  void aRefusedHeartbeatIsTriedAgain() {
    assertThat(after(HOOK, 0, REFUSED)).singleElement().isInstanceOf(Retry.class);
  }

  @Test
  void aFailureIsTriedAgainSoonAtFirstAndThenEveryHalfMinute() {
    assertThat(pauseUs(Kind.REST_HOOK, 0, FAILED)).isBetween(1L, S);
    assertThat(pauseUs(Kind.REST_HOOK, 600, FAILED)).isBetween(25 * S, 30 * S);
  }

  @Test
  void onlyAnEhrCanPutOffTheNextAttemptForLong() {
    DeliveryOutcome busy = DeliveryOutcome.failure(new OutboundHttp.Reply(429, "", 600));
    assertThat(pauseUs(Kind.ROUTE, 0, busy)).isEqualTo(600 * S);
    assertThat(pauseUs(Kind.REST_HOOK, 0, busy)).isLessThanOrEqualTo(30 * S);
  }

  @Test
  void aRestHookGoesIntoErrorAfterTheRetryHours() {
    assertThat(after(destination(Kind.REST_HOOK, State.ACTIVE, 3600), 1, FAILED))
        .singleElement()
        .isInstanceOf(Retry.class);
    assertThat(after(destination(Kind.REST_HOOK, State.ACTIVE, 3601), 1, FAILED))
        .last()
        .isInstanceOfSatisfying(
            ChangeState.class, change -> assertThat(change.state()).isEqualTo(State.ERROR));
  }

  @Test
  void anEhrRouteIsTriedWithoutEnd() {
    assertThat(after(destination(Kind.ROUTE, State.ACTIVE, 90_000), 1, FAILED))
        .singleElement()
        .isInstanceOf(Retry.class);
  }

  @Test
  void anAnsweredHandshakeMakesASubscriptionActive() {
    assertThat(DeliveryPolicy.isDueWithoutEvents(NEW, () -> NOW_US)).isTrue();
    assertThat(after(NEW, 0, DeliveryOutcome.DELIVERED))
        .containsExactly(new Settle(Outbox.State.DONE), new ChangeState(State.ACTIVE, ""));
  }

  @Test
  void aHandshakeIsTriedOnce() {
    assertThat(after(NEW, 0, FAILED))
        .containsExactly(new ChangeState(State.ERROR, "the handshake failed: no answer came"));
  }

  @Test
  void aHeartbeatIsDueAfterItsPeriodButNotInError() {
    assertThat(DeliveryPolicy.isDueWithoutEvents(HOOK, () -> NOW_US + 59 * S)).isFalse();
    assertThat(DeliveryPolicy.isDueWithoutEvents(HOOK, () -> NOW_US + 60 * S)).isTrue();
    assertThat(
            DeliveryPolicy.isDueWithoutEvents(
                destination(Kind.REST_HOOK, State.ERROR, 0), () -> NOW_US + 60 * S))
        .isFalse();
  }

  @Test
  void aSubscriptionExpiresAfterItsEnd() {
    assertThat(DeliveryPolicy.hasExpired(HOOK, () -> NOW_US + 99 * S)).isFalse();
    assertThat(DeliveryPolicy.hasExpired(HOOK, () -> NOW_US + 101 * S)).isTrue();
  }
}
