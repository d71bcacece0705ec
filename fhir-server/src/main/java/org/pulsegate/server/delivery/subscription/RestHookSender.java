package org.pulsegate.server.delivery.subscription;

import java.io.IOException;
import java.net.URI;
import java.net.http.HttpRequest;
import java.time.Duration;
import java.util.List;
import org.pulsegate.persistence.delivery.DestinationRepository;
import org.pulsegate.persistence.delivery.Outbox;
import org.pulsegate.server.config.DeliverySettings;
import org.pulsegate.server.delivery.outbox.DeliveryOutcome;
import org.pulsegate.server.delivery.outbox.Sender;
import org.pulsegate.server.support.OutboundHttp;

/** Delivers to a rest-hook. Any 2xx is a delivery, whatever its body. */
public record RestHookSender(
    SubscriptionSpec spec,
    URI endpoint,
    NotificationBundles notifications,
    DeliverySettings settings)
    implements Sender {
  @Override
  public int maxEvents() {
    return spec.maxEvents();
  }

  @Override
  public DeliveryOutcome send(
      DestinationRepository.Destination destination, List<Outbox.Event> events)
      throws InterruptedException {
    if (!settings.allows(endpoint)) {
      return DeliveryOutcome.failed(
          "the endpoint's host is not in the setting subscriptions.allowed-hosts");
    }
    HttpRequest.Builder request = HttpRequest.newBuilder(endpoint);
    destination.config().headers().stream()
        .map(header -> header.split(":", 2))
        .forEach(header -> request.header(header[0], header[1]));
    if (spec.mediaType().isEmpty()) {
      request.POST(HttpRequest.BodyPublishers.noBody());
    } else if (spec.topic() == null) {
      String[] url = endpoint.toString().split("\\?", 2);
      request
          .uri(
              URI.create(
                  url[0].replaceFirst("/+$", "")
                      + "/"
                      + events.get(0).reference()
                      + (url.length == 1 ? "" : "?" + url[1])))
          .header("Content-Type", spec.mediaType())
          .PUT(
              HttpRequest.BodyPublishers.ofString(
                  spec.encode(notifications.resource(events.get(0)))));
    } else {
      String type =
          destination.config().state() == DestinationRepository.State.REQUESTED
              ? "handshake"
              : events.isEmpty() ? "heartbeat" : "event-notification";
      request
          .header("Content-Type", spec.mediaType())
          .POST(
              HttpRequest.BodyPublishers.ofString(
                  spec.encode(notifications.bundle(destination, type, events, spec.content()))));
    }
    try {
      return outcome(OutboundHttp.send(request.build(), Duration.ofSeconds(spec.timeoutS())));
    } catch (IOException e) {
      return DeliveryOutcome.failed(e);
    }
  }

  static DeliveryOutcome outcome(OutboundHttp.Reply reply) {
    if (reply.isSuccess()) {
      return DeliveryOutcome.DELIVERED;
    }
    return reply.status() == 400 || reply.status() == 422
        ? DeliveryOutcome.refused("the answer was " + reply.status())
        : DeliveryOutcome.failure(reply);
  }
}
