package org.pulsegate.server.fhir.search;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.ArrayList;
import java.util.Base64;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Enumerations.SearchParamType;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.recording.TextFiles;
import org.pulsegate.persistence.search.SearchQuery;
import org.pulsegate.server.support.RequestException;

/**
 * A parsed search. An unsupported parameter is refused, unless the client asked for lenient
 * handling.
 */
public final class SearchRequest {
  public static final String CURSOR = "_cursor";
  public static final int DEFAULT_COUNT = 100;
  public static final int MOST_COUNT = 1000;

  /** The limit on the JSON of all the resources of one page. */
  public static final int MOST_BYTES = 16 << 20;

  /** These parameters control how a response is presented, and any request may have them. */
  public static final Set<String> PRESENTATION =
      Set.of("_format", "_pretty", "_elements", "_summary");

  private static final int MOST_SORTS = 4;

  /**
   * One _include or _revinclude.
   *
   * @param target the type that the reference must point to; null for any
   * @param iterates whether it also applies to included resources
   */
  public record Include(
      ResourceType source,
      SearchParam parameter,
      @Nullable String target,
      boolean reverse,
      boolean iterates) {}

  private final ResourceType resourceType;
  private final FilterParser filterParser;
  private final Map<String, List<String>> used = new LinkedHashMap<>();
  private final List<String> ignored = new ArrayList<>();
  private final List<SearchQuery.Filter> filters = new ArrayList<>();
  private final List<SearchQuery.Sort> sorts = new ArrayList<>();
  private final List<Include> includes = new ArrayList<>();
  private @Nullable List<String> after;
  private int count = DEFAULT_COUNT;
  private boolean counted;
  private boolean countOnly;

  public SearchRequest(
      ResourceType resourceType,
      Map<String, List<String>> parameters,
      FilterParser filterParser,
      boolean lenient) {
    this.resourceType = resourceType;
    this.filterParser = filterParser;
    parameters.forEach(
        (name, given) ->
            given.stream()
                .filter(value -> !value.isEmpty() || isIdentity(name))
                .forEach(
                    value -> {
                      try {
                        read(name, value);
                        used.computeIfAbsent(name, key -> new ArrayList<>()).add(value);
                      } catch (FilterParser.Unsupported e) {
                        if (!lenient) {
                          throw new RequestException(
                              400, "not-supported", String.valueOf(e.getMessage()));
                        }
                        ignored.add(String.valueOf(e.getMessage()));
                      }
                    }));
  }

  /** Encodes the sort values of a page's last result as the cursor of its next link. */
  public static String cursor(List<String> place) {
    return place.stream()
        .map(value -> Base64.getUrlEncoder().withoutPadding().encodeToString(value.getBytes(UTF_8)))
        .collect(Collectors.joining("."));
  }

  /** Decodes a cursor into the sort values that {@link #cursor} was given. */
  public static List<String> parseCursor(String cursor) {
    try {
      return Stream.of(cursor.split("\\.", -1))
          .map(part -> new String(Base64.getUrlDecoder().decode(part), UTF_8))
          .toList();
    } catch (IllegalArgumentException e) {
      throw RequestException.invalid("_cursor must be taken from a next link");
    }
  }

  /** Parses a whole number, and lowers it to {@code most} if it is greater. */
  public static int wholeNumber(String name, String value, int most) {
    ValueParser.require(value.matches("\\d{1,18}"), name, value, "a whole number");
    return (int) Math.min(most, Long.parseLong(value));
  }

  /** Observations come newest first unless a sort is given. */
  public SearchQuery search() {
    List<SearchQuery.Sort> order =
        sorts.isEmpty() && resourceType == ResourceType.OBSERVATION
            ? List.of(new SearchQuery.Sort("date", true, true))
            : sorts;
    return new SearchQuery(
        filters, order, after, countOnly ? 0 : count, counted || countOnly || count == 0);
  }

  public List<Include> includes() {
    return includes;
  }

  /** Returns the parameters that took effect, which the Bundle's links repeat. */
  public Map<String, List<String>> used() {
    return used;
  }

  /** Returns a message for each parameter that lenient handling ignored. */
  public List<String> ignored() {
    return ignored;
  }

  /**
   * Whether a parameter says whose data are wanted. FHIR ignores empty parameters, but these are
   * refused: otherwise an unset variable in a client would fetch every patient's data.
   */
  private boolean isIdentity(String name) {
    SearchParam parameter = resourceType.parameters().get(name.split("[.:]", 2)[0]);
    return parameter != null
        && (parameter.type() == SearchParamType.REFERENCE
            || parameter.name().matches("_id|identifier|unit"));
  }

  private void read(String name, String value) {
    switch (name) {
      case "_count" -> count = wholeNumber(name, value, MOST_COUNT);
      case "_sort" -> Stream.of(value.split(",", -1)).map(this::sort).toList().forEach(sorts::add);
      case "_total" -> {
        ValueParser.require(
            value.matches("none|estimate|accurate"), name, value, "none, estimate or accurate");
        counted = !value.equals("none");
      }
      case "_summary" -> countOnly = value.equals("count");
      case "_include", "_include:iterate", "_revinclude", "_revinclude:iterate" ->
          Stream.of(value.split(",", -1))
              .flatMap(one -> include(name, one))
              .toList()
              .forEach(includes::add);
      case CURSOR -> after = parseCursor(value);
      default -> {
        if (!PRESENTATION.contains(name)) {
          filters.add(filterParser.filter(resourceType, name, value));
        }
      }
    }
    ValueParser.require(
        sorts.size() <= MOST_SORTS && includes.size() <= 100,
        name,
        value,
        "at most " + MOST_SORTS + " sorts, or 100 includes");
  }

  private SearchQuery.Sort sort(String text) {
    SearchParam parameter = resourceType.parameters().get(text.replaceFirst("^-", ""));
    if (parameter == null || !resourceType.sortsBy(parameter)) {
      throw new FilterParser.Unsupported(
          "_sort must be one of [%s], not '%s'"
              .formatted(
                  resourceType.parameters().values().stream()
                      .filter(resourceType::sortsBy)
                      .map(SearchParam::name)
                      .collect(Collectors.joining(", ")),
                  TextFiles.excerpt(text)));
    }
    return new SearchQuery.Sort(
        parameter.name(), parameter.type() == SearchParamType.DATE, text.startsWith("-"));
  }

  private Stream<Include> include(String name, String text) {
    boolean reverse = name.startsWith("_rev");
    boolean iterates = name.endsWith(":iterate");
    String[] parts =
        (text.equals("*") && !reverse ? resourceType.type() + ":*" : text).split(":", -1);
    List<Include> found =
        ResourceType.find(parts[0])
            .filter(
                source ->
                    source != ResourceType.AUDIT_EVENT
                        && parts.length > 1
                        && parts.length < 4
                        && (reverse || iterates || source == resourceType))
            .stream()
            .flatMap(
                source ->
                    source.parameters().values().stream()
                        .filter(
                            parameter ->
                                parameter.type() == SearchParamType.REFERENCE
                                    && (parts[1].equals("*") || parts[1].equals(parameter.name())))
                        .map(
                            parameter ->
                                new Include(
                                    source,
                                    parameter,
                                    parts.length == 3 ? parts[2] : null,
                                    reverse,
                                    iterates)))
            .toList();
    if (found.isEmpty()) {
      throw new FilterParser.Unsupported(
          "%s must be a served type and one of its references, as in Observation:patient, not '%s'"
              .formatted(name, TextFiles.excerpt(text)));
    }
    return found.stream();
  }
}
