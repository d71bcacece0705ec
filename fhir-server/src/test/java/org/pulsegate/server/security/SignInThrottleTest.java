package org.pulsegate.server.security;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Optional;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;

/** The rules are those of docs/security.md, at six failures a minute. */
class SignInThrottleTest {

  private static final String ADDRESS = "ward";

  private long nowNs = -1;
  private final SignInThrottle throttle = new SignInThrottle(6, () -> nowNs);

  private void fail(int times) {
    for (int i = 0; i < times; i++) {
      throttle.failed(ADDRESS);
    }
  }

  private boolean getsIn(String token) {
    return throttle.check(ADDRESS, token, () -> Optional.of("caller")).isPresent();
  }

  @Test
  void anAddressIsThrottledOnceItHasFailedAsOftenAsAllowed() {
    fail(5);
    assertThat(throttle.waitS(ADDRESS)).isZero();
    fail(1);
    assertThat(throttle.waitS(ADDRESS)).isPositive();
  }

  @Test
  void anotherAddressIsNotThrottled() {
    fail(6);
    assertThat(throttle.waitS("office")).isZero();
  }

  @Test
  void waitingAsLongAsToldAllowsOneMoreFailure() {
    fail(6);
    nowNs += TimeUnit.SECONDS.toNanos(throttle.waitS(ADDRESS));
    assertThat(throttle.waitS(ADDRESS)).isZero();
    fail(1);
    assertThat(throttle.waitS(ADDRESS)).isPositive();
  }

  @Test
  void aQuietHourEarnsNoExtraFailures() {
    fail(1);
    nowNs += TimeUnit.HOURS.toNanos(1);
    fail(6);
    assertThat(throttle.waitS(ADDRESS)).isPositive();
  }

  @Test
  void beyondTheLimitOnlyATokenOfAtLeast32CharactersIsLookedAt() {
    assertThat(getsIn("x".repeat(31))).isTrue();
    fail(6);
    assertThat(getsIn("x".repeat(31))).isFalse();
    assertThat(getsIn("x".repeat(32))).isTrue();
  }

  @Test
  void aShortTokenThatHasWorkedBeforeStillGetsIn() {
    throttle.setProven("short");
    fail(6);
    assertThat(getsIn("short")).isTrue();
  }
}
