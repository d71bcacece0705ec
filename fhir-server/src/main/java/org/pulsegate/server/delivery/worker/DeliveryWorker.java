package org.pulsegate.server.delivery.worker;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.net.URI;
import java.util.List;
import java.util.UUID;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.db.DatabaseClock;
import org.pulsegate.persistence.delivery.DestinationRepository;
import org.pulsegate.persistence.delivery.Outbox;
import org.pulsegate.server.audit.AuditAction;
import org.pulsegate.server.audit.AuditCounter;
import org.pulsegate.server.config.DeliverySettings;
import org.pulsegate.server.delivery.ehr.EhrRoutes;
import org.pulsegate.server.delivery.outbox.DeliveryOutcome;
import org.pulsegate.server.delivery.outbox.Sender;
import org.pulsegate.server.delivery.subscription.NotificationBundles;
import org.pulsegate.server.delivery.subscription.RestHookSender;
import org.pulsegate.server.delivery.subscription.SubscriptionService;
import org.pulsegate.server.delivery.subscription.SubscriptionSpec;
import org.pulsegate.server.delivery.subscription.WebSocketSessions;
import org.pulsegate.server.fhir.format.Fhir;
import org.pulsegate.server.identity.Caller;
import org.pulsegate.server.security.AuthorizedStore;
import org.pulsegate.server.support.RetryPolicy;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Works off one outlet's events, in order, until none is left or an attempt fails. */
@ApplicationScoped
class DeliveryWorker {
  private static final Logger LOG = LoggerFactory.getLogger(DeliveryWorker.class);

  @Inject private DestinationRepository destinations;
  @Inject private Outbox outbox;
  @Inject private SubscriptionService subscriptions;
  @Inject private NotificationBundles notifications;
  @Inject private WebSocketSessions sockets;
  @Inject private EhrRoutes routes;
  @Inject private AuthorizedStore store;
  @Inject private AuditCounter auditCounter;
  @Inject private DatabaseClock clock;

  @Inject private DeliverySettings settings;

  /** The node holds the outlet's lease. */
  void work(String id, UUID node, BooleanSupplier stopping) throws InterruptedException {
    DestinationRepository.Destination destination = destinations.count(id, node).orElse(null);
    if (destination == null) {
      return;
    }
    long revision = destination.revision();
    try (Sender sender = sender(destination)) {
      // After several events were refused together, each is sent alone to find the one at fault.
      for (int alone = 0;
          destination != null && destination.revision() == revision && !stopping.getAsBoolean();
          destination = destinations.count(id, node).orElse(null)) {
        DestinationRepository.Order order = destination.order();
        if (order.endUs() != Long.MAX_VALUE && order.endUs() < clock.nowUs()) {
          subscriptions.setState(destination, DestinationRepository.State.OFF, "");
          return;
        }
        boolean greeting = order.state() == DestinationRepository.State.REQUESTED;
        List<Outbox.Event> events =
            order.state() == DestinationRepository.State.ACTIVE
                ? outbox.waiting(id, alone-- > 0 ? 1 : sender.most())
                : List.of();
        if (events.isEmpty()
            && !greeting
            && (order.state() != DestinationRepository.State.ACTIVE
                || order.heartbeatUs() == 0
                || destination.sentUs() + order.heartbeatUs() > clock.nowUs())) {
          return;
        }
        List<Outbox.Event> allowed = allowed(destination, events);
        if (allowed == null) {
          return;
        }
        if (allowed.size() < events.size()) {
          continue;
        }
        DeliveryOutcome outcome = sender.send(destination, events);
        if (outcome.kind() == DeliveryOutcome.Kind.REFUSED && events.size() > 1) {
          alone = events.size();
        } else if (!record(destination, events, outcome)) {
          return;
        }
      }
    } catch (RuntimeException e) {
      putOff(id, e);
    }
  }

  /** An outage of the database is not the outlet's fault, and its lease runs out by itself. */
  private void putOff(String id, RuntimeException failure) {
    if (!RetryPolicy.setsAside(failure)) {
      throw failure;
    }
    LOG.error("A delivery for {} failed; it will be tried again", id, failure);
    destinations.failed(
        id,
        "it could not be prepared; the server's log says why",
        RetryPolicy.UNPREPARED_DELIVERY_PAUSE_US);
  }

  /**
   * Drops the events that the subscriber may no longer read, and gives the rest. Null once they may
   * read nothing.
   */
  private @Nullable List<Outbox.Event> allowed(
      DestinationRepository.Destination destination, List<Outbox.Event> events) {
    if (destination.order().kind() == DestinationRepository.Kind.ROUTE) {
      return events;
    }
    Caller owner = store.owner(destination.order()).orElse(null);
    if (owner == null) {
      subscriptions.setState(
          destination, DestinationRepository.State.OFF, "its owner's credential has been revoked");
      return null;
    }
    List<Outbox.Event> allowed = store.readable(owner, events);
    if (allowed.size() < events.size()) {
      destinations.answered(
          destination.order().id(),
          events.stream().filter(event -> !allowed.contains(event)).toList(),
          Outbox.State.DROPPED,
          "it lies outside its owner's scopes");
    }
    return allowed;
  }

  /** Tells whether to go on. */
  private boolean record(
      DestinationRepository.Destination destination,
      List<Outbox.Event> events,
      DeliveryOutcome outcome) {
    DestinationRepository.Order order = destination.order();
    boolean delivered = outcome.kind() == DeliveryOutcome.Kind.DELIVERED;
    boolean answered =
        delivered || (outcome.kind() == DeliveryOutcome.Kind.REFUSED && !events.isEmpty());
    if (answered) {
      destinations.answered(
          order.id(),
          events,
          delivered ? Outbox.State.DONE : Outbox.State.PARKED,
          outcome.reason());
    }
    for (Outbox.Event event :
        delivered && order.kind() != DestinationRepository.Kind.ROUTE
            ? events
            : List.<Outbox.Event>of()) {
      auditCounter.add(
          Caller.restore(order.owner()),
          AuditAction.DELIVERY,
          notifications.patient(event),
          order.id(),
          1);
    }
    if (order.state() == DestinationRepository.State.REQUESTED) {
      subscriptions.setState(
          destination,
          delivered ? DestinationRepository.State.ACTIVE : DestinationRepository.State.ERROR,
          delivered ? "" : "the handshake failed: " + outcome.reason());
    } else if (!answered) {
      long failingUs = destination.failingUs() == 0 ? 0 : clock.nowUs() - destination.failingUs();
      long askedUs = outcome.pauseS() * Span.SECOND_US;
      destinations.failed(
          order.id(),
          outcome.reason(),
          order.kind() == DestinationRepository.Kind.ROUTE
              ? RetryPolicy.ehrRoutePauseUs(failingUs, askedUs)
              : RetryPolicy.subscriptionPauseUs(failingUs, askedUs));
      if (destination.failingUs() == 0) {
        LOG.warn("Deliveries for {} are failing: {}", order.id(), outcome.reason());
      }
      if (order.kind() == DestinationRepository.Kind.REST_HOOK && failingUs > settings.retryUs()) {
        subscriptions.setState(
            destination,
            DestinationRepository.State.ERROR,
            "deliveries have failed since "
                + Fhir.text(destination.failingUs())
                + ": "
                + outcome.reason());
      }
    }
    return answered;
  }

  private Sender sender(DestinationRepository.Destination destination) {
    if (destination.order().kind() == DestinationRepository.Kind.ROUTE) {
      return routes.sender(destination.order().id());
    }
    SubscriptionSpec spec = subscriptions.terms(destination);
    URI endpoint = spec.endpoint();
    return endpoint == null
        ? sockets.sender(spec)
        : new RestHookSender(spec, endpoint, notifications, settings);
  }
}
