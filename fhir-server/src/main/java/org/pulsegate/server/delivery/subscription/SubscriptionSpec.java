package org.pulsegate.server.delivery.subscription;

import java.net.URI;
import java.util.List;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Element;
import org.hl7.fhir.r4.model.Subscription;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.server.delivery.outbox.SubscriptionTopic;
import org.pulsegate.server.fhir.format.XmlWriter;
import org.pulsegate.server.support.OutboundHttp;

/**
 * What a Subscription asks for.
 *
 * @param topic null for a plain R4 one
 * @param endpoint null for a WebSocket
 * @param mediaType empty for no payload
 * @param content empty, id-only or full-resource
 */
public record SubscriptionSpec(
    @Nullable SubscriptionTopic topic,
    @Nullable URI endpoint,
    String mediaType,
    String content,
    int heartbeatS,
    int timeoutS,
    int maxEvents) {
  static final String BACKPORT =
      "http://hl7.org/fhir/uv/subscriptions-backport/StructureDefinition/backport-";
  static final String CONTENTS = "empty|id-only|full-resource";

  /** Refuses what is not supported. */
  static SubscriptionSpec of(Subscription subscription) {
    Subscription.SubscriptionChannelComponent channel = subscription.getChannel();
    String criteria = Objects.toString(subscription.getCriteria(), "");
    SubscriptionTopic topic = SubscriptionTopic.of(criteria).orElse(null);
    require(
        topic != null
            || (criteria.matches("(?s)[A-Za-z]+(\\?.*)?") && filters(subscription).isEmpty()),
        "criteria must be a search, or one of the topics "
            + Stream.of(SubscriptionTopic.values())
                .map(SubscriptionTopic::url)
                .collect(Collectors.joining(", ")));
    boolean hook = channel.getType() == Subscription.SubscriptionChannelType.RESTHOOK;
    require(
        (hook || channel.getType() == Subscription.SubscriptionChannelType.WEBSOCKET)
            && values(channel.getTypeElement(), "channel-type").isEmpty(),
        "the only channel types are rest-hook and websocket");
    URI endpoint =
        hook
            ? OutboundHttp.address(Objects.toString(channel.getEndpoint(), ""), "https?")
                .orElseThrow(
                    () ->
                        new BadInputException(
                            "the endpoint must be an http or https URL, with no login in it"))
            : null;
    String mediaType =
        Objects.toString(channel.getPayload(), topic == null ? "" : "application/fhir+json");
    require(
        mediaType.matches("(application/(fhir\\+)?(json|xml)(;[ -~]{0,100})?)?"),
        "the payload must be application/fhir+json or application/fhir+xml");
    String content =
        values(channel.getPayloadElement(), "payload-content").stream().findFirst().orElse("");
    require(
        topic == null || content.matches(CONTENTS),
        "a topic needs the extension "
            + BACKPORT
            + "payload-content on the payload: empty, id-only or full-resource");
    return new SubscriptionSpec(
        topic,
        endpoint,
        mediaType,
        content,
        topic == null ? 0 : number(channel, "heartbeat-period", 0, Integer.MAX_VALUE),
        Math.max(1, number(channel, "timeout", 10, 120)),
        topic == null ? 1 : Math.max(1, number(channel, "max-count", 100, 100)));
  }

  static List<String> filters(Subscription subscription) {
    return values(subscription.getCriteriaElement(), "filter-criteria");
  }

  String encode(String json) {
    return mediaType.contains("xml") ? XmlWriter.write(json, false) : json;
  }

  static void require(boolean holds, String otherwise) {
    if (!holds) {
      throw new BadInputException(otherwise);
    }
  }

  private static int number(Element holder, String name, int usual, int most) {
    String text = values(holder, name).stream().findFirst().orElse(Integer.toString(usual));
    require(text.matches("\\d{1,10}"), BACKPORT + name + " must be a whole number");
    return (int) Math.min(most, Long.parseLong(text));
  }

  private static List<String> values(Element holder, String name) {
    return holder.getExtensionsByUrl(BACKPORT + name).stream()
        .map(
            extension ->
                extension.hasValue()
                    ? String.valueOf(extension.getValue().primitiveValue())
                    : "null")
        .toList();
  }
}
