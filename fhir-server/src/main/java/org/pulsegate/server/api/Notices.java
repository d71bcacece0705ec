package org.pulsegate.server.api;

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
import org.pulsegate.persistence.Outbox;
import org.pulsegate.persistence.Search;
import org.pulsegate.persistence.Stored;
import org.pulsegate.server.Refusal;
import org.pulsegate.server.access.Gate;
import org.pulsegate.server.alerts.AlertLog;
import org.pulsegate.server.audit.AuditEvents;
import org.pulsegate.server.delivery.Notifications;
import org.pulsegate.server.search.SearchRequest;
import org.pulsegate.server.search.Served;

/** The operations on subscriptions and on alerts. */
@ApplicationScoped
class Notices {
  @Inject private Notifications notifications;
  @Inject private AlertLog alerts;
  @Inject private Versions versions;
  @Inject private Gate gate;

  /** Of one subscription, or without an id of several. */
  Answer status(@Nullable String id, Call call) {
    call.allowOnly("id", "status");
    Function<String, List<String>> listed =
        name -> call.all(name).stream().flatMap(list -> Stream.of(list.split(",", -1))).toList();
    List<String> named = id == null ? listed.apply("id") : List.of(id);
    List<String> found =
        notifications.statuses(
            gate
                .search(
                    call.caller(),
                    Served.SUBSCRIPTION,
                    'r',
                    Search.first(
                        SearchRequest.MOST_COUNT,
                        named.isEmpty() ? List.of() : List.of(new Search.Ids(named))))
                .results()
                .stream()
                .map(Stored::id)
                .toList(),
            id == null ? listed.apply("status") : List.of());
    if (id != null && found.isEmpty()) {
      throw Refusal.notFound("Subscription/" + TextFiles.excerpt(id));
    }
    Bundles bundle =
        new Bundles(call, "searchset").total(found.size()).links(call.parameters(), null);
    found.forEach(json -> bundle.made(json, "match"));
    return bundle.answer();
  }

  Answer events(String id, Call call) {
    call.allowOnly("eventsSinceNumber", "eventsUntilNumber", "content");
    if (Stream.of("eventsSinceNumber", "eventsUntilNumber")
        .flatMap(name -> call.one(name).stream())
        .anyMatch(text -> !text.matches("\\d{1,18}"))) {
      throw Refusal.invalid("eventsSinceNumber and eventsUntilNumber must be whole numbers");
    }
    versions.stored(Served.SUBSCRIPTION, id, null, call);
    return Answer.ok(
        notifications.events(
            id,
            call.one("eventsSinceNumber").map(Long::valueOf).orElse(0L),
            call.one("eventsUntilNumber").map(Long::valueOf).orElse(Long.MAX_VALUE),
            call.one("content").orElse(null),
            events -> {
              List<Outbox.Event> readable = gate.readable(call.caller(), events);
              readable.stream()
                  .map(notifications::patient)
                  .filter(patient -> !patient.isEmpty())
                  .forEach(call.seen()::add);
              return readable;
            }));
  }

  Answer bindingToken(String id, Call call) {
    call.allowOnly();
    versions.stored(Served.SUBSCRIPTION, id, null, call);
    return Answer.ok(notifications.bindingToken(id, call.base(), call.caller()));
  }

  Answer acknowledge(String id, Call call) {
    call.allowOnly("by", "end");
    if (!call.method().equals("POST")
        || !call.one("end").orElse("true").matches("true|false")
        || !Ids.isFhirId(id)) {
      throw Refusal.invalid(
          "$acknowledge must be posted to an alert, and its end is true or false");
    }
    gate.checkWrite(call.caller(), Served.OBSERVATION, 'u', id);
    String name = call.caller().name();
    alerts.acknowledge(
        id,
        new Reference()
            .setIdentifier(new Identifier().setSystem(AuditEvents.CALLER).setValue(name))
            .setDisplay(
                call.one("by").map(DeviceCode::plain).filter(text -> !text.isEmpty()).orElse(name)),
        call.all("end").contains("true"));
    Stored alert =
        gate.find(call.caller(), Served.OBSERVATION, 'u', id, null)
            .orElseThrow(() -> Refusal.notFound(id));
    String json = call.show(Served.OBSERVATION.type(), alert);
    return Answer.about(
        200,
        call.caller().limits(Served.OBSERVATION, 'r').isPresent()
                && !gate.within(call.caller(), Served.OBSERVATION, 'r', List.of(alert)).isEmpty()
            ? json
            : null,
        alert);
  }
}
