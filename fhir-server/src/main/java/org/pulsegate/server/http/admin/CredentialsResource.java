package org.pulsegate.server.http.admin;

import static org.pulsegate.server.identity.Role.ADMINISTRATOR;
import static org.pulsegate.server.identity.Role.AUDITOR;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.PathParam;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.core.Context;
import java.io.IOException;
import java.util.List;
import java.util.function.UnaryOperator;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.persistence.security.CredentialRepository;
import org.pulsegate.server.audit.AuditAction;
import org.pulsegate.server.fhir.format.Json;
import org.pulsegate.server.http.core.Route;
import org.pulsegate.server.identity.Caller;
import org.pulsegate.server.security.CredentialService;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** Lists, creates and revokes credentials. docs/security.md has the fields. */
@Path("/api/credentials")
@Produces(AdminJson.MEDIA_TYPE)
@ApplicationScoped
public class CredentialsResource {
  private static final List<String> FIELDS =
      List.of("name", "role", "scopes", "patient", "devices", "keys");

  @Inject private CredentialService credentials;
  @Inject private CredentialRepository repository;

  @GET
  @Route(
      roles = {ADMINISTRATOR, AUDITOR},
      audit = AuditAction.READ,
      trailingSlash = true)
  public JsonNode list() {
    ObjectNode answer = Json.object();
    ArrayNode list = answer.putArray("credentials");
    repository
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
                    .put("created", AdminJson.time(one.createdUs()))
                    .put("revoked", one.revokedUs() == 0 ? null : AdminJson.time(one.revokedUs())));
    return answer;
  }

  @POST
  @Route(roles = ADMINISTRATOR, trailingSlash = true)
  public JsonNode add(@Context HttpServletRequest request) throws IOException {
    ObjectNode answer = Json.object();
    JsonNode body = AdminJson.body(request, FIELDS);
    if (!body.valueStream()
        .allMatch(value -> value.isString() && value.asString().indexOf('\0') < 0)) {
      throw new BadInputException(
          "each field is a string; scopes and devices are joined by spaces");
    }
    UnaryOperator<String> field = name -> body.path(name).asString("");
    credentials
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
    return answer;
  }

  @POST
  @Path("{name:[\\w.-]{1,64}}/revoke")
  @Route(roles = ADMINISTRATOR, covers = "/api/credentials/.*")
  public JsonNode revoke(@PathParam("name") String name, @Context HttpServletRequest request) {
    credentials.revoke(name, Caller.of(request));
    credentials.awaitRevocations();
    return Json.object();
  }
}
