package org.pulsegate.system;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;

import com.nimbusds.jose.JOSEObjectType;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.JWSHeader;
import com.nimbusds.jose.crypto.ECDSASigner;
import com.nimbusds.jose.jwk.Curve;
import com.nimbusds.jose.jwk.ECKey;
import com.nimbusds.jose.jwk.JWKSet;
import com.nimbusds.jose.jwk.gen.ECKeyGenerator;
import com.nimbusds.jwt.JWTClaimsSet;
import com.nimbusds.jwt.SignedJWT;
import java.io.IOException;
import java.net.URLDecoder;
import java.time.Instant;
import java.util.Base64;
import java.util.Date;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.pulsegate.computation.signal.Sha256;

/** An OpenID Connect provider on loopback. Its key also serves as a SMART client's. */
final class Issuer {
  final ECKey key = newKey();
  final Receiver site = new Receiver();
  private final Map<String, Map<String, String>> codes = new ConcurrentHashMap<>();

  Issuer() throws IOException {
    site.replies =
        request ->
            switch (request.path().replaceAll("\\?.*", "").replaceFirst(".*/", "")) {
              case "openid-configuration" ->
                  new Receiver.Reply(
                      200,
                      "{\"jwks_uri\":\"%1$s/keys\",\"authorization_endpoint\":\"%1$s/authorize\",\"token_endpoint\":\"%1$s/token\"}"
                          .formatted(site.url()));
              case "authorize" -> authorize(form(request.path().replaceFirst(".*\\?", "")));
              case "token" -> redeem(form(request.body()));
              default -> new Receiver.Reply(200, new JWKSet(key).toString());
            };
  }

  /** Signs a nurse in with no questions asked. */
  private Receiver.Reply authorize(Map<String, String> asked) {
    String code = UUID.randomUUID().toString();
    codes.put(code, asked);
    return new Receiver.Reply(
        302,
        "",
        "Location",
        asked.get("redirect_uri") + "?code=" + code + "&state=" + asked.get("state"));
  }

  /** RFC 7636, section 4.6. A code works once. */
  private Receiver.Reply redeem(Map<String, String> given) {
    Map<String, String> asked = codes.remove(given.getOrDefault("code", ""));
    boolean renewal = "renew-me".equals(given.get("refresh_token"));
    boolean proven =
        asked != null
            && "S256".equals(asked.get("code_challenge_method"))
            && asked.get("redirect_uri").equals(given.get("redirect_uri"))
            && asked
                .get("code_challenge")
                .equals(
                    Base64.getUrlEncoder()
                        .withoutPadding()
                        .encodeToString(
                            Sha256.of(given.getOrDefault("code_verifier", "").getBytes(UTF_8))));
    return "console".equals(given.get("client_id")) && (renewal || proven)
        ? new Receiver.Reply(
            200,
            "{\"access_token\":\"%s\",\"refresh_token\":\"renew-me\",\"expires_in\":%d}"
                .formatted(token(user("nurses")), renewal ? 600 : 2))
        : new Receiver.Reply(400, "{\"error\":\"invalid_grant\"}");
  }

  private static Map<String, String> form(String text) {
    return Stream.of(text.split("&"))
        .map(pair -> pair.split("=", 2))
        .collect(Collectors.toMap(pair -> pair[0], pair -> URLDecoder.decode(pair[1], UTF_8)));
  }

  static ECKey newKey() {
    return assertDoesNotThrow(() -> new ECKeyGenerator(Curve.P_384).keyID("k1").generate());
  }

  static String sign(ECKey with, JWTClaimsSet.Builder claims) {
    SignedJWT jwt =
        new SignedJWT(
            new JWSHeader.Builder(JWSAlgorithm.ES384)
                .type(JOSEObjectType.JWT)
                .keyID(with.getKeyID())
                .build(),
            claims.build());
    assertDoesNotThrow(() -> jwt.sign(new ECDSASigner(with)));
    return jwt.serialize();
  }

  static Date in(int seconds) {
    return Date.from(Instant.now().plusSeconds(seconds));
  }

  JWTClaimsSet.Builder user(String... groups) {
    return new JWTClaimsSet.Builder()
        .issuer(site.url())
        .audience("pulsegate")
        .subject("user-7")
        .expirationTime(in(600))
        .claim("roles", List.of(groups));
  }

  String token(JWTClaimsSet.Builder claims) {
    return sign(key, claims);
  }
}
