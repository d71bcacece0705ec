package org.pulsegate.server.security;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JOSEObjectType;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.JWSHeader;
import com.nimbusds.jose.crypto.factories.DefaultJWSVerifierFactory;
import com.nimbusds.jose.jwk.JWKSet;
import com.nimbusds.jose.jwk.source.ImmutableJWKSet;
import com.nimbusds.jose.jwk.source.JWKSource;
import com.nimbusds.jose.proc.JWSVerificationKeySelector;
import com.nimbusds.jose.proc.SecurityContext;
import com.nimbusds.jwt.JWTClaimsSet;
import com.nimbusds.jwt.SignedJWT;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.io.IOException;
import java.security.Key;
import java.text.ParseException;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.pulsegate.computation.signal.Sha256;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.security.CredentialRepository;

/**
 * Checks the assertions with which registered clients ask for a token, by SMART Backend Services.
 */
@ApplicationScoped
public class ClientAssertionVerifier {
  private static final Set<JWSAlgorithm> ALGORITHMS =
      Set.of(JWSAlgorithm.RS384, JWSAlgorithm.ES384);

  @Inject private CredentialRepository credentials;

  private final Map<String, JWKSource<SecurityContext>> keys = new ConcurrentHashMap<>();

  /** The client, if the assertion is its own, is for this token URL, and has not been used. */
  public Optional<CredentialRepository.Credential> authenticate(String assertion, String tokenUrl) {
    try {
      SignedJWT jwt = SignedJWT.parse(assertion);
      JWTClaimsSet claims = jwt.getJWTClaimsSet();
      CredentialRepository.Credential client =
          Optional.ofNullable(claims.getIssuer())
              .filter(CredentialRules::isName)
              .flatMap(credentials::inForce)
              .filter(one -> !one.keys().isEmpty())
              .orElse(null);
      return Optional.ofNullable(
          client != null
                  && isSignedBy(client, jwt)
                  && new JwtClaimsValidator(claims).isAssertionFor(tokenUrl, Instant.now())
                  && credentials.useAssertion(
                      client.name(),
                      Sha256.hex(claims.getJWTID()),
                      Span.micros(
                          claims
                              .getExpirationTime()
                              .toInstant()
                              .plus(JwtClaimsValidator.LONGEST_ASSERTION)))
              ? client
              : null);
    } catch (ParseException | JOSEException | IOException e) {
      return Optional.empty();
    }
  }

  private boolean isSignedBy(CredentialRepository.Credential client, SignedJWT jwt)
      throws ParseException, JOSEException, IOException {
    JWSHeader header = jwt.getHeader();
    if (!JOSEObjectType.JWT.equals(header.getType())
        || header.getKeyID() == null
        || (header.getJWKURL() != null && !header.getJWKURL().toString().equals(client.keys()))) {
      return false;
    }
    JWKSource<SecurityContext> source = keys.get(client.name());
    if (source == null) {
      source =
          client.keys().startsWith("{")
              ? new ImmutableJWKSet<>(JWKSet.parse(client.keys()))
              : OidcProvider.keysAt(client.keys());
      keys.put(client.name(), source);
    }
    List<Key> matching =
        new JWSVerificationKeySelector<>(ALGORITHMS, source).selectJWSKeys(header, null);
    return matching.size() == 1
        && jwt.verify(new DefaultJWSVerifierFactory().createJWSVerifier(header, matching.get(0)));
  }
}
