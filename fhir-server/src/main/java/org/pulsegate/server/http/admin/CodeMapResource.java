package org.pulsegate.server.http.admin;

import static org.pulsegate.server.identity.Role.ADMINISTRATOR;
import static org.pulsegate.server.identity.Role.AUDITOR;
import static org.pulsegate.server.identity.Role.INTEGRATION;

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
import org.pulsegate.adapters.hl7.CodeMap;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.persistence.hl7.Hl7CodeRepository;
import org.pulsegate.server.audit.AuditAction;
import org.pulsegate.server.fhir.format.Json;
import org.pulsegate.server.hl7.CodeMapService;
import org.pulsegate.server.hl7.MessageReprocessor;
import org.pulsegate.server.hl7.UnreadRowCounter;
import org.pulsegate.server.http.core.ErrorMapper;
import org.pulsegate.server.http.core.Route;
import org.pulsegate.server.identity.Caller;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** Shows, edits and applies the HL7 code map. docs/hl7.md has the routes. */
@Path("/api/hl7")
@Produces(AdminJson.MEDIA_TYPE)
@ApplicationScoped
public class CodeMapResource {

  @Inject private Hl7CodeRepository codes;
  @Inject private CodeMapService maps;
  @Inject private UnreadRowCounter unread;
  @Inject private MessageReprocessor reprocessor;

  @POST
  @Path("code-map/{id:\\d{1,18}}/remove")
  @Route(
      roles = {ADMINISTRATOR, INTEGRATION},
      audit = AuditAction.OPERATION)
  public JsonNode remove(@PathParam("id") long id, @Context HttpServletRequest request) {
    return maps.remove(id, Caller.of(request))
        .map(CodeMapResource::view)
        .orElseThrow(ErrorMapper::noSuchThing);
  }

  @GET
  @Path("code-map")
  @Route(
      roles = {ADMINISTRATOR, INTEGRATION, AUDITOR},
      audit = AuditAction.READ,
      trailingSlash = true)
  public JsonNode entries() {
    ObjectNode page = Json.object();
    page.putArray("entries").addAll(codes.all().stream().map(CodeMapResource::view).toList());
    CodeMap.quantities().forEach(page.putArray("quantities")::add);
    return page;
  }

  @POST
  @Path("code-map")
  @Route(
      roles = {ADMINISTRATOR, INTEGRATION},
      audit = AuditAction.OPERATION,
      trailingSlash = true)
  public JsonNode put(@Context HttpServletRequest request) throws IOException {
    JsonNode body =
        AdminJson.body(request, List.of("sender", "code", "unit", "quantity", "readAs"));
    CodeMap.Entry entry =
        new CodeMap.Entry(
            text(body, "sender"),
            text(body, "code"),
            text(body, "unit"),
            text(body, "quantity"),
            text(body, "readAs"));
    return view(maps.put(entry, Caller.of(request)));
  }

  @POST
  @Path("code-map/apply")
  @Route(
      roles = {ADMINISTRATOR, INTEGRATION},
      audit = AuditAction.OPERATION)
  public JsonNode apply(@Context HttpServletRequest request) throws IOException {
    JsonNode body = AdminJson.body(request, List.of("sender", "since", "after"));
    String after = text(body, "after");
    if (!after.matches("\\d{0,18}")) {
      throw new BadInputException("after must be the id of a message");
    }
    MessageReprocessor.Turn turn =
        reprocessor.apply(
            text(body, "sender").strip(),
            text(body, "since").isEmpty() ? 0 : AdminJson.micros(body, "since", 0),
            after.isEmpty() ? 0 : Long.parseLong(after),
            Caller.of(request));
    ObjectNode done =
        Json.object().put("read", turn.read()).put("changed", turn.changed()).putNull("next");
    turn.next().ifPresent(id -> done.put("next", id));
    return done;
  }

  @GET
  @Path("unmapped")
  @Route(
      roles = {ADMINISTRATOR, INTEGRATION, AUDITOR},
      audit = AuditAction.READ)
  public JsonNode unmapped() {
    unread.flush();
    ObjectNode page = Json.object();
    ArrayNode list = page.putArray("codes");
    for (Hl7CodeRepository.Unread row : codes.unread()) {
      list.addObject()
          .put("sender", row.key().sender())
          .put("code", row.key().code())
          .put("name", row.name())
          .put("unit", row.key().unit())
          .put("count", row.count())
          .put("example", row.example())
          .put("message", row.messageId())
          .put("last", AdminJson.time(row.lastUs()))
          .put("reason", row.fault().isEmpty() ? "its code is unknown" : row.fault());
    }
    return page;
  }

  /** Empty if the field is absent. A code may be given as a number. */
  private static String text(JsonNode body, String field) {
    JsonNode value = body.path(field);
    if (body.hasNonNull(field) && !value.isString() && !value.isIntegralNumber()) {
      throw new BadInputException(field + " must be a text");
    }
    return body.hasNonNull(field) ? value.asString() : "";
  }

  private static ObjectNode view(Hl7CodeRepository.Mapping entry) {
    return Json.object()
        .put("id", entry.id())
        .put("sender", entry.sender())
        .put("code", entry.code())
        .put("unit", entry.unit())
        .put("quantity", entry.quantity())
        .put("readAs", entry.readAs())
        .put("made", AdminJson.time(entry.madeUs()));
  }
}
