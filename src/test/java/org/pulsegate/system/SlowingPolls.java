package org.pulsegate.system;

import java.time.Duration;
import org.awaitility.Awaitility;
import org.awaitility.pollinterval.PollInterval;
import org.junit.jupiter.api.extension.BeforeAllCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/**
 * Has Awaitility poll ten times a second at first, and twice a second once a wait has grown long.
 * Most polls are searches that the server also audits, and other suites need that processor time.
 */
public final class SlowingPolls implements BeforeAllCallback {
  private static final Duration FIRST = Duration.ofMillis(100);
  private static final long LONGEST_MS = 500;
  private static final long GROWTH_MS = 25;

  @Override
  public void beforeAll(ExtensionContext context) {
    PollInterval slowing =
        (polls, last) ->
            Duration.ofMillis(Math.min(LONGEST_MS, FIRST.toMillis() + GROWTH_MS * (polls - 1)));
    Awaitility.setDefaultPollDelay(FIRST);
    Awaitility.setDefaultPollInterval(slowing);
  }
}
