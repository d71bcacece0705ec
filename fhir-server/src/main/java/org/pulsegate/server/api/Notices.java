package org.pulsegate.server.api;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Reference;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.ingest.Ids;
import org.pulsegate.adapters.recording.TextFiles;
import org.pulsegate.computation.signal.DeviceCode;
import org.pulsegate.server.Refusal;
import org.pulsegate.server.alerts.AlertLog;
import org.pulsegate.server.delivery.Notifications;
import org.pulsegate.server.search.Served;

/** The operations on subscriptions and on alerts. */
@ApplicationScoped
class Notices {
  @Inject private Notifications notifications;
  @Inject private AlertLog alerts;
  @Inject private Versions versions;

  /** Of one subscription, or without an id of several. */
  Answer status(@Nullable String id, Call call) {
    call.allowOnly("id", "status");
    Function<String, List<String>> listed =
        name -> call.all(name).stream().flatMap(list -> Stream.of(list.split(",", -1))).toList();
    List<String> found =
        id == null
            ? notifications.statuses(listed.apply("id"), listed.apply("status"))
            : notifications.statuses(List.of(id), List.of());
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
    return Answer.ok(
        notifications.events(
            id,
            call.one("eventsSinceNumber").map(Long::valueOf).orElse(0L),
            call.one("eventsUntilNumber").map(Long::valueOf).orElse(Long.MAX_VALUE),
            call.one("content").orElse(null)));
  }

  Answer bindingToken(String id, Call call) {
    call.allowOnly();
    return Answer.ok(notifications.bindingToken(id, call.base()));
  }

  Answer acknowledge(String id, Call call) {
    call.allowOnly("by", "end");
    if (!call.method().equals("POST")
        || !call.one("end").orElse("true").matches("true|false")
        || !Ids.isFhirId(id)) {
      throw Refusal.invalid(
          "$acknowledge must be posted to an alert, and its end is true or false");
    }
    String name =
        call.one("by")
            .map(DeviceCode::plain)
            .filter(text -> !text.isEmpty())
            .orElseThrow(() -> Refusal.invalid("$acknowledge needs a name in the parameter by"));
    alerts.acknowledge(id, new Reference().setDisplay(name), call.all("end").contains("true"));
    return versions.read(
        Served.OBSERVATION,
        id,
        null,
        new Call("GET", call.base(), call.path(), Map.of(), Map.of(), null));
  }
}
