package org.pulsegate.server.security;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.signal.Sha256;
import org.pulsegate.server.config.AccessSettings;
import org.pulsegate.server.support.RequestException;

/**
 * Limits the failed sign-ins of each address. Many callers may share an address, so a valid token
 * still gets in. Beyond the limit, checks take turns and failures are no longer recorded one by
 * one.
 */
@ApplicationScoped
public class SignInThrottle {
  private static final int MOST_KEPT = 10_000;
  private static final long MINUTE_NS = TimeUnit.MINUTES.toNanos(1);

  private static final int CHECKS_AT_ONCE = 2;
  private static final long TURN_WAIT_S = 3;

  /** A token of this length is too long to guess. Ours have 64 characters. */
  private static final int SHORTEST_STRONG = 32;

  /** How long one failure counts against its address. */
  private final long costNs;

  private final LongSupplier clockNs;

  /** For each address, the time at which none of its failures counts any more. */
  private final Map<String, Long> clearAtNs = boundedMap();

  private final Map<String, Boolean> proven = boundedMap();
  private final Map<String, Semaphore> turns = boundedMap();

  /** For the container's proxy, which holds no state. */
  SignInThrottle() {
    this(1, System::nanoTime);
  }

  @Inject
  SignInThrottle(Settings site) {
    this(site.whole(AccessSettings.FAILURES), System::nanoTime);
  }

  SignInThrottle(int failuresPerMinute, LongSupplier clockNs) {
    costNs = MINUTE_NS / failuresPerMinute;
    this.clockNs = clockNs;
  }

  /** For how many seconds an address must wait; 0 if it need not. */
  public long waitS(String address) {
    long nowNs = clockNs.getAsLong();
    long overNs = clearAtNs.getOrDefault(address, nowNs) - nowNs + costNs - MINUTE_NS;
    return overNs <= 0 ? 0 : TimeUnit.NANOSECONDS.toSeconds(overNs) + 1;
  }

  public void failed(String address) {
    long nowNs = clockNs.getAsLong();
    clearAtNs.merge(
        address, nowNs + costNs, (oldNs, fresh) -> oldNs - nowNs > 0 ? oldNs + costNs : fresh);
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

  /**
   * Runs the check of a token. Beyond the limit, a token short enough to guess is refused
   * unchecked.
   */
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

  private static <V> Map<String, V> boundedMap() {
    return Collections.synchronizedMap(
        new LinkedHashMap<>(16, 0.75f, true) {
          private static final long serialVersionUID = 1L;

          @Override
          protected boolean removeEldestEntry(Map.Entry<String, V> eldest) {
            return size() > MOST_KEPT;
          }
        });
  }
}
