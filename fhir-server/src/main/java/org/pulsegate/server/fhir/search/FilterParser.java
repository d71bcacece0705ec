package org.pulsegate.server.fhir.search;

import java.math.BigDecimal;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Enumerations.SearchParamType;
import org.hl7.fhir.r4.model.IdType;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.ingest.Ids;
import org.pulsegate.adapters.recording.TextFiles;
import org.pulsegate.computation.signal.Named;
import org.pulsegate.persistence.search.SearchQuery;
import org.pulsegate.server.support.RequestException;

/** Reads one parameter of a search as a filter. */
public final class FilterParser {
  private static final int MOST_VALUES = 1000;
  private static final int LONGEST_CHAIN = 3;
  private static final Pattern PREFIXED = Pattern.compile("([a-z]{2})?(.*)", Pattern.DOTALL);
  private static final Pattern NUMBER =
      Pattern.compile("[-+ ]?\\d{1,30}(\\.\\d{1,30})?([eE][-+ ]?\\d{1,2})?");

  /** A parameter or a modifier that is not supported, which a lenient client would have ignored. */
  public static final class Unsupported extends RuntimeException {
    private static final long serialVersionUID = 1L;

    Unsupported(String message) {
      super(message, null, false, false);
    }
  }

  private final String base;
  private final ZoneId zone;
  private final BiFunction<ResourceType, SearchQuery.Filter, List<String>> finder;
  private int values;

  /** The finder gives the ids that a link of a chain matches. */
  public FilterParser(
      String base, ZoneId zone, BiFunction<ResourceType, SearchQuery.Filter, List<String>> finder) {
    this.base = base;
    this.zone = zone;
    this.finder = finder;
  }

  public SearchQuery.Filter filter(ResourceType resourceType, String name, String value) {
    List<String> choices = split(value, ',');
    values += choices.size();
    require(
        values <= MOST_VALUES && !choices.contains("") && value.indexOf('\0') < 0,
        name,
        value,
        "a value, or up to " + MOST_VALUES + " with none empty");
    require(
        name.chars().filter(c -> c == '.').count() <= LONGEST_CHAIN,
        "a chain",
        name,
        "at most " + LONGEST_CHAIN + " links long");
    return filter(resourceType, name, name, choices);
  }

  private SearchQuery.Filter filter(
      ResourceType resourceType, String whole, String name, List<String> choices) {
    String[] chain = name.split("\\.", 2);
    String[] named = chain[0].split(":", 2);
    SearchParam parameter = resourceType.parameters().get(named[0]);
    if (parameter == null) {
      throw new Unsupported(
          "%s cannot be searched by '%s'; it can by %s"
              .formatted(
                  resourceType.type(),
                  TextFiles.excerpt(whole),
                  String.join(", ", resourceType.parameters().keySet())));
    }
    String modifier = named.length == 1 ? "" : named[1];
    boolean typed =
        parameter.type() == SearchParamType.REFERENCE
            && modifier.matches("[A-Z][A-Za-z]+")
            && (parameter.targets().isEmpty() || parameter.targets().contains(modifier));
    List<String> targets = typed ? List.of(modifier) : parameter.targets();
    if (chain.length == 2
        && parameter.type() == SearchParamType.REFERENCE
        && (typed || modifier.isEmpty())) {
      return chained(parameter, targets, whole, chain[1], choices);
    }
    SearchQuery.Filter filter =
        chain.length == 2
            ? null
            : modified(resourceType, parameter, typed ? "" : modifier, targets, choices);
    if (filter == null) {
      throw new Unsupported(
          "'" + TextFiles.excerpt(whole) + "' has a modifier or a chain that is not supported");
    }
    return filter;
  }

  private SearchQuery.@Nullable Filter modified(
      ResourceType resourceType,
      SearchParam parameter,
      String modifier,
      List<String> targets,
      List<String> choices) {
    String name = parameter.name();
    if (modifier.equals("missing")
        && parameter.type() != SearchParamType.COMPOSITE
        && resourceType != ResourceType.PROVENANCE) {
      require(
          choices.size() == 1 && choices.get(0).matches("true|false"),
          name + ":missing",
          choices.get(0),
          "true or false");
      return choices.get(0).equals("true")
          ? new SearchQuery.Not(new SearchQuery.Present(name))
          : new SearchQuery.Present(name);
    }
    return switch (parameter.type().toCode() + ":" + modifier) {
      case "token:" -> tokens(name, choices);
      case "token:not" ->
          resourceType == ResourceType.PROVENANCE
              ? null
              : new SearchQuery.Not(tokens(name, choices));
      case "reference:" ->
          new SearchQuery.Tokens(
              name,
              choices.stream().flatMap(choice -> reference(unescape(choice), targets)).toList(),
              SearchQuery.Mode.EXACT);
      case "reference:identifier" ->
          resourceType == ResourceType.PROVENANCE ? null : tokens(name + ":identifier", choices);
      case "uri:" ->
          matching(
              name, choices, SearchQuery.Mode.EXACT, text -> new SearchQuery.Match(null, text));
      case "string:" ->
          matching(
              name,
              choices,
              SearchQuery.Mode.PREFIX,
              text -> new SearchQuery.Match(null, TokenExtractor.folded(text)));
      case "string:contains" ->
          matching(
              name,
              choices,
              SearchQuery.Mode.CONTAINS,
              text -> new SearchQuery.Match(null, TokenExtractor.folded(text)));
      case "string:exact" ->
          resourceType == ResourceType.OBSERVATION
              ? null
              : matching(
                  name,
                  choices,
                  SearchQuery.Mode.EXACT,
                  text -> new SearchQuery.Match(text, TokenExtractor.folded(text)));
      case "date:" ->
          new SearchQuery.Dates(
              name,
              choices.stream()
                  .map(
                      choice ->
                          prefixed(
                              name,
                              choice,
                              (prefix, text) ->
                                  new SearchQuery.DateMatch(
                                      prefix, DateRanges.given(name, text, zone))))
                  .toList());
      case "quantity:" -> quantities(name, choices);
      case "composite:" ->
          new SearchQuery.Pairs(choices.stream().map(choice -> pair(name, choice)).toList());
      default -> null;
    };
  }

  private SearchQuery.Filter chained(
      SearchParam parameter,
      List<String> targets,
      String whole,
      String rest,
      List<String> choices) {
    List<ResourceType> linked =
        Stream.of(ResourceType.values())
            .filter(
                resourceType ->
                    (targets.isEmpty() || targets.contains(resourceType.type()))
                        && resourceType.parameters().containsKey(rest.split("[.:]", 2)[0]))
            .toList();
    if (linked.isEmpty()) {
      throw new Unsupported(
          "'"
              + TextFiles.excerpt(whole)
              + "' is a chain to a parameter or a type that is not supported");
    }
    List<SearchQuery.Match> matches = new ArrayList<>();
    for (ResourceType resourceType : linked) {
      finder
          .apply(resourceType, filter(resourceType, whole, rest, choices))
          .forEach(id -> matches.add(new SearchQuery.Match(resourceType.type(), id)));
    }
    return new SearchQuery.Tokens(parameter.name(), matches, SearchQuery.Mode.EXACT);
  }

  /** Nothing for a type that the parameter cannot point to. */
  private Stream<SearchQuery.Match> reference(String text, List<String> targets) {
    if (Ids.isFhirId(text)) {
      return Stream.of(new SearchQuery.Match(targets.size() == 1 ? targets.get(0) : null, text));
    }
    SearchQuery.Match match = TokenExtractor.reference(text, base);
    String type =
        TokenExtractor.URL.equals(match.system())
            ? new IdType(text).getResourceType()
            : match.system();
    return targets.isEmpty() || type == null || targets.contains(type)
        ? Stream.of(match)
        : Stream.empty();
  }

  private static SearchQuery.Filter tokens(String name, List<String> choices) {
    return name.equals(SearchQuery.ID)
        ? new SearchQuery.Ids(choices)
        : new SearchQuery.Tokens(
            name,
            choices.stream().map(choice -> token(name, choice)).toList(),
            SearchQuery.Mode.EXACT);
  }

  private static SearchQuery.Filter matching(
      String name,
      List<String> choices,
      SearchQuery.Mode mode,
      Function<String, SearchQuery.Match> match) {
    return new SearchQuery.Tokens(
        name, choices.stream().map(FilterParser::unescape).map(match).toList(), mode);
  }

  private static SearchQuery.Match token(String name, String text) {
    List<String> parts = split(text, '|');
    require(
        parts.size() <= 2 && !text.matches("\\|?"),
        name,
        text,
        "CODE, SYSTEM|CODE, |CODE or SYSTEM|");
    String code = unescape(parts.get(parts.size() - 1));
    return new SearchQuery.Match(
        parts.size() == 1 ? null : unescape(parts.get(0)), code.isEmpty() ? null : code);
  }

  private static SearchQuery.Filter quantities(String name, List<String> choices) {
    return new SearchQuery.Quantities(
        name,
        choices.stream()
            .map(
                choice ->
                    prefixed(
                        name,
                        choice,
                        (prefix, text) -> {
                          List<String> parts =
                              split(text, '|').stream().map(FilterParser::unescape).toList();
                          require(
                              (parts.size() == 1 || parts.size() == 3)
                                  && NUMBER.matcher(parts.get(0)).matches(),
                              name,
                              choice,
                              "a quantity such as gt90 or 5.4|SYSTEM|CODE");
                          BigDecimal value = new BigDecimal(parts.get(0).replace(' ', '+'));
                          BigDecimal half = BigDecimal.valueOf(5, value.scale() + 1);
                          IntFunction<@Nullable String> part =
                              at ->
                                  at >= parts.size() || parts.get(at).isEmpty()
                                      ? null
                                      : parts.get(at);
                          return new SearchQuery.QuantityMatch(
                              prefix,
                              value.doubleValue(),
                              value.subtract(half).doubleValue(),
                              value.add(half).doubleValue(),
                              new SearchQuery.Match(part.apply(1), part.apply(2)));
                        }))
            .toList());
  }

  /** The name is such as component-code-value-quantity. */
  private static SearchQuery.Pair pair(String name, String text) {
    List<String> parts = split(text, '$');
    require(parts.size() == 2, name, text, "CODE$VALUE");
    String scope = name.substring(0, name.indexOf("code-"));
    return new SearchQuery.Pair(
        (SearchQuery.Tokens) tokens(scope + "code", parts.subList(0, 1)),
        name.endsWith("quantity")
            ? quantities(scope + "value-quantity", parts.subList(1, 2))
            : tokens(scope + "value-concept", parts.subList(1, 2)));
  }

  private static <T> T prefixed(
      String name, String text, BiFunction<SearchQuery.Prefix, String, T> read) {
    Matcher parts = PREFIXED.matcher(text);
    Optional<SearchQuery.Prefix> prefix =
        Named.find(
            SearchQuery.Prefix.class,
            parts.matches() && parts.group(1) != null ? parts.group(1) : "eq");
    require(
        prefix.isPresent(),
        name,
        text,
        "a value with no prefix, or one of " + Named.list(List.of(SearchQuery.Prefix.values())));
    return read.apply(prefix.orElseThrow(), parts.group(2));
  }

  /** Splits where no backslash escapes the separator, and leaves the escapes in. */
  private static List<String> split(String text, char separator) {
    List<String> parts = new ArrayList<>();
    int start = 0;
    for (int i = 0; i < text.length(); i += text.charAt(i) == '\\' ? 2 : 1) {
      if (text.charAt(i) == separator) {
        parts.add(text.substring(start, i));
        start = i + 1;
      }
    }
    parts.add(text.substring(start));
    return parts;
  }

  private static String unescape(String text) {
    return text.replaceAll("\\\\([,|$\\\\])", "$1");
  }

  static void require(boolean holds, String name, String value, String expected) {
    if (!holds) {
      throw RequestException.invalid(
          "%s must be %s, not '%s'"
              .formatted(TextFiles.excerpt(name), expected, TextFiles.excerpt(value)));
    }
  }
}
