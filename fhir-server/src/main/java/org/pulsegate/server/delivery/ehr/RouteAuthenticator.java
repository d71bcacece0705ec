package org.pulsegate.server.delivery.ehr;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JOSEObjectType;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.JWSHeader;
import com.nimbusds.jose.crypto.factories.DefaultJWSSignerFactory;
import com.nimbusds.jose.jwk.JWK;
import com.nimbusds.jose.jwk.RSAKey;
import com.nimbusds.jose.util.JSONObjectUtils;
import com.nimbusds.jwt.JWTClaimsSet;
import com.nimbusds.jwt.SignedJWT;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpRequest;
import java.nio.file.Path;
import java.text.ParseException;
import java.time.Duration;
import java.time.Instant;
import java.util.Date;
import java.util.Map;
import java.util.Objects;
import java.util.UUID;
import org.pulsegate.adapters.recording.TextFiles;
import org.pulsegate.computation.analysis.Setting;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.server.fhir.search.QueryString;
import org.pulsegate.server.support.OutboundHttp;

/** A route's bearer token: from a file, or by SMART Backend Services. */
final class RouteAuthenticator {
  /** No token can be had now. The message holds no secret. */
  static final class Failure extends Exception {
    private static final long serialVersionUID = 1L;

    Failure(String message) {
      super(message);
    }
  }

  private static final Duration MARGIN = Duration.ofSeconds(20);

  private final EhrRoute route;
  private String token = "";
  private Instant until = Instant.MIN;

  RouteAuthenticator(EhrRoute route) {
    this.route = route;
  }

  /** Returns the token, which is empty if the route does not sign in. */
  synchronized String token() throws Failure, InterruptedException {
    if (!route.get(EhrRoute.TOKEN_FILE).isEmpty()) {
      return checked(read(EhrRoute.TOKEN_FILE), route.get(EhrRoute.TOKEN_FILE));
    }
    if (!route.get(EhrRoute.KEY_FILE).isEmpty() && !Instant.now().isBefore(until)) {
      fetch();
    }
    return token;
  }

  synchronized void forget() {
    until = Instant.MIN;
  }

  private void fetch() throws Failure, InterruptedException {
    String form =
        "grant_type=client_credentials&client_assertion_type="
            + QueryString.encode("urn:ietf:params:oauth:client-assertion-type:jwt-bearer")
            + "&scope="
            + QueryString.encode(route.get(EhrRoute.SCOPE))
            + "&client_assertion="
            + assertion();
    try {
      OutboundHttp.Reply reply =
          OutboundHttp.send(
              HttpRequest.newBuilder(URI.create(route.get(EhrRoute.TOKEN_URL)))
                  .header("Content-Type", "application/x-www-form-urlencoded")
                  .POST(HttpRequest.BodyPublishers.ofString(form))
                  .build(),
              FhirRouteSender.TIMEOUT);
      if (!reply.isSuccess()) {
        throw new Failure("the token endpoint answered " + reply.status());
      }
      Map<String, Object> answer = JSONObjectUtils.parse(reply.body());
      token =
          checked(Objects.toString(answer.get("access_token"), ""), "the token endpoint's answer");
      // Some providers send the number as a string.
      String lifeS = String.valueOf(answer.get("expires_in")).replaceFirst("\\..*", "");
      until =
          Instant.now()
              .plusSeconds(lifeS.matches("\\d{1,9}") ? Long.parseLong(lifeS) : 0)
              .minus(MARGIN);
    } catch (IOException | ParseException e) {
      throw new Failure("the token endpoint gave no usable answer");
    }
  }

  private String assertion() throws Failure {
    try {
      JWK key = JWK.parse(read(EhrRoute.KEY_FILE));
      JWSAlgorithm algorithm = key instanceof RSAKey ? JWSAlgorithm.RS384 : JWSAlgorithm.ES384;
      String client = route.get(EhrRoute.CLIENT_ID);
      Instant now = Instant.now();
      SignedJWT jwt =
          new SignedJWT(
              new JWSHeader.Builder(algorithm)
                  .type(JOSEObjectType.JWT)
                  .keyID(key.getKeyID())
                  .build(),
              new JWTClaimsSet.Builder()
                  .issuer(client)
                  .subject(client)
                  .audience(route.get(EhrRoute.TOKEN_URL))
                  .jwtID(UUID.randomUUID().toString())
                  // SMART does not require iat, but Keycloak refuses a long-lived assertion
                  // without it.
                  .issueTime(Date.from(now))
                  .expirationTime(Date.from(now.plusSeconds(240)))
                  .build());
      jwt.sign(new DefaultJWSSignerFactory().createJWSSigner(key, algorithm));
      return jwt.serialize();
    } catch (ParseException | JOSEException e) {
      throw new Failure(
          route.get(EhrRoute.KEY_FILE) + " must hold a private RSA or P-384 key as a JWK");
    }
  }

  private String read(Setting file) throws Failure {
    try {
      return TextFiles.secret(Path.of(route.get(file)));
    } catch (BadInputException e) {
      throw new Failure(route.get(file) + " cannot be read");
    }
  }

  private static String checked(String text, String where) throws Failure {
    if (!text.matches("[!-~]+")) {
      throw new Failure(where + " holds no token");
    }
    return text;
  }
}
