package org.pulsegate.server.delivery.outbox;

import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.Named;

/** The topics of the Subscriptions R5 Backport guide that the server offers. */
public enum SubscriptionTopic implements Named {
  ALERTS("Observation?category=urn:pulsegate:category|alert"),
  RESULTS("Observation?method=urn:pulsegate:method|&category:not=urn:pulsegate:category|alert"),
  DEVICE_STATUS(
      "Observation?category=urn:pulsegate:category|device-status",
      "Device?type=urn:pulsegate:device-type|source");

  @SuppressWarnings("ImmutableEnumChecker") // An unmodifiable list of strings.
  private final List<String> searches;

  SubscriptionTopic(String... searches) {
    this.searches = List.of(searches);
  }

  public static Optional<SubscriptionTopic> of(String url) {
    return Stream.of(values()).filter(topic -> topic.url().equals(url)).findFirst();
  }

  public String url() {
    return "urn:pulsegate:topic:" + id();
  }

  /**
   * Returns the topic's searches, narrowed by some filters. If the filters name types, the topic's
   * other types are left out, because they would go unfiltered.
   */
  public List<String> criteria(List<String> filters) {
    List<Matcher> parts =
        filters.stream()
            .map(Pattern.compile("(?s)(?:([A-Z][A-Za-z]+)[?.])?(.*)")::matcher)
            .filter(Matcher::matches)
            .toList();
    List<String> named =
        parts.stream().map(part -> part.group(1)).filter(Objects::nonNull).toList();
    if (!named.stream()
        .allMatch(type -> searches.stream().anyMatch(search -> search.startsWith(type + "?")))) {
      throw new BadInputException("a filter names a type that " + url() + " does not send");
    }
    return searches.stream()
        .filter(search -> named.isEmpty() || named.contains(search.split("\\?", 2)[0]))
        .map(
            search ->
                search
                    + parts.stream()
                        .filter(
                            part -> part.group(1) == null || search.startsWith(part.group(1) + "?"))
                        .map(part -> "&" + part.group(2))
                        .collect(Collectors.joining()))
        .toList();
  }
}
