package org.pulsegate.server.security;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JOSEObjectType;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.KeySourceException;
import com.nimbusds.jose.jwk.source.JWKSource;
import com.nimbusds.jose.jwk.source.JWKSourceBuilder;
import com.nimbusds.jose.jwk.source.RateLimitReachedException;
import com.nimbusds.jose.proc.BadJOSEException;
import com.nimbusds.jose.proc.DefaultJOSEObjectTypeVerifier;
import com.nimbusds.jose.proc.JWSVerificationKeySelector;
import com.nimbusds.jose.proc.SecurityContext;
import com.nimbusds.jose.util.DefaultResourceRetriever;
import com.nimbusds.jose.util.JSONObjectUtils;
import com.nimbusds.jwt.SignedJWT;
import com.nimbusds.jwt.proc.DefaultJWTProcessor;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.io.IOException;
import java.net.URI;
import java.text.ParseException;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.ingest.Ids;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.signal.Named;
import org.pulsegate.server.config.AccessSettings;
import org.pulsegate.server.identity.Caller;
import org.pulsegate.server.identity.Role;
import org.pulsegate.server.support.RequestException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Checks the tokens of the hospital's OpenID Connect provider against its keys. */
@ApplicationScoped
public class OidcProvider {
  private static final Logger LOG = LoggerFactory.getLogger(OidcProvider.class);

  private static final DefaultResourceRetriever FETCHER =
      new DefaultResourceRetriever(3000, 3000, 1 << 18);
  private static final Set<JWSAlgorithm> ALGORITHMS =
      Stream.concat(JWSAlgorithm.Family.RSA.stream(), JWSAlgorithm.Family.EC.stream())
          .collect(Collectors.toSet());

  @Inject private Settings site;
  private volatile boolean keysMissing;
  private volatile Map<String, Object> discovered = Map.of();
  private volatile @Nullable DefaultJWTProcessor<SecurityContext> processor;

  /**
   * Keys at a URL. They are kept for some minutes, and fetched anew, not too often, for an id that
   * is not among them.
   */
  static JWKSource<SecurityContext> keysAt(String url) throws IOException {
    return JWKSourceBuilder.<SecurityContext>create(URI.create(url).toURL(), FETCHER)
        .refreshAheadCache(false)
        .build();
  }

  /**
   * Returns empty for a token that the provider has not signed. Throws a 401 for a signed one whose
   * claims are wrong.
   */
  Optional<Caller> caller(String token, String address) {
    return site.isSet(AccessSettings.ISSUER)
        ? signed(token).map(claims -> caller(claims, address))
        : Optional.empty();
  }

  private Caller caller(JwtClaimsValidator claims, String address) {
    claims
        .accessTokenFault(
            site.text(AccessSettings.ISSUER), site.text(AccessSettings.AUDIENCE), Instant.now())
        .ifPresent(
            fault -> {
              throw new RequestException(
                  401, "login", "The provider's token is refused: " + fault + ".");
            });
    String patient =
        Objects.toString(claims.set().getClaim("patient"), "").replaceFirst("^Patient/", "");
    return Caller.of(
        Caller.OIDC + claims.set().getSubject(),
        role(site.text(AccessSettings.ROLES), claims.values(site.text(AccessSettings.ROLE_CLAIM))),
        String.join(" ", claims.fhirScopes()),
        Ids.isFhirId(patient) ? patient : "",
        "",
        address);
  }

  private Optional<JwtClaimsValidator> signed(String token) {
    try {
      SignedJWT jwt = SignedJWT.parse(token);
      JwtClaimsValidator claims = new JwtClaimsValidator(processor().process(jwt, null));
      keysMissing = false;
      return Optional.of(claims);
    } catch (RateLimitReachedException e) {
      // The keys have just been asked for, and either lack this token's or did not come.
      if (keysMissing) {
        throw uncheckable();
      }
      return Optional.empty();
    } catch (KeySourceException | IOException e) {
      LOG.warn("The keys of the OpenID Connect provider cannot be fetched: {}", e.getMessage());
      keysMissing = true;
      throw uncheckable();
    } catch (ParseException | BadJOSEException | JOSEException e) {
      return Optional.empty();
    }
  }

  /** This is a 503, because a 401 would sign a ward's screen out whenever the provider is down. */
  private static RequestException uncheckable() {
    return new RequestException(503, "transient", "the provider's keys cannot be fetched now");
  }

  /** Looks up a URL in the discovery document. The document is cached once it has the URL. */
  public String endpoint(String name) throws IOException {
    if (!discovered.containsKey(name)) {
      try {
        discovered =
            JSONObjectUtils.parse(
                FETCHER
                    .retrieveResource(
                        URI.create(
                                site.text(AccessSettings.ISSUER).replaceFirst("/+$", "")
                                    + "/.well-known/openid-configuration")
                            .toURL())
                    .getContent());
      } catch (ParseException e) {
        throw new IOException("its discovery document is not JSON", e);
      }
    }
    // OpenID Connect Discovery, section 4.3.
    String issuer = site.text(AccessSettings.ISSUER);
    if (!issuer.equals(discovered.getOrDefault("issuer", issuer))) {
      discovered = Map.of();
      throw new IOException("its discovery document names another issuer than oidc.issuer");
    }
    if (discovered.get(name) instanceof String url && AccessSettings.isTrustworthy(url)) {
      return url;
    }
    discovered = Map.of();
    throw new IOException("its discovery document has no https " + name);
  }

  /** The role of the first {@code GROUP = ROLE} pair whose group the user is in; otherwise app. */
  static Role role(String pairs, List<?> groups) {
    return Stream.of(pairs.split(",", -1))
        .filter(
            item ->
                item.contains("=")
                    && groups.contains(item.substring(0, item.lastIndexOf('=')).strip()))
        .map(item -> Named.parse(Role.class, item.substring(item.lastIndexOf('=') + 1)))
        .findFirst()
        .orElse(Role.APP);
  }

  private DefaultJWTProcessor<SecurityContext> processor() throws IOException {
    DefaultJWTProcessor<SecurityContext> made = processor;
    if (made == null) {
      String keys =
          site.isSet(AccessSettings.KEYS_URL)
              ? site.text(AccessSettings.KEYS_URL)
              : endpoint("jwks_uri");
      made = new DefaultJWTProcessor<>();
      made.setJWSTypeVerifier(
          new DefaultJOSEObjectTypeVerifier<>(
              JOSEObjectType.JWT,
              new JOSEObjectType("at+jwt"),
              new JOSEObjectType("application/at+jwt"),
              new JOSEObjectType("application/jwt"),
              null));
      made.setJWSKeySelector(new JWSVerificationKeySelector<>(ALGORITHMS, keysAt(keys)));
      // JwtClaimsValidator checks the claims instead, because it can say what is wrong.
      made.setJWTClaimsSetVerifier(null);
      processor = made;
    }
    return made;
  }
}
