package org.pulsegate.server.routes;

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
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.persistence.Forwarded;
import org.pulsegate.persistence.Outbox;
import org.pulsegate.persistence.Outlets;
import org.pulsegate.server.Environment;
import org.pulsegate.server.Refusal;
import org.pulsegate.server.access.Caller;
import org.pulsegate.server.audit.Deed;
import org.pulsegate.server.audit.Tally;
import org.pulsegate.server.delivery.Outcome;
import org.pulsegate.server.delivery.Sender;
import org.pulsegate.server.store.Announcer;

/** The site's routes, as outlets. */
@ApplicationScoped
public class Routes {
  /** Takes parcels to the other system, all or none. */
  interface Carrier {
    int most();

    Outcome carry(List<Parcel> parcels) throws IOException, InterruptedException;

    default void close() {}
  }

  @Inject private Outlets outlets;
  @Inject private Announcer announcer;
  @Inject private Packer packer;
  @Inject private Tally tally;
  @Inject private Forwarded forwarded;

  private final Map<String, Route> routes =
      Route.all(Environment.siteSettings()).stream()
          .collect(Collectors.toMap(Route::outlet, route -> route));
  private final Map<String, SignIn> signIns = new ConcurrentHashMap<>();

  /**
   * A route that has left the settings is switched off. Its events are kept, should it come back.
   */
  @Transactional
  public void register() {
    outlets.all().stream()
        .filter(
            outlet ->
                outlet.order().kind() == Outlets.Kind.ROUTE
                    && !routes.containsKey(outlet.order().id()))
        .forEach(outlet -> outlets.setState(outlet, Outlets.State.OFF, ""));
    for (Route route : new TreeMap<>(routes).values()) {
      try {
        route.criteria().forEach(criteria -> announcer.filters(Caller.SITE, criteria, ""));
      } catch (Refusal e) {
        throw new BadInputException(
            "the filter of route." + route.name() + ": " + e.getMessage(), e);
      }
      outlets.put(
          new Outlets.Order(
              route.outlet(),
              "",
              Outlets.Kind.ROUTE,
              Outlets.State.ACTIVE,
              route.criteria(),
              "",
              List.of(),
              0,
              Long.MAX_VALUE));
    }
  }

  public Sender sender(String id) {
    Route route = Objects.requireNonNull(routes.get(id), "this node's settings lack the route");
    Carrier carrier =
        route.isHl7()
            ? new Hl7Carrier(route)
            : new FhirCarrier(route, signIns.computeIfAbsent(id, key -> new SignIn(route)));
    return new Sender() {
      @Override
      public int most() {
        return carrier.most();
      }

      @Override
      public Outcome send(Outlets.Outlet outlet, List<Outbox.Event> events)
          throws InterruptedException {
        try {
          return carry(route, carrier, packer.pack(route, events));
        } catch (BadInputException e) {
          return Outcome.refused(String.valueOf(e.getMessage()));
        }
      }

      @Override
      public void close() {
        carrier.close();
      }
    };
  }

  private Outcome carry(Route route, Carrier carrier, List<Parcel> parcels)
      throws InterruptedException {
    Outcome outcome;
    try {
      outcome = parcels.isEmpty() ? Outcome.DELIVERED : carrier.carry(parcels);
    } catch (IOException e) {
      outcome = Outcome.failed(e);
    }
    if (outcome.kind() == Outcome.Kind.DELIVERED) {
      forwarded.confirm(
          route.outlet(),
          parcels.stream()
              .collect(Collectors.toMap(parcel -> parcel.name().getValue(), Parcel::version)));
      parcels.forEach(
          parcel ->
              tally.add(
                  Caller.SITE,
                  Deed.DELIVERY,
                  parcel.result().getSubject().getReferenceElement().getIdPart(),
                  route.outlet(),
                  1));
    } else if (!outcome.inDoubt()) {
      forwarded.forget(
          route.outlet(),
          parcels.stream().filter(Parcel::fresh).map(parcel -> parcel.name().getValue()).toList());
    }
    return outcome;
  }
}
