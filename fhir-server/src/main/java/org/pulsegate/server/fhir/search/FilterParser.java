package org.pulsegate.server.fhir.search;

import java.time.ZoneId;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiFunction;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Enumerations.SearchParamType;
import org.hl7.fhir.r4.model.IdType;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.ingest.Ids;
import org.pulsegate.adapters.recording.TextFiles;
import org.pulsegate.persistence.search.SearchQuery;

/**
 * Parses search parameters into filters. Use one instance for each search, because it counts the
 * search's values against their limit.
 */
public final class FilterParser {
  private static final int MOST_VALUES = 1000;
  private static final int LONGEST_CHAIN = 3;

  /**
   * Thrown for an unsupported parameter or modifier. A lenient search catches it and ignores the
   * parameter.
   */
  public static final class Unsupported extends RuntimeException {
    private static final long serialVersionUID = 1L;

    Unsupported(String message) {
      super(message, null, false, false);
    }
  }

  private final String base;
  private final ZoneId zone;
  private final BiFunction<ResourceType, SearchQuery.Filter, List<String>> finder;
  private int valueCount;

  /**
   * Creates a parser for one search.
   *
   * @param finder returns the ids of the resources that one link of a chain matches
   */
  public FilterParser(
      String base, ZoneId zone, BiFunction<ResourceType, SearchQuery.Filter, List<String>> finder) {
    this.base = base;
    this.zone = zone;
    this.finder = finder;
  }

  public SearchQuery.Filter filter(ResourceType searched, String name, String value) {
    List<String> choices = ValueParser.split(value, ',');
    valueCount += choices.size();
    ValueParser.require(
        valueCount <= MOST_VALUES && !choices.contains("") && value.indexOf('\0') < 0,
        name,
        value,
        "a value, or up to " + MOST_VALUES + " with none empty");
    ValueParser.require(
        name.chars().filter(c -> c == '.').count() <= LONGEST_CHAIN,
        "a chain",
        name,
        "at most " + LONGEST_CHAIN + " links long");
    return filter(searched, name, name, choices);
  }

  private SearchQuery.Filter filter(
      ResourceType searched, String fullName, String name, List<String> choices) {
    String[] chain = name.split("\\.", 2);
    String[] named = chain[0].split(":", 2);
    SearchParam parameter = searched.parameters().get(named[0]);
    if (parameter == null) {
      throw new Unsupported(
          "%s cannot be searched by '%s'; it can by %s"
              .formatted(
                  searched.type(),
                  TextFiles.excerpt(fullName),
                  String.join(", ", searched.parameters().keySet())));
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
      return chained(parameter, targets, fullName, chain[1], choices);
    }
    SearchQuery.Filter filter =
        chain.length == 2
            ? null
            : modified(searched, parameter, typed ? "" : modifier, targets, choices);
    if (filter == null) {
      throw new Unsupported(
          "'" + TextFiles.excerpt(fullName) + "' has a modifier or a chain that is not supported");
    }
    return filter;
  }

  private SearchQuery.@Nullable Filter modified(
      ResourceType searched,
      SearchParam parameter,
      String modifier,
      List<String> targets,
      List<String> choices) {
    String name = parameter.name();
    if (modifier.equals("missing")
        && parameter.type() != SearchParamType.COMPOSITE
        && searched != ResourceType.PROVENANCE) {
      ValueParser.require(
          choices.size() == 1 && choices.get(0).matches("true|false"),
          name + ":missing",
          choices.get(0),
          "true or false");
      return choices.get(0).equals("true")
          ? new SearchQuery.Not(new SearchQuery.Present(name))
          : new SearchQuery.Present(name);
    }
    return switch (parameter.type().toCode() + ":" + modifier) {
      case "token:" -> ValueParser.tokens(name, choices);
      case "token:not" ->
          searched == ResourceType.PROVENANCE
              ? null
              : new SearchQuery.Not(ValueParser.tokens(name, choices));
      case "reference:" ->
          new SearchQuery.Tokens(
              name,
              choices.stream()
                  .flatMap(choice -> reference(ValueParser.unescape(choice), targets))
                  .toList(),
              SearchQuery.Mode.EXACT);
      case "reference:identifier" ->
          searched == ResourceType.PROVENANCE
              ? null
              : ValueParser.tokens(name + ":identifier", choices);
      case "uri:" ->
          ValueParser.matching(
              name, choices, SearchQuery.Mode.EXACT, text -> new SearchQuery.Match(null, text));
      case "string:" ->
          ValueParser.matching(
              name,
              choices,
              SearchQuery.Mode.PREFIX,
              text -> new SearchQuery.Match(null, TokenExtractor.folded(text)));
      case "string:contains" ->
          ValueParser.matching(
              name,
              choices,
              SearchQuery.Mode.CONTAINS,
              text -> new SearchQuery.Match(null, TokenExtractor.folded(text)));
      case "string:exact" ->
          searched == ResourceType.OBSERVATION
              ? null
              : ValueParser.matching(
                  name,
                  choices,
                  SearchQuery.Mode.EXACT,
                  text -> new SearchQuery.Match(text, TokenExtractor.folded(text)));
      case "date:" -> ValueParser.dates(name, choices, zone);
      case "quantity:" -> ValueParser.quantities(name, choices);
      case "composite:" ->
          new SearchQuery.Pairs(
              choices.stream().map(choice -> ValueParser.pair(name, choice)).toList());
      default -> null;
    };
  }

  private SearchQuery.Filter chained(
      SearchParam parameter,
      List<String> targets,
      String fullName,
      String rest,
      List<String> choices) {
    List<ResourceType> linked =
        Stream.of(ResourceType.values())
            .filter(
                target ->
                    (targets.isEmpty() || targets.contains(target.type()))
                        && target.parameters().containsKey(rest.split("[.:]", 2)[0]))
            .toList();
    if (linked.isEmpty()) {
      throw new Unsupported(
          "'"
              + TextFiles.excerpt(fullName)
              + "' is a chain to a parameter or a type that is not supported");
    }
    List<SearchQuery.Match> matches = new ArrayList<>();
    for (ResourceType target : linked) {
      finder
          .apply(target, filter(target, fullName, rest, choices))
          .forEach(id -> matches.add(new SearchQuery.Match(target.type(), id)));
    }
    return new SearchQuery.Tokens(parameter.name(), matches, SearchQuery.Mode.EXACT);
  }

  /** Parses a reference. The result is empty if the parameter cannot point to its type. */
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
}
