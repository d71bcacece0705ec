package org.pulsegate.server.security;

import static org.assertj.core.api.Assertions.assertThat;

import com.nimbusds.jose.util.JSONObjectUtils;
import com.nimbusds.jwt.JWTClaimsSet;
import java.text.ParseException;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class JwtClaimsValidatorTest {
  private static final Instant NOW = Instant.ofEpochSecond(1000);

  private static JwtClaimsValidator claims(String usual, String changes) throws ParseException {
    Map<String, Object> all = JSONObjectUtils.parse("{" + usual + "}");
    all.putAll(JSONObjectUtils.parse("{" + changes + "}"));
    return new JwtClaimsValidator(JWTClaimsSet.parse(all));
  }

  /** The first three have the shapes of Keycloak's, Entra ID's and Okta's tokens. */
  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      textBlock =
          """
          "typ":"Bearer","nbf":0,"iat":1002,"aud":["account","us"],"azp":"console"; ''
          "iat":700,"nbf":700,"ver":"2.0","sub":"AAAAAAAAAAAAAAAAAAAAAIkzq-_Vr"; ''
          "ver":1,"jti":"AT.x","cid":"0oa1","sub":"Zoë Ng@example.org"; ''
          "iat":1290.5,"nbf":1059,"exp":971; ''
          "iat":1301; future
          "nbf":1061; future
          "exp":970; expired
          "exp":null; no exp
          "typ":"ID"; not an access token
          "typ":"Refresh"; not an access token
          "aud":"account"; oidc.audience
          "iss":"https://id/"; oidc.issuer
          "sub":null; sub
          "sub":"a\\nadministrator"; sub
          """)
  void anAccessTokenIsRefusedOnlyForItsFault(String changes, String fault) throws ParseException {
    String found =
        claims("\"iss\":\"https://id\",\"aud\":\"us\",\"sub\":\"s\",\"exp\":1300", changes)
            .accessTokenFault("https://id", "us", NOW)
            .orElse("");
    assertThat(found).contains(fault);
    assertThat(found.isEmpty()).as(found).isEqualTo(fault.isEmpty());
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      textBlock =
          """
          "exp":1300; true
          "iat":1030,"nbf":1030,"exp":1330; true
          "iat":1000,"exp":1330; false
          "iat":1061,"exp":1200; false
          "nbf":1061; false
          "exp":1000; false
          "exp":null; false
          "jti":""; false
          "sub":"other"; false
          "aud":["https://us/token","https://other/token"]; false
          """)
  void anAssertionLastsFiveMinutesByEitherClock(String changes, boolean good)
      throws ParseException {
    String usual =
        "\"iss\":\"c\",\"sub\":\"c\",\"aud\":\"https://us/token\",\"jti\":\"1\",\"exp\":1060";
    assertThat(claims(usual, changes).isAssertionFor("https://us/token", NOW)).isEqualTo(good);
  }

  @Test
  void scopesAreReadInEachProvidersSpelling() throws ParseException {
    JwtClaimsValidator claims =
        claims(
            "\"scope\":\"openid user/Patient.rs"
                + " http://smarthealthit.org/fhir/scopes/user/Device.r\"",
            "\"scp\":[\"User.Read.All\",\"user.read\",\"patient.all.read\",\"user.Observation.all\"]");
    assertThat(claims.fhirScopes())
        .containsExactly(
            "user/Patient.rs", "user/Device.r", "patient/*.read", "user/Observation.*");
  }

  @Test
  void aClaimsNameMayHaveDotsWithinALevel() throws ParseException {
    JwtClaimsValidator claims =
        claims(
            "\"resource_access\":{\"icu.example.org\":{\"roles\":[\"nurse\"]}}", "\"a.b\":\"it\"");
    assertThat(claims.values("resource_access.icu.example.org.roles")).isEqualTo(List.of("nurse"));
    assertThat(claims.values("a.b")).isEqualTo(List.of("it"));
    assertThat(claims.values("resource_access.other.roles")).isEmpty();
  }
}
