package org.pulsegate.server.access;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JOSEObjectType;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.KeySourceException;
import com.nimbusds.jose.jwk.source.JWKSource;
import com.nimbusds.jose.jwk.source.JWKSourceBuilder;
import com.nimbusds.jose.proc.BadJOSEException;
import com.nimbusds.jose.proc.DefaultJOSEObjectTypeVerifier;
import com.nimbusds.jose.proc.JWSVerificationKeySelector;
import com.nimbusds.jose.proc.SecurityContext;
import com.nimbusds.jose.util.DefaultResourceRetriever;
import com.nimbusds.jose.util.JSONObjectUtils;
import com.nimbusds.jwt.JWTClaimsSet;
import com.nimbusds.jwt.proc.DefaultJWTClaimsVerifier;
import com.nimbusds.jwt.proc.DefaultJWTProcessor;
import jakarta.enterprise.context.ApplicationScoped;
import java.io.IOException;
import java.net.URI;
import java.text.ParseException;
import java.util.HashSet;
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
import org.pulsegate.server.Environment;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Checks the tokens of the hospital's OpenID Connect provider against its keys. */
@ApplicationScoped
class Provider {
  private static final Logger LOG = LoggerFactory.getLogger(Provider.class);
  private static final int SKEW_S = 30;
  private static final DefaultResourceRetriever FETCHER =
      new DefaultResourceRetriever(3000, 3000, 1 << 18);
  private static final Set<JWSAlgorithm> ALGORITHMS =
      Stream.concat(JWSAlgorithm.Family.RSA.stream(), JWSAlgorithm.Family.EC.stream())
          .collect(Collectors.toSet());

  private final Settings site = Environment.siteSettings();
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

  /** Empty for a token that is not the provider's, for us, and in force. */
  Optional<Caller> caller(String token, String address) {
    if (!site.isSet(AccessSettings.ISSUER) || !token.contains(".")) {
      return Optional.empty();
    }
    try {
      JWTClaimsSet claims = processor().process(token, null);
      List<String> scopes =
          Stream.concat(words(claims.getClaim("scope")), words(claims.getClaim("scp")))
              .filter(word -> word.matches("(patient|user|system)/.*"))
              .toList();
      String patient =
          Objects.toString(claims.getStringClaim("patient"), "").replaceFirst("^Patient/", "");
      // Two subjects must never come to have one name.
      return Optional.of(claims.getSubject())
          .filter(subject -> subject.matches("[!-~]{1,255}"))
          .map(
              subject ->
                  Caller.of(
                      Caller.OIDC + subject,
                      role(claims),
                      String.join(" ", scopes),
                      Ids.isFhirId(patient) ? patient : "",
                      "",
                      address));
    } catch (KeySourceException | IOException e) {
      LOG.warn("The keys of the OpenID Connect provider cannot be fetched: {}", e.getMessage());
      return Optional.empty();
    } catch (ParseException | BadJOSEException | JOSEException e) {
      return Optional.empty();
    }
  }

  /** A URL of the discovery document, which is kept once it has what is asked for. */
  String endpoint(String name) throws IOException {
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
    if (discovered.get(name) instanceof String url && AccessSettings.isTrustworthy(url)) {
      return url;
    }
    discovered = Map.of();
    throw new IOException("its discovery document has no https " + name);
  }

  private Role role(JWTClaimsSet claims) {
    String name = site.text(AccessSettings.ROLE_CLAIM);
    Object claim = claims.getClaim(name);
    if (claim == null) {
      claim = claims.getClaims();
      for (String level : name.split("\\.", -1)) {
        claim = claim instanceof Map<?, ?> holder ? holder.get(level) : null;
      }
    }
    List<?> groups = claim instanceof List<?> list ? list : Stream.ofNullable(claim).toList();
    return Stream.of(site.text(AccessSettings.ROLES).split(",", -1))
        .filter(
            item ->
                item.contains("=")
                    && groups.contains(item.substring(0, item.lastIndexOf('=')).strip()))
        .map(item -> Named.parse(Role.class, item.substring(item.lastIndexOf('=') + 1)))
        .findFirst()
        .orElse(Role.APP);
  }

  private static Stream<String> words(@Nullable Object claim) {
    return (claim instanceof List<?> list ? list.stream() : Stream.ofNullable(claim))
        .flatMap(one -> Scope.words(String.valueOf(one)).stream());
  }

  private DefaultJWTProcessor<SecurityContext> processor() throws IOException {
    DefaultJWTProcessor<SecurityContext> made = processor;
    if (made == null) {
      String issuer = site.text(AccessSettings.ISSUER);
      String keys =
          site.isSet(AccessSettings.KEYS_URL)
              ? site.text(AccessSettings.KEYS_URL)
              : endpoint("jwks_uri");
      DefaultJWTClaimsVerifier<SecurityContext> verifier =
          new DefaultJWTClaimsVerifier<>(
              site.text(AccessSettings.AUDIENCE),
              new JWTClaimsSet.Builder().issuer(issuer).build(),
              new HashSet<>(List.of("sub", "exp")));
      verifier.setMaxClockSkew(SKEW_S);
      made = new DefaultJWTProcessor<>();
      made.setJWSTypeVerifier(
          new DefaultJOSEObjectTypeVerifier<>(
              JOSEObjectType.JWT, new JOSEObjectType("at+jwt"), null));
      made.setJWSKeySelector(new JWSVerificationKeySelector<>(ALGORITHMS, keysAt(keys)));
      made.setJWTClaimsSetVerifier(verifier);
      processor = made;
    }
    return made;
  }
}
