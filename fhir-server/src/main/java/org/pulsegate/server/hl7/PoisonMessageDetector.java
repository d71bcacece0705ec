package org.pulsegate.server.hl7;

import java.time.Duration;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * Tells a message that always fails from one that met a passing fault, by how long it has gone on
 * failing while the database was otherwise sound.
 */
final class PoisonMessageDetector {
  private static final int MOST_MESSAGES = 4096;

  /** A sender may wait long before it tries again, and two failures prove nothing. */
  private static final int FEWEST_FAILURES = 10;

  private record Failures(Instant since, int count) {}

  private final Duration patience;
  private final Map<String, Failures> failures = new LinkedHashMap<>();

  PoisonMessageDetector(Duration patience) {
    this.patience = patience;
  }

  /** Notes a failure, and says whether to give the message up. */
  synchronized boolean isHopeless(String message, Instant now) {
    Failures known =
        failures.merge(
            message,
            new Failures(now, 1),
            (old, next) -> new Failures(old.since(), old.count() + 1));
    if (failures.size() > MOST_MESSAGES) {
      failures.remove(failures.keySet().iterator().next());
    }
    return known.count() >= FEWEST_FAILURES && !now.isBefore(known.since().plus(patience));
  }

  /** Forgets all failures, because those during an outage are not the fault of any message. */
  synchronized void forgetAll() {
    failures.clear();
  }
}
