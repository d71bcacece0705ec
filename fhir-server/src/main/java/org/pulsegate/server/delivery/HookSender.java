package org.pulsegate.server.delivery;

import java.io.IOException;
import java.net.URI;
import java.net.http.HttpRequest;
import java.time.Duration;
import java.util.List;
import org.pulsegate.persistence.Outbox;
import org.pulsegate.persistence.Outlets;

/** Delivers to a rest-hook. Any 2xx is a delivery, whatever its body. */
record HookSender(Terms terms, URI endpoint, Notifications notifications, DeliverySettings settings)
    implements Sender {
  @Override
  public int most() {
    return terms.most();
  }

  @Override
  public Outcome send(Outlets.Outlet outlet, List<Outbox.Event> events)
      throws InterruptedException {
    if (!settings.allows(endpoint)) {
      return Outcome.failed(
          "the endpoint's host is not in the setting subscriptions.allowed-hosts");
    }
    HttpRequest.Builder request = HttpRequest.newBuilder(endpoint);
    outlet.order().headers().stream()
        .map(header -> header.split(":", 2))
        .forEach(header -> request.header(header[0], header[1]));
    if (terms.mediaType().isEmpty()) {
      request.POST(HttpRequest.BodyPublishers.noBody());
    } else if (terms.topic() == null) {
      String[] url = endpoint.toString().split("\\?", 2);
      request
          .uri(
              URI.create(
                  url[0].replaceFirst("/+$", "")
                      + "/"
                      + events.get(0).reference()
                      + (url.length == 1 ? "" : "?" + url[1])))
          .header("Content-Type", terms.mediaType())
          .PUT(
              HttpRequest.BodyPublishers.ofString(
                  terms.encode(notifications.resource(events.get(0)))));
    } else {
      String type =
          outlet.order().state() == Outlets.State.REQUESTED
              ? "handshake"
              : events.isEmpty() ? "heartbeat" : "event-notification";
      request
          .header("Content-Type", terms.mediaType())
          .POST(
              HttpRequest.BodyPublishers.ofString(
                  terms.encode(notifications.bundle(outlet, type, events, terms.content()))));
    }
    try {
      Http.Reply reply = Http.send(request.build(), Duration.ofSeconds(terms.timeoutS()));
      return reply.isSuccess()
          ? Outcome.DELIVERED
          : reply.status() == 400 || reply.status() == 422
              ? Outcome.refused("the answer was " + reply.status())
              : reply.failure();
    } catch (IOException e) {
      return Outcome.failed(e);
    }
  }
}
