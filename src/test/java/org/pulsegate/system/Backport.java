package org.pulsegate.system;

import java.util.List;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.CodeType;
import org.hl7.fhir.r4.model.Parameters;
import org.hl7.fhir.r4.model.StringType;
import org.hl7.fhir.r4.model.Subscription;

/** Subscriptions to topics, and their notifications, by the Subscriptions R5 Backport guide. */
final class Backport {
  static final String BASE =
      "http://hl7.org/fhir/uv/subscriptions-backport/StructureDefinition/backport-";

  private Backport() {}

  static Subscription to(Receiver receiver, String topic, String filter, String content) {
    Subscription subscription = receiver.subscription("urn:pulsegate:topic:" + topic);
    subscription
        .getCriteriaElement()
        .addExtension(BASE + "filter-criteria", new StringType(filter));
    subscription
        .getChannel()
        .getPayloadElement()
        .addExtension(BASE + "payload-content", new CodeType(content));
    return subscription;
  }

  static String value(Bundle notification, String name) {
    return ((Parameters) notification.getEntryFirstRep().getResource())
        .getParameterValue(name)
        .primitiveValue();
  }

  static List<Integer> numbers(Bundle notification) {
    return ((Parameters) notification.getEntryFirstRep().getResource())
        .getParameters("notification-event").stream()
            .map(event -> Integer.valueOf(event.getPartFirstRep().getValue().primitiveValue()))
            .toList();
  }

  static List<Bundle> bundles(Receiver receiver, String type) {
    return receiver.accepted.stream()
        .map(request -> Api.parse(Bundle.class, request.body()))
        .filter(bundle -> value(bundle, "type").equals(type))
        .toList();
  }
}
