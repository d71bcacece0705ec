package org.pulsegate.server.security;

import static java.nio.charset.StandardCharsets.UTF_8;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.security.MessageDigest;
import java.security.SecureRandom;
import java.util.HexFormat;
import java.util.Optional;
import java.util.concurrent.locks.LockSupport;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.Named;
import org.pulsegate.computation.signal.Sha256;
import org.pulsegate.persistence.security.CredentialRepository;
import org.pulsegate.server.audit.AuditAction;
import org.pulsegate.server.audit.AuditRecorder;
import org.pulsegate.server.config.NodeConfig;
import org.pulsegate.server.identity.Caller;
import org.pulsegate.server.identity.Role;
import org.pulsegate.server.support.ConflictException;
import org.pulsegate.server.support.RequestException;

/** Makes and revokes credentials, and tells whose a token is. */
@ApplicationScoped
public class CredentialService {
  public static final String NOT_IN_FORCE =
      "The token is not known, has expired, or has been revoked.";

  private static final SecureRandom RANDOM = new SecureRandom();
  private static final int TOKEN_BYTES = 32;

  @Inject private NodeConfig node;
  @Inject private CredentialRepository credentials;
  @Inject private CredentialCache cache;
  @Inject private OidcProvider provider;
  @Inject private ConsoleSessionService sessions;
  @Inject private AuditRecorder audit;

  public static String newToken() {
    byte[] random = new byte[TOKEN_BYTES];
    RANDOM.nextBytes(random);
    return HexFormat.of().formatHex(random);
  }

  /** Adds a credential and returns its token, which is not stored. A SMART client gets no token. */
  @Transactional
  public Optional<String> add(CredentialRepository.Credential given, Caller by) {
    CredentialRepository.Credential checked = CredentialRules.checked(given);
    Optional<String> token = given.keys().isEmpty() ? Optional.of(newToken()) : Optional.empty();
    if (!credentials.add(checked, token.map(Sha256::hex).orElse(null))) {
      throw new ConflictException(
          "the name "
              + given.name()
              + " has been used; so that the audit trail stays clear, none is used twice");
    }
    audit.note(
        by,
        AuditAction.CREDENTIAL,
        given.patientId(),
        "",
        String.join(" ", "made", given.name(), checked.role(), given.scopes(), given.devices())
            .strip());
    return token;
  }

  @Transactional
  public void revoke(String name, Caller by) {
    if (!credentials.revoke(name)) {
      throw new BadInputException("no credential of that name is in force");
    }
    audit.note(by, AuditAction.CREDENTIAL, "", "", "revoked " + name);
  }

  /**
   * Waits until every node's cache has noticed the revocations that were committed before this
   * call.
   */
  public void awaitRevocations() {
    long untilNs = System.nanoTime() + CredentialCache.LEASE.toNanos();
    while (untilNs - System.nanoTime() > 0) {
      LockSupport.parkNanos(untilNs - System.nanoTime());
    }
  }

  /**
   * Returns empty for an unknown token, which may be a guess. Throws a 401 for one that has expired
   * or been revoked.
   */
  public Optional<Caller> caller(String token, String address) {
    String sha256 = Sha256.hex(token);
    if (MessageDigest.isEqual(sha256.getBytes(UTF_8), node.adminTokenSha256().getBytes(UTF_8))) {
      return Optional.of(firstAdministrator(address));
    }
    if (token.contains(".")) {
      return provider.caller(token, address);
    }
    if (ConsoleSessionService.isToken(token)) {
      return sessions.caller(token, address);
    }
    Optional<CredentialRepository.Holder> found = cache.find(sha256);
    if (found.isEmpty() && credentials.wasIssued(sha256)) {
      throw new RequestException(401, "login", NOT_IN_FORCE);
    }
    return found.map(
        holder ->
            caller(
                holder.credential(),
                holder.scopes().isEmpty() ? holder.credential().scopes() : holder.scopes(),
                address));
  }

  static Caller firstAdministrator(String address) {
    return Caller.of(Caller.FIRST_ADMINISTRATOR, Role.ADMINISTRATOR, "", "", "", address);
  }

  public static Caller caller(
      CredentialRepository.Credential credential, String scopes, String address) {
    return Caller.of(
        credential.name(),
        Named.parse(Role.class, credential.role()),
        scopes,
        credential.patientId(),
        credential.devices(),
        address);
  }
}
