package org.pulsegate.server.support;

import static org.assertj.core.api.Assertions.assertThat;

import java.sql.SQLException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.server.support.RetryPolicy.MessageAction;

/** The rules are those of docs/hl7.md, docs/subscriptions.md and docs/routes.md. */
class RetryPolicyTest {

  private static final long HOUR_US = 3600 * Span.SECOND_US;
  private static final Throwable DEADLOCK = new SQLException("", "40P01");
  private static final Throwable OUTAGE = new SQLException("", "08006");
  private static final Throwable BUG = new IllegalStateException();

  @Test
  void aDeadlockedRequestIsTriedThreeTimes() {
    assertThat(RetryPolicy.repeatsRequest(DEADLOCK, 1)).isTrue();
    assertThat(RetryPolicy.repeatsRequest(DEADLOCK, 2)).isTrue();
    assertThat(RetryPolicy.repeatsRequest(DEADLOCK, 3)).isFalse();
  }

  @Test
  void aRequestThatMayHaveBeenCommittedIsNotRepeated() {
    assertThat(RetryPolicy.repeatsRequest(OUTAGE, 1)).isFalse();
  }

  @Test
  void workIsSetAsideForItsOwnFailureButNotForAnOutage() {
    assertThat(RetryPolicy.setsAside(BUG)).isTrue();
    assertThat(RetryPolicy.setsAside(OUTAGE)).isFalse();
  }

  /** A timeout, a deadlock, a read-only database, a full one, and a restart. */
  @ParameterizedTest
  @ValueSource(strings = {"57014", "40P01", "25006", "53100", "57P01"})
  void aMessageThatMeetsAPassingFaultIsHeld(String state) {
    assertThat(RetryPolicy.forMessage(new SQLException("", state), 50, () -> false))
        .isEqualTo(MessageAction.HOLD);
  }

  @Test
  void aMessageThatWasHeldTooLongIsRefused() {
    assertThat(RetryPolicy.forMessage(DEADLOCK, 1, () -> true)).isEqualTo(MessageAction.REFUSE);
  }

  @Test
  void aMessageThatFailsByItselfIsRepeatedAndThenRefused() {
    assertThat(RetryPolicy.forMessage(BUG, 1, () -> true)).isEqualTo(MessageAction.REPEAT);
    assertThat(RetryPolicy.forMessage(BUG, 2, () -> false)).isEqualTo(MessageAction.REFUSE);
  }

  @Test
  void aSubscriberIsTriedAgainSoonAtFirstAndThenEveryThirtySeconds() {
    assertThat(RetryPolicy.subscriptionPauseUs(0, 0)).isBetween(1L, Span.SECOND_US);
    assertThat(RetryPolicy.subscriptionPauseUs(HOUR_US, 0))
        .isBetween(29 * Span.SECOND_US, 30 * Span.SECOND_US);
  }

  @Test
  void aSubscribersRetryAfterIsKeptOnlyUpToThirtySeconds() {
    assertThat(RetryPolicy.subscriptionPauseUs(0, 5 * Span.SECOND_US))
        .isEqualTo(5 * Span.SECOND_US);
    assertThat(RetryPolicy.subscriptionPauseUs(0, HOUR_US))
        .isLessThanOrEqualTo(30 * Span.SECOND_US);
  }

  @Test
  void anEhrsRetryAfterIsKeptInFull() {
    assertThat(RetryPolicy.ehrRoutePauseUs(0, HOUR_US)).isEqualTo(HOUR_US);
  }
}
