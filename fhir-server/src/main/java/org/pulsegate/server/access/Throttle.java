package org.pulsegate.server.access;

import jakarta.enterprise.context.ApplicationScoped;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.pulsegate.computation.signal.Sha256;
import org.pulsegate.server.Environment;

/**
 * Limits the failed sign-ins of each address. Tokens that have worked go on working, so that nobody
 * can lock out a ward.
 */
@ApplicationScoped
class Throttle {
  private static final int MOST_KEPT = 10_000;
  private static final long MINUTE_NS = TimeUnit.MINUTES.toNanos(1);

  private final long costNs = MINUTE_NS / Environment.siteSettings().whole(AccessSettings.FAILURES);

  /** For each address, when it will have paid off its failures. */
  private final Map<String, Long> debtsNs = recent();

  private final Map<String, Boolean> proven = recent();

  /** For how many seconds an address must wait; 0 if it need not. */
  long waitS(String address) {
    long nowNs = System.nanoTime();
    long overNs = debtsNs.getOrDefault(address, nowNs) - nowNs + costNs - MINUTE_NS;
    return overNs <= 0 ? 0 : TimeUnit.NANOSECONDS.toSeconds(overNs) + 1;
  }

  void failed(String address) {
    long nowNs = System.nanoTime();
    debtsNs.merge(
        address, nowNs + costNs, (debtNs, fresh) -> debtNs - nowNs > 0 ? debtNs + costNs : fresh);
  }

  boolean isProven(String token) {
    return proven.get(Sha256.hex(token)) != null;
  }

  void setProven(String token, boolean worked) {
    proven.compute(Sha256.hex(token), (key, before) -> worked ? Boolean.TRUE : null);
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
}
