package org.pulsegate.server.security;

import com.nimbusds.jwt.JWTClaimsSet;
import java.time.Duration;
import java.time.Instant;
import java.util.Date;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pulsegate.server.identity.SmartScope;

/** Judges what a JWT says, once its signature has been checked. */
record JwtClaimsValidator(JWTClaimsSet set) {
  /** How far the signer's clock may be behind ours, and ahead of it. */
  private static final Duration BEHIND = Duration.ofSeconds(30);

  private static final Duration AHEAD = Duration.ofSeconds(60);

  /** The time of issue does not say when a token is valid, so only an absurd one counts. */
  private static final Duration ISSUED_AHEAD = Duration.ofMinutes(5);

  /** SMART's five minutes, and a moment for rounding. */
  static final Duration LONGEST_ASSERTION = Duration.ofSeconds(305);

  /** Entra ID allows neither a slash nor a star in a scope, so patient/*.* is patient.all.all. */
  private static final Pattern DOTTED_SCOPE =
      Pattern.compile("(patient|user|system)\\.(all|\\*|[A-Z][A-Za-z]+)\\.(.+)");

  /** Why this is not a provider's access token for us that is in force; empty if it is. */
  Optional<String> accessTokenFault(String issuer, String audience, Instant now) {
    if (!issuer.equals(set.getIssuer())) {
      return Optional.of("its iss is not the setting oidc.issuer");
    }
    if (!set.getAudience().contains(audience)) {
      return Optional.of("its aud lacks the setting oidc.audience");
    }
    // Keycloak signs all its kinds of token with one key, and tells them apart by this claim.
    if (String.valueOf(set.getClaim("typ")).matches("(?i)ID|Refresh|Offline|Logout")) {
      return Optional.of("it is not an access token");
    }
    // Two subjects must never come to have one name.
    if (!Objects.toString(set.getSubject(), "").matches("[^\\p{Cc}\\p{Cs}]{1,255}")) {
      return Optional.of("it needs a sub of 1 to 255 characters");
    }
    if (!isAfter(set.getExpirationTime(), now.minus(BEHIND))) {
      return Optional.of("it has expired, or has no exp");
    }
    return isAfter(set.getNotBeforeTime(), now.plus(AHEAD))
            || isAfter(set.getIssueTime(), now.plus(ISSUED_AHEAD))
        ? Optional.of("its nbf or iat lies in the future; check the clocks")
        : Optional.empty();
  }

  /**
   * Whether this is a valid client assertion, by SMART Backend Services and RFC 7523. Whether its
   * jti is new is for the caller to check.
   */
  boolean isAssertionFor(String tokenUrl, Instant now) {
    // A client whose clock is ahead counts its five minutes from its own iat.
    Instant issued = isAfter(set.getIssueTime(), now) ? set.getIssueTime().toInstant() : now;
    return set.getIssuer() != null
        && set.getIssuer().equals(set.getSubject())
        && set.getAudience().equals(List.of(tokenUrl))
        && !Objects.toString(set.getJWTID(), "").isEmpty()
        && !issued.isAfter(now.plus(AHEAD))
        && !isAfter(set.getNotBeforeTime(), now.plus(AHEAD))
        && isAfter(set.getExpirationTime(), now)
        && !isAfter(set.getExpirationTime(), issued.plus(LONGEST_ASSERTION));
  }

  /** The scopes that are about FHIR resources, each in SMART's short form. */
  List<String> fhirScopes() {
    return Stream.of("scope", "scp")
        .flatMap(name -> items(set.getClaim(name)).stream())
        .flatMap(item -> SmartScope.words(String.valueOf(item)).stream())
        .map(JwtClaimsValidator::shortForm)
        .filter(word -> word.matches("(patient|user|system)/.*"))
        .toList();
  }

  /** The values of a claim. A dot in its name goes down a level, or is part of a level's name. */
  List<?> values(String name) {
    return items(find(set.getClaims(), name));
  }

  private static @Nullable Object find(Map<?, ?> holder, String name) {
    Object found = holder.get(name);
    for (int dot = name.indexOf('.'); found == null && dot >= 0; dot = name.indexOf('.', dot + 1)) {
      if (holder.get(name.substring(0, dot)) instanceof Map<?, ?> inner) {
        found = find(inner, name.substring(dot + 1));
      }
    }
    return found;
  }

  private static String shortForm(String scope) {
    Matcher dotted = DOTTED_SCOPE.matcher(scope);
    return dotted.matches()
        ? "%s/%s.%s"
            .formatted(
                dotted.group(1),
                dotted.group(2).replaceFirst("^all$", "*"),
                dotted.group(3).replaceFirst("^all$", "*"))
        : scope.replaceFirst("(?i)^http://smarthealthit\\.org/fhir/scopes/", "");
  }

  private static List<?> items(@Nullable Object claim) {
    return claim instanceof List<?> list ? list : Stream.ofNullable(claim).toList();
  }

  private static boolean isAfter(@Nullable Date time, Instant other) {
    return time != null && time.toInstant().isAfter(other);
  }
}
