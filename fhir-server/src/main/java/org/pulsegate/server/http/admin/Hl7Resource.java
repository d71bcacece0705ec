package org.pulsegate.server.http.admin;

import static org.pulsegate.server.identity.Role.ADMINISTRATOR;
import static org.pulsegate.server.identity.Role.AUDITOR;
import static org.pulsegate.server.identity.Role.INTEGRATION;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.ws.rs.DefaultValue;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.PathParam;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.QueryParam;
import jakarta.ws.rs.core.Context;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Optional;
import org.pulsegate.adapters.recording.TextFiles;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.persistence.hl7.Hl7MessageRepository;
import org.pulsegate.server.audit.AuditAction;
import org.pulsegate.server.fhir.format.Json;
import org.pulsegate.server.hl7.MessageReceiver;
import org.pulsegate.server.http.core.ErrorMapper;
import org.pulsegate.server.http.core.Route;
import org.pulsegate.server.identity.Caller;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** Takes, lists, shows and replays HL7 v2 messages. docs/hl7.md has the routes. */
@Path("/api/hl7")
@Produces(AdminJson.MEDIA_TYPE)
@ApplicationScoped
public class Hl7Resource {
  private static final int PAGE = 200;

  @Inject private Hl7MessageRepository messages;
  @Inject private MessageReceiver receiver;

  @GET
  @Path("messages")
  @Route(
      roles = {ADMINISTRATOR, INTEGRATION, AUDITOR},
      audit = AuditAction.READ,
      covers = "/api/hl7(/.*)?")
  public JsonNode list(@QueryParam("after") @DefaultValue("0") String after) {
    return page(false, after);
  }

  @POST
  @Path("messages")
  @Route(
      roles = {ADMINISTRATOR},
      audit = AuditAction.OPERATION)
  public JsonNode submit(@Context HttpServletRequest request) throws IOException {
    JsonNode text = AdminJson.body(request, List.of("text")).path("text");
    if (!text.isString() || text.asString().isBlank()) {
      throw new BadInputException("text must be one HL7 v2 message");
    }
    Optional<String> refusal =
        receiver.submit(text.asString().getBytes(StandardCharsets.UTF_8), Caller.of(request));
    return Json.object().put("accepted", refusal.isEmpty()).put("reason", refusal.orElse(null));
  }

  @GET
  @Path("refused")
  @Route(
      roles = {ADMINISTRATOR, INTEGRATION, AUDITOR},
      audit = AuditAction.READ)
  public JsonNode refused(@QueryParam("after") @DefaultValue("0") String after) {
    return page(true, after);
  }

  @GET
  @Path("messages/{id:\\d{1,18}}")
  @Route(
      roles = {ADMINISTRATOR, INTEGRATION, AUDITOR},
      audit = AuditAction.READ)
  public JsonNode show(@PathParam("id") long id) {
    return messages
        .find(id)
        .map(message -> view(message).put("text", TextFiles.guessed(messages.body(message.id()))))
        .orElseThrow(ErrorMapper::noSuchThing);
  }

  @POST
  @Path("messages/{id:\\d{1,18}}/replay")
  @Route(
      roles = {ADMINISTRATOR, INTEGRATION},
      audit = AuditAction.OPERATION,
      covers = "/api/hl7/.*")
  public JsonNode replay(@PathParam("id") long id, @Context HttpServletRequest request) {
    return receiver
        .replay(id, Caller.of(request))
        .map(Hl7Resource::view)
        .orElseThrow(ErrorMapper::noSuchThing);
  }

  private ObjectNode page(boolean refusedOnly, String after) {
    if (!after.matches("\\d{1,18}")) {
      throw new BadInputException("after must be the id of a message");
    }
    ObjectNode page = Json.object();
    ArrayNode list = page.putArray("messages");
    messages
        .list(refusedOnly, Long.parseLong(after), PAGE)
        .forEach(message -> list.add(view(message)));
    return page;
  }

  private static ObjectNode view(Hl7MessageRepository.Summary message) {
    return Json.object()
        .put("id", message.id())
        .put("received", AdminJson.time(message.receivedUs()))
        .put("sender", message.sender())
        .put("type", message.type())
        .put("controlId", message.controlId())
        .put("accepted", message.reason() == null)
        .put("reason", message.reason());
  }
}
