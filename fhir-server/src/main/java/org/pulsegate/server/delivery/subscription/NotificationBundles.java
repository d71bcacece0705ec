package org.pulsegate.server.delivery.subscription;

import static java.nio.charset.StandardCharsets.UTF_8;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.ingest.Ids;
import org.pulsegate.adapters.recording.TextFiles;
import org.pulsegate.computation.signal.Sha256;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.db.DatabaseClock;
import org.pulsegate.persistence.delivery.DestinationRepository;
import org.pulsegate.persistence.delivery.Outbox;
import org.pulsegate.server.audit.AuditRecorder;
import org.pulsegate.server.fhir.format.Fhir;
import org.pulsegate.server.fhir.format.Json;
import org.pulsegate.server.fhir.search.SearchRequest;
import org.pulsegate.server.identity.Caller;
import org.pulsegate.server.store.ResourceReader;
import org.pulsegate.server.support.RequestException;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** The Backport's status and notification Bundles, for deliveries and for the operations. */
@ApplicationScoped
@Transactional
public class NotificationBundles {
  private static final int MOST_FETCHED = 1000;
  private static final long TOKEN_US = 60 * Span.SECOND_US;

  @Inject private DestinationRepository destinations;
  @Inject private Outbox outbox;
  @Inject private SubscriptionService subscriptions;
  @Inject private ResourceReader reader;
  @Inject private DatabaseClock clock;

  /**
   * Returns the status Parameters of the given subscriptions that are in one of the states. An
   * empty list of states matches all.
   */
  public List<String> statuses(List<String> ids, List<String> states) {
    return destinations.all().stream()
        .filter(
            destination ->
                destination.config().kind() != DestinationRepository.Kind.ROUTE
                    && (states.isEmpty() || states.contains(destination.config().state().id())))
        .map(destination -> destination.config().id())
        .filter(id -> ids.contains(id.split("/", 2)[1]))
        .flatMap(id -> destinations.numberEvents(id, null).stream())
        .map(
            destination -> {
              ObjectNode status =
                  status(destination, "query-status", destination.lastNumber(), List.of(), "");
              Stream.concat(
                      Stream.of(destination.error()).filter(error -> !error.isEmpty()),
                      outbox.parked(destination.config().id(), 100).stream()
                          .map(
                              event -> "event " + event.number() + " is parked: " + event.reason()))
                  .forEach(
                      error ->
                          parameter(status, "parameter", "error")
                              .putObject("valueCodeableConcept")
                              .put("text", error));
              return Json.write(status);
            })
        .toList();
  }

  /** Returns a Bundle of the events in a range of numbers, whether delivered or not. */
  public String events(
      String id,
      long first,
      long last,
      @Nullable String content,
      UnaryOperator<List<Outbox.Event>> readable) {
    DestinationRepository.Destination destination = counted(id);
    SubscriptionSpec.require(
        content == null || content.matches(SubscriptionSpec.CONTENTS),
        "content must be empty, id-only or full-resource");
    String usual =
        destination.config().state() == DestinationRepository.State.OFF
            ? ""
            : subscriptions.spec(destination).content();
    String given = content != null ? content : usual.isEmpty() ? "full-resource" : usual;
    List<Outbox.Event> events =
        readable.apply(outbox.numbered(destination.config().id(), first, last, MOST_FETCHED));
    return bundle(
        destination,
        "query-event",
        given.equals("full-resource") ? fitting(events) : events,
        given);
  }

  /** Returns as many events as fit on a page, and always the first. */
  private List<Outbox.Event> fitting(List<Outbox.Event> events) {
    long bytes = 0;
    for (int i = 0; i < events.size(); i++) {
      bytes += resource(events.get(i)).getBytes(UTF_8).length;
      if (bytes > SearchRequest.MOST_BYTES && i > 0) {
        return events.subList(0, i);
      }
    }
    return events;
  }

  /** Returns Parameters with a token that can bind a WebSocket once. */
  public String bindingToken(String id, String base, Caller caller) {
    DestinationRepository.Config config = counted(id).config();
    if (!config.owner().equals(caller.stored())) {
      throw RequestException.forbidden(
          "only its owner, with the scopes that it was made with, can bind " + config.id());
    }
    SubscriptionSpec.require(
        config.kind() == DestinationRepository.Kind.WEBSOCKET
            && config.state() == DestinationRepository.State.ACTIVE,
        config.id() + " is not an active subscription by websocket");
    String token = UUID.randomUUID().toString();
    long untilUs = clock.nowUs() + TOKEN_US;
    destinations.setToken(config.id(), Sha256.hex(token), untilUs);
    ObjectNode answer = Json.resource("Parameters");
    parameter(answer, "parameter", "token").put("valueString", token);
    parameter(answer, "parameter", "expiration").put("valueDateTime", Fhir.text(untilUs));
    parameter(answer, "parameter", "subscription").put("valueString", base + "/" + config.id());
    parameter(answer, "parameter", "websocket-url").put("valueUrl", WebSocketSessions.url(base));
    return Json.write(answer);
  }

  /** Returns the id of the patient whom an event is about, or an empty string. */
  public String patient(Outbox.Event event) {
    return reader.find(event.type(), event.resourceId(), event.version()).stream()
        .flatMap(stored -> AuditRecorder.patients(event.type(), stored).stream())
        .findFirst()
        .orElse("");
  }

  /** The version that the event is about, whatever has become of the resource since. */
  String resource(Outbox.Event event) {
    return ResourceReader.json(
        event.type(), reader.find(event.type(), event.resourceId(), event.version()).orElseThrow());
  }

  String bundle(
      DestinationRepository.Destination destination,
      String type,
      List<Outbox.Event> events,
      String content) {
    String base = destination.config().base();
    ObjectNode bundle = Json.resource("Bundle").put("id", UUID.randomUUID().toString());
    bundle
        .putObject("meta")
        .putArray("profile")
        .add(SubscriptionSpec.BACKPORT + "subscription-notification-r4");
    bundle.put("type", "history").put("timestamp", Fhir.text(Span.micros(Instant.now())));
    // A subscriber detects gaps by this count, so in a notification it stops at the last event
    // that is included.
    long count =
        type.equals("event-notification")
            ? events.get(events.size() - 1).number()
            : destination.lastNumber();
    entry(
        bundle,
        "urn:uuid:" + UUID.randomUUID(),
        status(destination, type, count, events, content),
        "GET",
        base + "/" + destination.config().id() + "/$status");
    for (Outbox.Event event : content.equals("empty") ? List.<Outbox.Event>of() : events) {
      entry(
              bundle,
              base + "/" + event.reference(),
              content.equals("id-only") ? null : Json.raw(resource(event)),
              "PUT",
              event.reference())
          .put("etag", "W/\"" + event.version() + '"');
    }
    return Json.write(bundle);
  }

  private DestinationRepository.Destination counted(String id) {
    return Optional.of(id)
        .filter(Ids::isFhirId)
        .flatMap(given -> destinations.numberEvents(SubscriptionService.TYPE + "/" + given, null))
        .orElseThrow(
            () ->
                RequestException.notFound(SubscriptionService.TYPE + "/" + TextFiles.excerpt(id)));
  }

  private ObjectNode status(
      DestinationRepository.Destination destination,
      String type,
      long count,
      List<Outbox.Event> events,
      String content) {
    DestinationRepository.Config config = destination.config();
    ObjectNode status = Json.resource("Parameters");
    status
        .putObject("meta")
        .putArray("profile")
        .add(SubscriptionSpec.BACKPORT + "subscription-status-r4");
    parameter(status, "parameter", "subscription")
        .putObject("valueReference")
        .put("reference", config.base() + "/" + config.id());
    Optional.of(destination)
        .filter(one -> config.state() != DestinationRepository.State.OFF)
        .map(one -> subscriptions.spec(one).topic())
        .ifPresent(
            topic -> parameter(status, "parameter", "topic").put("valueCanonical", topic.url()));
    parameter(status, "parameter", "status").put("valueCode", config.state().id());
    parameter(status, "parameter", "type").put("valueCode", type);
    parameter(status, "parameter", "events-since-subscription-start")
        .put("valueString", Long.toString(count));
    for (Outbox.Event event : events) {
      ObjectNode parts = parameter(status, "parameter", "notification-event");
      parameter(parts, "part", "event-number").put("valueString", Long.toString(event.number()));
      parameter(parts, "part", "timestamp").put("valueInstant", Fhir.text(event.createdUs()));
      if (!content.equals("empty")) {
        parameter(parts, "part", "focus")
            .putObject("valueReference")
            .put("reference", config.base() + "/" + event.reference());
      }
    }
    return status;
  }

  private static ObjectNode parameter(ObjectNode holder, String list, String name) {
    return holder.withArrayProperty(list).addObject().put("name", name);
  }

  /** Adds an entry, and returns the entry's response element. */
  private static ObjectNode entry(
      ObjectNode bundle, String fullUrl, @Nullable JsonNode resource, String method, String url) {
    ObjectNode entry = bundle.withArrayProperty("entry").addObject().put("fullUrl", fullUrl);
    if (resource != null) {
      entry.set("resource", resource);
    }
    entry.putObject("request").put("method", method).put("url", url);
    return entry.putObject("response").put("status", "200");
  }
}
