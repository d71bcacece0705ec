package org.pulsegate.server.http.admin;

import jakarta.inject.Inject;
import jakarta.servlet.annotation.WebServlet;
import jakarta.servlet.http.HttpServletRequest;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.LongFunction;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.persistence.delivery.DestinationRepository;
import org.pulsegate.persistence.delivery.Outbox;
import org.pulsegate.server.http.core.JsonServlet;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * Shows how each subscription and route stands, and has parked events sent again or dropped.
 * docs/subscriptions.md has the routes.
 */
@WebServlet("/api/deliveries/*")
public class DeliveriesServlet extends JsonServlet {
  private static final long serialVersionUID = 1L;
  private static final Pattern ACTION =
      Pattern.compile("POST /((?:Subscription|route)/[\\w. -]{1,120})/(retry|drop)");
  private static final int MOST_SHOWN = 200;

  @Inject private transient DestinationRepository destinations;
  @Inject private transient Outbox outbox;

  @Override
  protected Optional<? extends JsonNode> answer(String route, HttpServletRequest request)
      throws IOException {
    Matcher action = ACTION.matcher(route);
    if (!action.matches() || destinations.find(action.group(1)).isEmpty()) {
      return route.equals("GET /") ? Optional.of(all()) : Optional.empty();
    }
    JsonNode event = body(request, List.of("event")).path("event");
    if (!event.isMissingNode() && !(event.isIntegralNumber() && event.canConvertToLong())) {
      throw new BadInputException(
          "event must be the number of a parked event; leave it out for all");
    }
    int count =
        outbox.unpark(
            action.group(1),
            event.isMissingNode() ? null : Long.valueOf(event.asLong()),
            action.group(2).equals("retry") ? Outbox.State.WAITING : Outbox.State.DROPPED);
    if (count == 0 && !event.isMissingNode()) {
      throw new BadInputException("event " + event + " is not parked");
    }
    destinations.retryNow(action.group(1));
    return Optional.of(JSON.createObjectNode().put("events", count));
  }

  private ObjectNode all() {
    Map<String, Outbox.Depth> depths =
        outbox.depths().stream().collect(Collectors.toMap(Outbox.Depth::outlet, depth -> depth));
    ObjectNode view = JSON.createObjectNode();
    ArrayNode list = view.putArray("outlets");
    for (DestinationRepository.Destination destination : destinations.all()) {
      DestinationRepository.Order order = destination.order();
      Outbox.Depth depth =
          depths.getOrDefault(order.id(), new Outbox.Depth(order.id(), order.kind(), 0, 0, 0));
      LongFunction<@Nullable String> time = us -> us == 0 ? null : time(us);
      ArrayNode parked =
          list.addObject()
              .put("id", order.id())
              .put("kind", order.kind().id())
              .put("status", order.state().id())
              .put("waiting", depth.waiting())
              .put("oldest", time.apply(depth.oldestUs()))
              .put("lastAnswer", time.apply(destination.sentUs()))
              .put("failingSince", time.apply(destination.failingUs()))
              .put("error", destination.error().isEmpty() ? null : destination.error())
              .put("parked", depth.parked())
              .putArray("parkedEvents");
      outbox
          .parked(order.id(), MOST_SHOWN)
          .forEach(
              event ->
                  parked
                      .addObject()
                      .put("outlet", order.id())
                      .put("event", event.number())
                      .put("resource", event.reference())
                      .put("reason", event.reason()));
    }
    return view;
  }
}
