package org.pulsegate.server.security;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import org.pulsegate.persistence.security.CredentialRepository;

/**
 * Caches the holders of the credentials' own tokens. A credential changes only by being revoked, so
 * the cache is valid for as long as the count of revoked credentials stays the same.
 */
@ApplicationScoped
class CredentialCache {
  /**
   * A node trusts its count for this long, and a revocation waits as long before it is confirmed.
   */
  static final Duration LEASE = Duration.ofMillis(500);

  private record Known(
      long revoked, long askedNs, Map<String, CredentialRepository.Holder> byHash) {}

  @Inject private CredentialRepository credentials;

  private volatile Known known = new Known(-1, System.nanoTime() - LEASE.toNanos(), Map.of());

  Optional<CredentialRepository.Holder> find(String tokenSha256) {
    Map<String, CredentialRepository.Holder> byHash = current().byHash();
    Optional<CredentialRepository.Holder> holder = Optional.ofNullable(byHash.get(tokenSha256));
    if (holder.isEmpty()) {
      holder = credentials.holder(tokenSha256);
      // An access token also expires with time, so it is not cached.
      holder
          .filter(found -> found.scopes().isEmpty())
          .ifPresent(found -> byHash.put(tokenSha256, found));
    }
    return holder;
  }

  private Known current() {
    Known last = known;
    long nowNs = System.nanoTime();
    if (nowNs - last.askedNs() < LEASE.toNanos()) {
      return last;
    }
    long revoked = credentials.countRevoked();
    Known next =
        new Known(
            revoked, nowNs, revoked == last.revoked() ? last.byHash() : new ConcurrentHashMap<>());
    known = next;
    return next;
  }
}
