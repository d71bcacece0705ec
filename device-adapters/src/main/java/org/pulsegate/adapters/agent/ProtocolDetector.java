package org.pulsegate.adapters.agent;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import org.pulsegate.adapters.driver.Driver;
import org.pulsegate.adapters.driver.Line;
import org.pulsegate.adapters.driver.Sink;
import org.pulsegate.adapters.link.Link;

/** The drivers and line settings that are tried on a port, one attempt after the other. */
final class ProtocolDetector {
  /** Long enough for a BIS record, or for six frames of Nonin's format 8. */
  private static final Duration FIRST_LISTEN = Duration.ofMillis(7500);

  private static final Duration LISTEN = Duration.ofMillis(2500);
  private static final Duration ASK = Duration.ofSeconds(4);
  private static final Duration ASK_SLOW = Duration.ofSeconds(6);

  /** A driver's handshake is sent only if {@code asks}; all the drivers listen. */
  record Attempt(Driver driver, Line line, boolean asks, Duration patience) {}

  private final List<Attempt> attempts = new ArrayList<>();
  private final boolean network;
  private int at;
  private int failures;
  private boolean heardBytes;

  ProtocolDetector(Agent.Attachment device) {
    network = Link.isNetwork(device.port());
    for (Driver driver : device.drivers()) {
      for (Line line : network ? driver.lines().subList(0, 1) : driver.lines()) {
        if (!device.detected()) {
          attempts.add(new Attempt(driver, line, true, driver.longestSilence()));
        } else if (attempts.stream().noneMatch(other -> network || other.line().equals(line))) {
          attempts.add(
              new Attempt(driver, line, false, attempts.isEmpty() ? FIRST_LISTEN : LISTEN));
        }
      }
    }
    for (Driver driver : device.detected() ? device.drivers() : List.<Driver>of()) {
      // A driver that has nothing to say at once is of a device that speaks by itself.
      if (!driver.decoder(Sink.NONE).requests(0).isEmpty()) {
        driver
            .lines()
            .forEach(
                line ->
                    attempts.add(
                        new Attempt(
                            driver,
                            line,
                            true,
                            driver.longestSilence().compareTo(ASK_SLOW) > 0 ? ASK_SLOW : ASK)));
      }
    }
  }

  Attempt current() {
    return attempts.get(at);
  }

  void succeeded() {
    failures = 0;
    heardBytes = false;
  }

  /**
   * Moves on, and tells whether everything has now been tried. An unknown device that talks is
   * never sent anything, since a stray byte can open a menu; a silent one is not listened to twice.
   */
  boolean failed(boolean withBytes) {
    heardBytes = withBytes || (heardBytes && at > 0);
    boolean detecting = !attempts.get(0).asks();
    do {
      at = (at + 1) % attempts.size();
      failures++;
    } while (detecting && at > 0 && current().asks() == heardBytes);
    return failures >= attempts.size();
  }

  /** What has been tried, for somebody who must find out why nothing works. */
  String tried() {
    return attempts.stream()
        .map(
            attempt ->
                (attempt.asks() ? attempt.driver().variant() : "listening")
                    + (network ? "" : " at " + attempt.line()))
        .distinct()
        .collect(Collectors.joining(", "));
  }
}
