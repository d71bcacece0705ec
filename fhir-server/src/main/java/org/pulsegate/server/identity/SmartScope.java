package org.pulsegate.server.identity;

import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.pulsegate.persistence.search.SearchQuery;
import org.pulsegate.server.fhir.search.FilterParser;
import org.pulsegate.server.fhir.search.QueryString;
import org.pulsegate.server.fhir.search.ResourceType;
import org.pulsegate.server.fhir.search.SearchRequest;
import org.pulsegate.server.support.RequestException;

/**
 * A SMART scope, of version 1 or 2.
 *
 * @param letters some of c, r, u, d and s, in that order
 * @param query search parameters that a resource must match; may be empty
 */
public record SmartScope(String context, String type, String letters, String query) {
  /** Whether a query can be tested does not depend on the zone, so any will do. */
  static final ZoneId ANY_ZONE = ZoneOffset.UTC;

  private static final Pattern FORM =
      Pattern.compile(
          "(patient|user|system)/(\\*|[A-Z][A-Za-z]+)\\.(?:(read|write|\\*)|(?=[cruds])(c?r?u?d?s?)(?:\\?(.+))?)");
  private static final Map<String, String> VERSION_1 =
      Map.of("read", "rs", "write", "cud", "*", "cruds");

  /** Returns empty for text that is not a resource scope, such as openid. */
  public static Optional<SmartScope> parse(String text) {
    return Optional.of(FORM.matcher(text))
        .filter(Matcher::matches)
        .map(
            form ->
                new SmartScope(
                    form.group(1),
                    form.group(2),
                    form.group(3) != null
                        ? Objects.requireNonNull(VERSION_1.get(form.group(3)))
                        : form.group(4),
                    Objects.toString(form.group(5), "")));
  }

  public static List<String> words(String text) {
    return Stream.of(text.strip().split("\\s+", -1)).filter(word -> !word.isEmpty()).toList();
  }

  public static List<SmartScope> all(String text) {
    return words(text).stream().flatMap(word -> parse(word).stream()).toList();
  }

  public boolean allows(String otherType, char letter) {
    return (type.equals("*") || type.equals(otherType)) && letters.indexOf(letter) >= 0;
  }

  /** The intersection of this scope and another; empty if they have nothing in common. */
  public Optional<SmartScope> within(SmartScope other) {
    String common =
        letters
            .chars()
            .filter(letter -> other.letters.indexOf(letter) >= 0)
            .mapToObj(Character::toString)
            .collect(Collectors.joining());
    return common.isEmpty()
            || !context.equals(other.context)
            || !(type.equals("*") || other.allows(type, common.charAt(0)))
        ? Optional.empty()
        : Optional.of(
            new SmartScope(
                context,
                type.equals("*") ? other.type : type,
                common,
                Stream.of(query, other.query)
                    .filter(one -> !one.isEmpty())
                    .distinct()
                    .collect(Collectors.joining("&"))));
  }

  public boolean canBeTestedOn(ResourceType resourceType) {
    return filters(resourceType, ANY_ZONE).isPresent();
  }

  /**
   * The query as filters; empty if it cannot be tested on the type. Such a scope allows nothing,
   * rather than everything.
   */
  public Optional<List<SearchQuery.Filter>> filters(ResourceType resourceType, ZoneId zone) {
    try {
      Map<String, List<String>> parameters = QueryString.read(query);
      List<SearchQuery.Filter> filters =
          new SearchRequest(
                  resourceType,
                  parameters,
                  new FilterParser(
                      "",
                      zone,
                      (linked, filter) -> {
                        throw RequestException.invalid("a scope cannot have a chain");
                      }),
                  false)
              .search()
              .filters();
      return Optional.of(filters)
          .filter(
              all ->
                  all.size() == parameters.values().stream().mapToInt(List::size).sum()
                      && (query.isEmpty() || !all.isEmpty()));
    } catch (RequestException e) {
      return Optional.empty();
    }
  }

  @Override
  public String toString() {
    return context + "/" + type + "." + letters + (query.isEmpty() ? "" : "?" + query);
  }
}
