package org.pulsegate.server.delivery.subscription;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.net.URI;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.hl7.fhir.r4.model.Subscription;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.delivery.DestinationRepository;
import org.pulsegate.persistence.fhir.ResourceRepository;
import org.pulsegate.server.config.DeliverySettings;
import org.pulsegate.server.delivery.outbox.SubscriptionMatcher;
import org.pulsegate.server.delivery.outbox.SubscriptionTopic;
import org.pulsegate.server.fhir.search.ResourceType;
import org.pulsegate.server.identity.Caller;
import org.pulsegate.server.store.ResourceReader;
import org.pulsegate.server.store.ResourceWriter;
import org.pulsegate.server.support.RequestException;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** Keeps each Subscription and its destination in step. */
@ApplicationScoped
@Transactional
public class SubscriptionService {
  static final String TYPE = ResourceType.SUBSCRIPTION.type();

  /** Subscriptions are limited because each can hold a thread and a connection. */
  private static final int MOST_SUBSCRIPTIONS = 1000;

  private static final String HIDDEN = "********";
  private static final Pattern HEADER = Pattern.compile("([\\w!#$%&'*+.^`|~-]+): *([ -~]*)");
  private static final Set<String> RESERVED_HEADERS =
      Set.of(
          "connection",
          "content-length",
          "content-type",
          "expect",
          "host",
          "transfer-encoding",
          "upgrade");

  @Inject private DestinationRepository destinations;
  @Inject private ResourceRepository resources;
  @Inject private ResourceReader reader;
  @Inject private ResourceWriter writer;
  @Inject private SubscriptionMatcher matcher;

  @Inject private DeliverySettings settings;

  /**
   * Puts a client's Subscription in force, and edits its body for storage: the server sets the
   * status and hides the headers' values.
   */
  public void admit(ObjectNode body, Subscription given, String id, String base, Caller caller) {
    SubscriptionSpec.require(
        given.getStatus() != Subscription.SubscriptionStatus.ERROR,
        "the status must be requested, or off; only the server sets error");
    Optional<DestinationRepository.Destination> old = destinations.find(TYPE + "/" + id);
    SubscriptionSpec.require(
        old.isPresent() || destinations.all().size() < MOST_SUBSCRIPTIONS,
        "there may be at most " + MOST_SUBSCRIPTIONS + " subscriptions");
    List<String> headers =
        headers(
            given,
            old.filter(
                    destination ->
                        Objects.equals(
                            read(destination).getChannel().getEndpoint(),
                            given.getChannel().getEndpoint()))
                .map(destination -> destination.config().headers())
                .orElse(List.of()));
    SubscriptionSpec spec =
        given.getStatus() == Subscription.SubscriptionStatus.OFF
            ? null
            : SubscriptionSpec.of(given);
    URI endpoint = spec == null ? null : spec.endpoint();
    SubscriptionSpec.require(
        endpoint == null || settings.allows(endpoint),
        "the endpoint's host is not in the setting subscriptions.allowed-hosts");
    // An administrator who mends another's subscription does not lend it their own rights.
    Caller owner =
        old.map(destination -> Caller.restore(destination.config().owner()))
            .filter(first -> !first.name().equals(caller.name()))
            .orElse(caller);
    SubscriptionTopic topic = spec == null ? null : spec.topic();
    List<String> criteria =
        spec == null
            ? List.of()
            : topic != null
                ? topic.criteria(SubscriptionSpec.filters(given))
                : List.of(given.getCriteria());
    for (String search : criteria) {
      SubscriptionSpec.require(
          !search.matches("(?s)(Provenance|Subscription|AuditEvent).*|.*[\\r\\n].*"),
          "the criteria must be one line, and of neither Provenance, AuditEvent nor Subscription");
      try {
        matcher.filters(owner, search, base);
      } catch (RequestException e) {
        throw e.in("criteria");
      }
    }
    DestinationRepository.State state =
        spec == null
            ? DestinationRepository.State.OFF
            : topic != null && endpoint != null
                ? DestinationRepository.State.REQUESTED
                : DestinationRepository.State.ACTIVE;
    destinations.put(
        new DestinationRepository.Config(
            TYPE + "/" + id,
            owner.stored(),
            endpoint == null
                ? DestinationRepository.Kind.WEBSOCKET
                : DestinationRepository.Kind.REST_HOOK,
            state,
            criteria,
            base,
            headers,
            spec == null ? 0 : spec.heartbeatS() * Span.SECOND_US,
            given.getEnd() == null ? Long.MAX_VALUE : Span.micros(given.getEnd().toInstant())));
    body.put("status", state.id()).remove("error");
    if (!headers.isEmpty()) {
      ArrayNode shown = body.withObjectProperty("channel").putArray("header");
      headers.forEach(header -> shown.add(header.split(":", 2)[0] + ": " + HIDDEN));
    }
    matcher.afterCommit();
  }

  public void remove(String id) {
    destinations.remove(TYPE + "/" + id);
  }

  public SubscriptionSpec spec(DestinationRepository.Destination destination) {
    return SubscriptionSpec.of(read(destination));
  }

  /** Does nothing if the client has changed the Subscription meanwhile. */
  public void setState(
      DestinationRepository.Destination destination,
      DestinationRepository.State state,
      String error) {
    resources.lockAll(List.of(destination.config().id()));
    if (destinations.setState(destination, state, error)) {
      writer.put(
          read(destination)
              .setStatus(Subscription.SubscriptionStatus.fromCode(state.id()))
              .setError(error.isEmpty() ? null : error),
          null);
    }
  }

  /**
   * Puts a Subscription in error. An EHR route has no resource, so only its parked events show the
   * fault.
   */
  public void showUntestable(String id, String reason) {
    destinations
        .find(id)
        .filter(destination -> destination.config().kind() != DestinationRepository.Kind.ROUTE)
        .filter(
            destination ->
                destination.config().state() != DestinationRepository.State.OFF
                    && !destination.error().equals(reason))
        .ifPresent(destination -> setState(destination, DestinationRepository.State.ERROR, reason));
    // This numbers the parked events, so that a person can retry or drop them.
    destinations.numberEvents(id, null);
  }

  private Subscription read(DestinationRepository.Destination destination) {
    return (Subscription)
        reader
            .read(TYPE, destination.config().id().substring(TYPE.length() + 1), null)
            .orElseThrow(() -> RequestException.notFound(destination.config().id()));
  }

  /**
   * A hidden value that the client sends back stands for the stored one, unless the endpoint has
   * changed.
   */
  private static List<String> headers(Subscription given, List<String> kept) {
    return given.getChannel().getHeader().stream()
        .map(
            header -> {
              Matcher parts = HEADER.matcher(Objects.toString(header.getValue(), "").strip());
              SubscriptionSpec.require(
                  parts.matches()
                      && !RESERVED_HEADERS.contains(parts.group(1).toLowerCase(Locale.ROOT)),
                  "a header must be NAME: VALUE on one line of ASCII, and none of "
                      + String.join(", ", new TreeSet<>(RESERVED_HEADERS)));
              return !parts.group(2).equals(HIDDEN)
                  ? parts.group(1) + ":" + parts.group(2)
                  : kept.stream()
                      .filter(one -> one.startsWith(parts.group(1) + ":"))
                      .findFirst()
                      .orElseThrow(
                          () ->
                              new BadInputException(
                                  "give the value of the header "
                                      + parts.group(1)
                                      + " again: none is kept for this endpoint"));
            })
        .toList();
  }
}
