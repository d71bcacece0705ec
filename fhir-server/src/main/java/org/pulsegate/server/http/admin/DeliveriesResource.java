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
import java.util.Map;
import java.util.function.LongFunction;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.persistence.delivery.DestinationRepository;
import org.pulsegate.persistence.delivery.Outbox;
import org.pulsegate.server.audit.AuditAction;
import org.pulsegate.server.fhir.format.Json;
import org.pulsegate.server.http.core.ErrorMapper;
import org.pulsegate.server.http.core.Route;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * Shows the state of each subscription and EHR route, and retries or drops parked events.
 * docs/subscriptions.md has the routes.
 */
@Path("/api/deliveries")
@Produces(AdminJson.MEDIA_TYPE)
@ApplicationScoped
public class DeliveriesResource {
  private static final String DESTINATION = "{kind:Subscription|route}/{name}";
  private static final int MOST_SHOWN = 200;

  @Inject private DestinationRepository destinations;
  @Inject private Outbox outbox;

  @POST
  @Path(DESTINATION + "/retry")
  @Route(
      roles = {ADMINISTRATOR, INTEGRATION},
      audit = AuditAction.OPERATION,
      covers = "/api/deliveries/.*",
      consoleKey = "retry")
  public JsonNode retry(
      @PathParam("kind") String kind,
      @PathParam("name") String name,
      @Context HttpServletRequest request)
      throws IOException {
    return unpark(kind + "/" + name, Outbox.State.WAITING, request);
  }

  @POST
  @Path(DESTINATION + "/drop")
  @Route(
      roles = {ADMINISTRATOR, INTEGRATION},
      audit = AuditAction.OPERATION)
  public JsonNode drop(
      @PathParam("kind") String kind,
      @PathParam("name") String name,
      @Context HttpServletRequest request)
      throws IOException {
    return unpark(kind + "/" + name, Outbox.State.DROPPED, request);
  }

  private JsonNode unpark(String destinationId, Outbox.State state, HttpServletRequest request)
      throws IOException {
    // The name may hold spaces, which a JAX-RS template would see in their encoded form.
    if (!destinationId.matches("\\w+/[\\w. -]{1,120}")
        || destinations.find(destinationId).isEmpty()) {
      throw ErrorMapper.noSuchThing();
    }
    JsonNode event = AdminJson.body(request, List.of("event")).path("event");
    if (!event.isMissingNode() && !(event.isIntegralNumber() && event.canConvertToLong())) {
      throw new BadInputException(
          "event must be the number of a parked event; leave it out for all");
    }
    int count =
        outbox.unpark(
            destinationId, event.isMissingNode() ? null : Long.valueOf(event.asLong()), state);
    if (count == 0 && !event.isMissingNode()) {
      throw new BadInputException("event " + event + " is not parked");
    }
    destinations.retryNow(destinationId);
    return Json.object().put("events", count);
  }

  @GET
  @Route(
      roles = {ADMINISTRATOR, INTEGRATION, AUDITOR},
      audit = AuditAction.READ,
      trailingSlash = true,
      covers = "/api/deliveries/.*",
      consoleKey = "integration")
  public JsonNode list() {
    Map<String, Outbox.Depth> depths =
        outbox.depths().stream()
            .collect(Collectors.toMap(Outbox.Depth::destinationId, depth -> depth));
    ObjectNode view = Json.object();
    ArrayNode list = view.putArray("outlets");
    for (DestinationRepository.Destination destination : destinations.all()) {
      DestinationRepository.Config config = destination.config();
      Outbox.Depth depth =
          depths.getOrDefault(config.id(), new Outbox.Depth(config.id(), config.kind(), 0, 0, 0));
      LongFunction<@Nullable String> time = us -> us == 0 ? null : AdminJson.time(us);
      ArrayNode parked =
          list.addObject()
              .put("id", config.id())
              .put("kind", config.kind().id())
              .put("status", config.state().id())
              .put("waiting", depth.waiting())
              .put("oldest", time.apply(depth.oldestUs()))
              .put("lastAnswer", time.apply(destination.sentUs()))
              .put("failingSince", time.apply(destination.failingUs()))
              .put("error", destination.error().isEmpty() ? null : destination.error())
              .put("parked", depth.parked())
              .putArray("parkedEvents");
      outbox
          .parked(config.id(), MOST_SHOWN)
          .forEach(
              event ->
                  parked
                      .addObject()
                      .put("outlet", config.id())
                      .put("event", event.number())
                      .put("resource", event.reference())
                      .put("reason", event.reason()));
    }
    return view;
  }
}
