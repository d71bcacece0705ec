package org.pulsegate.server.delivery.ehr;

import jakarta.annotation.PostConstruct;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.persistence.delivery.DestinationRepository;
import org.pulsegate.persistence.delivery.ForwardedResultRepository;
import org.pulsegate.persistence.delivery.Outbox;
import org.pulsegate.server.audit.AuditAction;
import org.pulsegate.server.audit.AuditCounter;
import org.pulsegate.server.delivery.outbox.DeliveryOutcome;
import org.pulsegate.server.delivery.outbox.Sender;
import org.pulsegate.server.delivery.outbox.SubscriptionMatcher;
import org.pulsegate.server.identity.Caller;
import org.pulsegate.server.support.RequestException;

/** Registers the site's EHR routes as destinations, and gives each its sender. */
@ApplicationScoped
public class EhrRoutes {
  /** Takes results to the other system, all of them or none. */
  interface Transport {
    int maxEvents();

    DeliveryOutcome carry(List<OutboundResult> results) throws IOException, InterruptedException;

    default void close() {}
  }

  @Inject private Settings site;
  @Inject private DestinationRepository destinations;
  @Inject private SubscriptionMatcher matcher;
  @Inject private OutboundPlanner planner;
  @Inject private AuditCounter auditCounter;
  @Inject private ForwardedResultRepository forwarded;

  private Map<String, EhrRoute> routes;
  private final Map<String, RouteAuthenticator> authenticators = new ConcurrentHashMap<>();

  @PostConstruct
  void configure() {
    routes =
        EhrRoute.all(site).stream()
            .collect(Collectors.toMap(EhrRoute::destinationId, route -> route));
  }

  /**
   * Stores each route as a destination. One that is no longer in the settings is switched off, and
   * its events are kept in case it comes back.
   */
  @Transactional
  public void register() {
    destinations.all().stream()
        .filter(
            destination ->
                destination.config().kind() == DestinationRepository.Kind.ROUTE
                    && !routes.containsKey(destination.config().id()))
        .forEach(
            destination -> destinations.setState(destination, DestinationRepository.State.OFF, ""));
    for (EhrRoute route : new TreeMap<>(routes).values()) {
      try {
        route.criteria().forEach(criteria -> matcher.filters(Caller.SITE, criteria, ""));
      } catch (RequestException e) {
        throw new BadInputException(
            "the filter of route." + route.name() + ": " + e.getMessage(), e);
      }
      destinations.put(
          new DestinationRepository.Config(
              route.destinationId(),
              "",
              DestinationRepository.Kind.ROUTE,
              DestinationRepository.State.ACTIVE,
              route.criteria(),
              "",
              List.of(),
              0,
              Long.MAX_VALUE));
    }
  }

  public Sender sender(String id) {
    EhrRoute route = Objects.requireNonNull(routes.get(id), "this node's settings lack the route");
    Transport transport =
        route.isHl7()
            ? new Hl7RouteSender(route)
            : new FhirRouteSender(
                route, authenticators.computeIfAbsent(id, key -> new RouteAuthenticator(route)));
    return new Sender() {
      @Override
      public int maxEvents() {
        return transport.maxEvents();
      }

      @Override
      public DeliveryOutcome send(
          DestinationRepository.Destination destination, List<Outbox.Event> events)
          throws InterruptedException {
        try {
          return carry(route, transport, planner.plan(route, events));
        } catch (BadInputException e) {
          return DeliveryOutcome.refused(String.valueOf(e.getMessage()));
        }
      }

      @Override
      public void close() {
        transport.close();
      }
    };
  }

  private DeliveryOutcome carry(EhrRoute route, Transport transport, List<OutboundResult> results)
      throws InterruptedException {
    DeliveryOutcome outcome;
    try {
      outcome = results.isEmpty() ? DeliveryOutcome.DELIVERED : transport.carry(results);
    } catch (IOException e) {
      outcome = DeliveryOutcome.failed(e);
    }
    if (outcome.kind() == DeliveryOutcome.Kind.DELIVERED) {
      forwarded.confirm(
          route.destinationId(),
          results.stream()
              .collect(
                  Collectors.toMap(
                      outbound -> outbound.name().getValue(), OutboundResult::version)));
      results.forEach(
          outbound ->
              auditCounter.add(
                  Caller.SITE,
                  AuditAction.DELIVERY,
                  outbound.result().getSubject().getReferenceElement().getIdPart(),
                  route.destinationId(),
                  1));
    } else if (!outcome.inDoubt()) {
      forwarded.forget(
          route.destinationId(),
          results.stream()
              .filter(OutboundResult::fresh)
              .map(outbound -> outbound.name().getValue())
              .toList());
    }
    return outcome;
  }
}
