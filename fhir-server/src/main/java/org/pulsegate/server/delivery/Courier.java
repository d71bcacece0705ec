package org.pulsegate.server.delivery;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.net.URI;
import java.util.List;
import java.util.UUID;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.Outbox;
import org.pulsegate.persistence.Outlets;
import org.pulsegate.persistence.Schema;
import org.pulsegate.persistence.WorkQueue;
import org.pulsegate.server.Environment;
import org.pulsegate.server.access.Caller;
import org.pulsegate.server.access.Gate;
import org.pulsegate.server.audit.Deed;
import org.pulsegate.server.audit.Tally;
import org.pulsegate.server.resources.Fhir;
import org.pulsegate.server.routes.Routes;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Works off one outlet's events, in order, until none is left or an attempt fails. */
@ApplicationScoped
class Courier {
  private static final Logger LOG = LoggerFactory.getLogger(Courier.class);
  private static final long SHORTEST_PAUSE_US = Span.SECOND_US / 4;

  /** With the poll that follows, retries are then at most 30 s apart. */
  private static final long LONGEST_PAUSE_US = 29 * Span.SECOND_US;

  @Inject private Outlets outlets;
  @Inject private Outbox outbox;
  @Inject private Subscriptions subscriptions;
  @Inject private Notifications notifications;
  @Inject private Sockets sockets;
  @Inject private Routes routes;
  @Inject private Gate gate;
  @Inject private Tally tally;
  @Inject private WorkQueue clock;

  private final DeliverySettings settings = new DeliverySettings(Environment.siteSettings());

  /** The node holds the outlet's lease. */
  void work(String id, UUID node, BooleanSupplier stopping) throws InterruptedException {
    Outlets.Outlet outlet = outlets.count(id, node).orElse(null);
    if (outlet == null) {
      return;
    }
    long revision = outlet.revision();
    try (Sender sender = sender(outlet)) {
      // After several events were refused together, each is sent alone to find the one at fault.
      for (int alone = 0;
          outlet != null && outlet.revision() == revision && !stopping.getAsBoolean();
          outlet = outlets.count(id, node).orElse(null)) {
        Outlets.Order order = outlet.order();
        if (order.endUs() != Long.MAX_VALUE && order.endUs() < clock.nowUs()) {
          subscriptions.setState(outlet, Outlets.State.OFF, "");
          return;
        }
        boolean greeting = order.state() == Outlets.State.REQUESTED;
        List<Outbox.Event> events =
            order.state() == Outlets.State.ACTIVE
                ? outbox.waiting(id, alone-- > 0 ? 1 : sender.most())
                : List.of();
        if (events.isEmpty()
            && !greeting
            && (order.state() != Outlets.State.ACTIVE
                || order.heartbeatUs() == 0
                || outlet.sentUs() + order.heartbeatUs() > clock.nowUs())) {
          return;
        }
        List<Outbox.Event> allowed = allowed(outlet, events);
        if (allowed == null) {
          return;
        }
        if (allowed.size() < events.size()) {
          continue;
        }
        Outcome outcome = sender.send(outlet, events);
        if (outcome.kind() == Outcome.Kind.REFUSED && events.size() > 1) {
          alone = events.size();
        } else if (!record(outlet, events, outcome)) {
          return;
        }
      }
    } catch (RuntimeException e) {
      putOff(id, e);
    }
  }

  /** An outage of the database is not the outlet's fault, and its lease runs out by itself. */
  private void putOff(String id, RuntimeException failure) {
    if (Schema.isOutage(failure)) {
      throw failure;
    }
    LOG.error("A delivery for {} failed; it will be tried again", id, failure);
    outlets.failed(id, "it could not be prepared; the server's log says why", LONGEST_PAUSE_US / 4);
  }

  /**
   * Drops the events that the subscriber may no longer read, and gives the rest. Null once they may
   * read nothing.
   */
  private @Nullable List<Outbox.Event> allowed(Outlets.Outlet outlet, List<Outbox.Event> events) {
    if (outlet.order().kind() == Outlets.Kind.ROUTE) {
      return events;
    }
    Caller owner = gate.owner(outlet.order()).orElse(null);
    if (owner == null) {
      subscriptions.setState(outlet, Outlets.State.OFF, "its owner's credential has been revoked");
      return null;
    }
    List<Outbox.Event> allowed = gate.readable(owner, events);
    if (allowed.size() < events.size()) {
      outlets.answered(
          outlet.order().id(),
          events.stream().filter(event -> !allowed.contains(event)).toList(),
          Outbox.State.DROPPED,
          "it lies outside its owner's scopes");
    }
    return allowed;
  }

  /** Tells whether to go on. */
  private boolean record(Outlets.Outlet outlet, List<Outbox.Event> events, Outcome outcome) {
    Outlets.Order order = outlet.order();
    boolean delivered = outcome.kind() == Outcome.Kind.DELIVERED;
    boolean answered = delivered || (outcome.kind() == Outcome.Kind.REFUSED && !events.isEmpty());
    if (answered) {
      outlets.answered(
          order.id(),
          events,
          delivered ? Outbox.State.DONE : Outbox.State.PARKED,
          outcome.reason());
    }
    for (Outbox.Event event :
        delivered && order.kind() != Outlets.Kind.ROUTE ? events : List.<Outbox.Event>of()) {
      tally.add(
          Caller.restore(order.owner()),
          Deed.DELIVERY,
          notifications.patient(event),
          order.id(),
          1);
    }
    if (order.state() == Outlets.State.REQUESTED) {
      subscriptions.setState(
          outlet,
          delivered ? Outlets.State.ACTIVE : Outlets.State.ERROR,
          delivered ? "" : "the handshake failed: " + outcome.reason());
    } else if (!answered) {
      long failingUs = outlet.failingUs() == 0 ? 0 : clock.nowUs() - outlet.failingUs();
      long askedUs = outcome.pauseS() * Span.SECOND_US;
      long pauseUs =
          Math.min(LONGEST_PAUSE_US, Math.max(SHORTEST_PAUSE_US, Math.max(askedUs, failingUs / 2)));
      outlets.failed(
          order.id(),
          outcome.reason(),
          order.kind() == Outlets.Kind.ROUTE ? Math.max(pauseUs, askedUs) : pauseUs);
      if (outlet.failingUs() == 0) {
        LOG.warn("Deliveries for {} are failing: {}", order.id(), outcome.reason());
      }
      if (order.kind() == Outlets.Kind.REST_HOOK && failingUs > settings.retryUs()) {
        subscriptions.setState(
            outlet,
            Outlets.State.ERROR,
            "deliveries have failed since "
                + Fhir.text(outlet.failingUs())
                + ": "
                + outcome.reason());
      }
    }
    return answered;
  }

  private Sender sender(Outlets.Outlet outlet) {
    if (outlet.order().kind() == Outlets.Kind.ROUTE) {
      return routes.sender(outlet.order().id());
    }
    Terms terms = subscriptions.terms(outlet);
    URI endpoint = terms.endpoint();
    return endpoint == null
        ? sockets.sender(terms)
        : new HookSender(terms, endpoint, notifications, settings);
  }
}
