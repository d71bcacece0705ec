package org.pulsegate.server.http.admin;

import jakarta.inject.Inject;
import jakarta.servlet.annotation.WebServlet;
import jakarta.servlet.http.HttpServletRequest;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.persistence.security.CredentialRepository;
import org.pulsegate.server.http.core.JsonServlet;
import org.pulsegate.server.identity.Caller;
import org.pulsegate.server.security.CredentialService;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** Lists, makes and revokes credentials. docs/security.md has the fields. */
@WebServlet("/api/credentials/*")
public class CredentialsServlet extends JsonServlet {
  private static final long serialVersionUID = 1L;
  private static final Pattern REVOKE = Pattern.compile("POST /([\\w.-]{1,64})/revoke");
  private static final List<String> FIELDS =
      List.of("name", "role", "scopes", "patient", "devices", "keys");

  @Inject private transient CredentialService credentialService;
  @Inject private transient CredentialRepository credentials;

  @Override
  protected Optional<? extends JsonNode> answer(String route, HttpServletRequest request)
      throws IOException {
    ObjectNode answer = JSON.createObjectNode();
    Matcher revoke = REVOKE.matcher(route);
    if (revoke.matches()) {
      credentialService.revoke(revoke.group(1), Caller.of(request));
      credentialService.awaitRevocations();
    } else if (route.equals("POST /")) {
      JsonNode body = body(request, FIELDS);
      if (!body.valueStream()
          .allMatch(value -> value.isString() && value.asString().indexOf('\0') < 0)) {
        throw new BadInputException(
            "each field is a string; scopes and devices are joined by spaces");
      }
      UnaryOperator<String> field = name -> body.path(name).asString("");
      credentialService
          .add(
              new CredentialRepository.Credential(
                  field.apply("name"),
                  field.apply("role"),
                  field.apply("scopes"),
                  field.apply("patient"),
                  field.apply("devices"),
                  field.apply("keys"),
                  0,
                  0),
              Caller.of(request))
          .ifPresent(token -> answer.put("token", token));
    } else if (route.equals("GET /")) {
      ArrayNode list = answer.putArray("credentials");
      credentials
          .all()
          .forEach(
              one ->
                  list.addObject()
                      .put("name", one.name())
                      .put("role", one.role())
                      .put("kind", one.keys().isEmpty() ? "token" : "smart")
                      .put("scopes", one.scopes())
                      .put("patient", one.patientId())
                      .put("devices", one.devices())
                      .put("created", time(one.createdUs()))
                      .put("revoked", one.revokedUs() == 0 ? null : time(one.revokedUs())));
    } else {
      return Optional.empty();
    }
    return Optional.of(answer);
  }
}
