package org.pulsegate.server.security;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.signal.Sha256;
import org.pulsegate.server.config.AccessSettings;
import org.pulsegate.server.support.RequestException;

/**
 * Limits the failed sign-ins of each address. Many callers may share one, so whoever is right still
 * gets in: beyond the limit, checks take turns, and failures are no longer recorded one by one.
 */
@ApplicationScoped
public class SignInThrottle {
  private static final int MOST_KEPT = 10_000;
  private static final long MINUTE_NS = TimeUnit.MINUTES.toNanos(1);

  private static final int CHECKS_AT_ONCE = 2;
  private static final long TURN_WAIT_S = 3;

  /** A token of this length is too long to guess. Ours have 64 characters. */
  private static final int SHORTEST_STRONG = 32;

  @Inject private Settings site;

  /** For each address, when it will have paid off its failures. */
  private final Map<String, Long> debtsNs = recent();

  private final Map<String, Boolean> proven = recent();
  private final Map<String, Semaphore> turns = recent();

  /** For how many seconds an address must wait; 0 if it need not. */
  public long waitS(String address) {
    long nowNs = System.nanoTime();
    long overNs = debtsNs.getOrDefault(address, nowNs) - nowNs + costNs() - MINUTE_NS;
    return overNs <= 0 ? 0 : TimeUnit.NANOSECONDS.toSeconds(overNs) + 1;
  }

  public void failed(String address) {
    long nowNs = System.nanoTime();
    debtsNs.merge(
        address,
        nowNs + costNs(),
        (debtNs, fresh) -> debtNs - nowNs > 0 ? debtNs + costNs() : fresh);
  }

  /** Runs a check. One from an address beyond its limit waits its turn, so a flood costs little. */
  public <T> T inTurn(String address, Supplier<T> check) {
    if (waitS(address) == 0) {
      return check.get();
    }
    Semaphore turn = turns.computeIfAbsent(address, key -> new Semaphore(CHECKS_AT_ONCE, true));
    try {
      if (turn.tryAcquire(TURN_WAIT_S, TimeUnit.SECONDS)) {
        try {
          return check.get();
        } finally {
          turn.release();
        }
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    throw new RequestException(
        503, "transient", "too many sign-ins from this address are being checked");
  }

  /** The same for a token. One that could be guessed is not looked at beyond the limit. */
  public <T> Optional<T> check(String address, String token, Supplier<Optional<T>> check) {
    if (isProven(token)) {
      return check.get();
    }
    return token.length() < SHORTEST_STRONG && waitS(address) > 0
        ? Optional.empty()
        : inTurn(address, check);
  }

  /** Whether a token has ever worked on this node, and so is no guess. */
  public boolean isProven(String token) {
    return proven.get(Sha256.hex(token)) != null;
  }

  public void setProven(String token) {
    proven.put(Sha256.hex(token), true);
  }

  private static <V> Map<String, V> recent() {
    return Collections.synchronizedMap(
        new LinkedHashMap<>(16, 0.75f, true) {
          private static final long serialVersionUID = 1L;

          @Override
          protected boolean removeEldestEntry(Map.Entry<String, V> eldest) {
            return size() > MOST_KEPT;
          }
        });
  }

  private long costNs() {
    return MINUTE_NS / site.whole(AccessSettings.FAILURES);
  }
}
