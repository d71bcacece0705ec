package org.pulsegate.server.security;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.nimbusds.jose.jwk.JWK;
import com.nimbusds.jose.jwk.JWKSet;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.security.MessageDigest;
import java.security.SecureRandom;
import java.text.ParseException;
import java.util.HexFormat;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;
import org.pulsegate.adapters.ingest.Ids;
import org.pulsegate.adapters.recording.TextFiles;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.Named;
import org.pulsegate.computation.signal.Sha256;
import org.pulsegate.persistence.security.CredentialRepository;
import org.pulsegate.server.audit.AuditAction;
import org.pulsegate.server.audit.AuditRecorder;
import org.pulsegate.server.config.AccessSettings;
import org.pulsegate.server.config.NodeConfig;
import org.pulsegate.server.fhir.search.ResourceType;
import org.pulsegate.server.identity.Caller;
import org.pulsegate.server.identity.Role;
import org.pulsegate.server.identity.SmartScope;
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

  static boolean isName(String text) {
    return text.matches("[A-Za-z0-9][A-Za-z0-9._-]{0,63}");
  }

  public static String newToken() {
    byte[] random = new byte[TOKEN_BYTES];
    RANDOM.nextBytes(random);
    return HexFormat.of().formatHex(random);
  }

  /** Gives the token, which is not kept; nothing for a SMART client. */
  @Transactional
  public Optional<String> add(CredentialRepository.Credential given, Caller by) {
    Role role = Named.parse(Role.class, given.role());
    require(
        isName(given.name())
            && !Set.of(Caller.FIRST, Caller.server().name(), Caller.nobody("").name())
                .contains(given.name()),
        "a name has 1 to 64 letters, digits, '.', '_' or '-', and is none of admin, pulsegate and"
            + " anonymous");
    for (String word : SmartScope.words(given.scopes())) {
      SmartScope scope =
          SmartScope.parse(word)
              .orElseThrow(
                  () ->
                      new BadInputException(
                          "'"
                              + TextFiles.excerpt(word)
                              + "' is not a scope such as system/Observation.rs or user/*.read"));
      require(
          Stream.of(ResourceType.values())
              .anyMatch(
                  resourceType ->
                      scope.allows(resourceType.type(), scope.letters().charAt(0))
                          && scope.canBeTestedOn(resourceType)),
          "the scope '"
              + TextFiles.excerpt(word)
              + "' names a type or a parameter that is not supported");
    }
    require(
        (role == Role.PATIENT || given.scopes().contains("patient/"))
            ? Ids.isFhirId(given.patientId())
            : given.patientId().isEmpty(),
        "a patient's id goes with the role patient or with patient scopes, and is needed there");
    require(
        (role == Role.AGENT) != given.devices().isBlank()
            && SmartScope.words(given.devices()).stream()
                .allMatch(name -> name.matches("[A-Za-z0-9-]{0,36}\\*?")),
        "an agent, and only an agent, needs the names of its devices, each of which may end in *");
    require(
        (role != Role.APP && given.keys().isEmpty()) || !given.scopes().isBlank(),
        "an app or a SMART client needs scopes");
    Optional<String> token = given.keys().isEmpty() ? Optional.of(newToken()) : Optional.empty();
    if (!credentials.add(
        new CredentialRepository.Credential(
            given.name(),
            role.id(),
            String.join(" ", SmartScope.words(given.scopes())),
            given.patientId(),
            given.devices(),
            publicKeys(given.keys()),
            0,
            0),
        token.map(Sha256::hex).orElse(null))) {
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
        String.join(" ", "made", given.name(), role.id(), given.scopes(), given.devices()).strip());
    return token;
  }

  @Transactional
  public void revoke(String name, Caller by) {
    require(credentials.revoke(name), "no credential of that name is in force");
    audit.note(by, AuditAction.CREDENTIAL, "", "", "revoked " + name);
  }

  /** After this, no node lets in a credential whose revocation had been committed before it. */
  public void awaitRevocations() {
    long untilNs = System.nanoTime() + CredentialCache.LEASE.toNanos();
    while (untilNs - System.nanoTime() > 0) {
      LockSupport.parkNanos(untilNs - System.nanoTime());
    }
  }

  /** Empty for a token that is not known, and so may be a guess. One that has ended is refused. */
  public Optional<Caller> caller(String token, String address) {
    String sha256 = Sha256.hex(token);
    if (MessageDigest.isEqual(sha256.getBytes(UTF_8), node.adminTokenSha256().getBytes(UTF_8))) {
      return Optional.of(first(address));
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

  static Caller first(String address) {
    return Caller.of(Caller.FIRST, Role.ADMINISTRATOR, "", "", "", address);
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

  private static String publicKeys(String given) {
    String text = given.strip();
    if (text.isEmpty() || AccessSettings.isTrustworthy(text)) {
      return text;
    }
    try {
      JWKSet keys =
          (text.contains("\"keys\"") ? JWKSet.parse(text) : new JWKSet(JWK.parse(text)))
              .toPublicJWKSet();
      require(
          !keys.isEmpty() && keys.getKeys().stream().allMatch(key -> key.getKeyID() != null),
          "each of a client's keys needs a public part and a kid");
      return keys.toString();
    } catch (ParseException e) {
      throw new BadInputException(
          "a client's keys must be a JWK, a JWK Set, or the https URL of one", e);
    }
  }

  private static void require(boolean holds, String otherwise) {
    if (!holds) {
      throw new BadInputException(otherwise);
    }
  }
}
