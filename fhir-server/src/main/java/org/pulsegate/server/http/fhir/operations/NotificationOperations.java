package org.pulsegate.server.http.fhir.operations;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.Reference;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.ingest.Ids;
import org.pulsegate.adapters.recording.TextFiles;
import org.pulsegate.computation.signal.DeviceCode;
import org.pulsegate.persistence.delivery.Outbox;
import org.pulsegate.persistence.search.SearchQuery;
import org.pulsegate.persistence.search.StoredResource;
import org.pulsegate.server.alerts.AlertAcknowledger;
import org.pulsegate.server.audit.AuditEventMapper;
import org.pulsegate.server.delivery.subscription.NotificationBundles;
import org.pulsegate.server.fhir.search.ResourceType;
import org.pulsegate.server.fhir.search.SearchRequest;
import org.pulsegate.server.http.fhir.read.ReadInteraction;
import org.pulsegate.server.http.fhir.request.BundleBuilder;
import org.pulsegate.server.http.fhir.request.FhirRequest;
import org.pulsegate.server.http.fhir.request.FhirResponse;
import org.pulsegate.server.security.AuthorizedStore;
import org.pulsegate.server.support.RequestException;

/** The operations on subscriptions and on alerts. */
@ApplicationScoped
public class NotificationOperations {
  @Inject private NotificationBundles notifications;
  @Inject private AlertAcknowledger alerts;
  @Inject private ReadInteraction reads;
  @Inject private AuthorizedStore store;

  /** Answers {@code $status} for one subscription, or for several if the id is null. */
  public FhirResponse status(@Nullable String id, FhirRequest request) {
    request.allowOnly("id", "status");
    Function<String, List<String>> listed =
        name -> request.all(name).stream().flatMap(list -> Stream.of(list.split(",", -1))).toList();
    List<String> named = id == null ? listed.apply("id") : List.of(id);
    List<String> found =
        notifications.statuses(
            store
                .search(
                    request.caller(),
                    ResourceType.SUBSCRIPTION,
                    'r',
                    SearchQuery.first(
                        SearchRequest.MOST_COUNT,
                        named.isEmpty() ? List.of() : List.of(new SearchQuery.Ids(named))))
                .results()
                .stream()
                .map(StoredResource::id)
                .toList(),
            id == null ? listed.apply("status") : List.of());
    if (id != null && found.isEmpty()) {
      throw RequestException.notFound("Subscription/" + TextFiles.excerpt(id));
    }
    BundleBuilder bundle =
        new BundleBuilder(request, "searchset")
            .total(found.size())
            .links(request.parameters(), null);
    found.forEach(json -> bundle.made(json, "match"));
    return bundle.answer();
  }

  public FhirResponse events(String id, FhirRequest request) {
    request.allowOnly("eventsSinceNumber", "eventsUntilNumber", "content");
    if (Stream.of("eventsSinceNumber", "eventsUntilNumber")
        .flatMap(name -> request.one(name).stream())
        .anyMatch(text -> !text.matches("\\d{1,18}"))) {
      throw RequestException.invalid(
          "eventsSinceNumber and eventsUntilNumber must be whole numbers");
    }
    reads.stored(ResourceType.SUBSCRIPTION, id, null, request);
    return FhirResponse.ok(
        notifications.events(
            id,
            request.one("eventsSinceNumber").map(Long::valueOf).orElse(0L),
            request.one("eventsUntilNumber").map(Long::valueOf).orElse(Long.MAX_VALUE),
            request.one("content").orElse(null),
            events -> {
              List<Outbox.Event> readable = store.readable(request.caller(), events);
              readable.stream()
                  .map(notifications::patient)
                  .filter(patient -> !patient.isEmpty())
                  .forEach(request.patientsSeen()::add);
              return readable;
            }));
  }

  public FhirResponse bindingToken(String id, FhirRequest request) {
    request.allowOnly();
    reads.stored(ResourceType.SUBSCRIPTION, id, null, request);
    return FhirResponse.ok(notifications.bindingToken(id, request.base(), request.caller()));
  }

  public FhirResponse acknowledge(String id, FhirRequest request) {
    request.allowOnly("by", "end");
    if (!request.method().equals("POST")
        || !request.one("end").orElse("true").matches("true|false")
        || !Ids.isFhirId(id)) {
      throw RequestException.invalid(
          "$acknowledge must be posted to an alert, and its end is true or false");
    }
    store.checkWrite(request.caller(), ResourceType.OBSERVATION, 'u', id);
    String name = request.caller().name();
    alerts.acknowledge(
        id,
        new Reference()
            .setIdentifier(new Identifier().setSystem(AuditEventMapper.CALLER).setValue(name))
            .setDisplay(
                request
                    .one("by")
                    .map(DeviceCode::plain)
                    .filter(text -> !text.isEmpty())
                    .orElse(name)),
        request.all("end").contains("true"));
    StoredResource alert =
        store
            .find(request.caller(), ResourceType.OBSERVATION, 'u', id, null)
            .orElseThrow(() -> RequestException.notFound(id));
    String json = request.show(ResourceType.OBSERVATION.type(), alert);
    return FhirResponse.about(
        200,
        request.caller().may(ResourceType.OBSERVATION, 'r')
                && !store
                    .within(request.caller(), ResourceType.OBSERVATION, 'r', List.of(alert))
                    .isEmpty()
            ? json
            : null,
        alert);
  }
}
