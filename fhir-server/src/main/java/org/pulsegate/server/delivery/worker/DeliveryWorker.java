package org.pulsegate.server.delivery.worker;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.net.URI;
import java.util.List;
import java.util.UUID;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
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
import org.pulsegate.server.identity.Caller;
import org.pulsegate.server.security.AuthorizedStore;
import org.pulsegate.server.support.RetryPolicy;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Sends one destination's events in order, until none is left or an attempt fails. */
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

  /** The node must hold the destination's lease. */
  void work(String id, UUID node, BooleanSupplier stopping) throws InterruptedException {
    DestinationRepository.Destination destination =
        destinations.numberEvents(id, node).orElse(null);
    if (destination == null) {
      return;
    }
    long revision = destination.revision();
    try (Sender sender = sender(destination)) {
      for (int singly = 0;
          destination != null && destination.revision() == revision && !stopping.getAsBoolean();
          destination = destinations.numberEvents(id, node).orElse(null)) {
        DestinationRepository.Config config = destination.config();
        if (DeliveryPolicy.hasExpired(destination, clock::nowUs)) {
          subscriptions.setState(destination, DestinationRepository.State.OFF, "");
          return;
        }
        List<Outbox.Event> events =
            config.state() == DestinationRepository.State.ACTIVE
                ? outbox.waiting(id, singly-- > 0 ? 1 : sender.maxEvents())
                : List.of();
        if (events.isEmpty() && !DeliveryPolicy.isDueWithoutEvents(destination, clock::nowUs)) {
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
        List<DeliveryPolicy.Step> steps =
            DeliveryPolicy.after(
                destination, events.size(), outcome, settings.retryUs(), clock::nowUs);
        for (DeliveryPolicy.Step step : steps) {
          take(step, destination, events, outcome);
        }
        if (steps.get(0) instanceof DeliveryPolicy.SendSingly) {
          singly = events.size();
        } else if (!(steps.get(0) instanceof DeliveryPolicy.Settle)) {
          return;
        }
      }
    } catch (RuntimeException e) {
      putOff(id, e);
    }
  }

  /**
   * A database outage is not the destination's fault, so it is rethrown and the lease simply runs
   * out.
   */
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
   * Drops the events that the subscriber may no longer read, and returns the rest. If the
   * subscriber's credential is revoked, it switches the subscription off and returns null.
   */
  private @Nullable List<Outbox.Event> allowed(
      DestinationRepository.Destination destination, List<Outbox.Event> events) {
    if (destination.config().kind() == DestinationRepository.Kind.ROUTE) {
      return events;
    }
    Caller owner = store.owner(destination.config()).orElse(null);
    if (owner == null) {
      subscriptions.setState(
          destination, DestinationRepository.State.OFF, "its owner's credential has been revoked");
      return null;
    }
    List<Outbox.Event> allowed = store.readable(owner, events);
    if (allowed.size() < events.size()) {
      destinations.answered(
          destination.config().id(),
          events.stream().filter(event -> !allowed.contains(event)).toList(),
          Outbox.State.DROPPED,
          "it lies outside its owner's scopes");
    }
    return allowed;
  }

  private void take(
      DeliveryPolicy.Step step,
      DestinationRepository.Destination destination,
      List<Outbox.Event> events,
      DeliveryOutcome outcome) {
    DestinationRepository.Config config = destination.config();
    if (step instanceof DeliveryPolicy.Settle settle) {
      destinations.answered(config.id(), events, settle.state(), outcome.reason());
      // An EHR route audits for itself, because it does not send every event.
      if (settle.state() == Outbox.State.DONE
          && config.kind() != DestinationRepository.Kind.ROUTE) {
        events.forEach(event -> audit(config, event));
      }
    } else if (step instanceof DeliveryPolicy.Retry retry) {
      destinations.failed(config.id(), outcome.reason(), retry.pauseUs());
      if (destination.failingUs() == 0) {
        LOG.warn("Deliveries for {} are failing: {}", config.id(), outcome.reason());
      }
    } else if (step instanceof DeliveryPolicy.ChangeState change) {
      subscriptions.setState(destination, change.state(), change.error());
    }
  }

  private void audit(DestinationRepository.Config config, Outbox.Event event) {
    auditCounter.add(
        Caller.restore(config.owner()),
        AuditAction.DELIVERY,
        notifications.patient(event),
        config.id(),
        1);
  }

  private Sender sender(DestinationRepository.Destination destination) {
    if (destination.config().kind() == DestinationRepository.Kind.ROUTE) {
      return routes.sender(destination.config().id());
    }
    SubscriptionSpec spec = subscriptions.spec(destination);
    URI endpoint = spec.endpoint();
    return endpoint == null
        ? sockets.sender(spec)
        : new RestHookSender(spec, endpoint, notifications, settings);
  }
}
