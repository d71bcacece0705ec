package org.pulsegate.system;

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
import java.time.Instant;
import java.util.Date;
import java.util.List;

/** An OpenID Connect provider on loopback. Its key also serves as a SMART client's. */
final class Issuer {
  final ECKey key = newKey();
  final Receiver site = new Receiver();

  Issuer() throws IOException {
    site.replies =
        request ->
            new Receiver.Reply(
                200,
                request.path().endsWith("openid-configuration")
                    ? "{\"jwks_uri\":\"" + site.url() + "/keys\"}"
                    : new JWKSet(key).toString());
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
