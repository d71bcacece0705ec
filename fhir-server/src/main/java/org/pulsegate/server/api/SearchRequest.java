package org.pulsegate.server.api;

import ca.uhn.fhir.rest.server.exceptions.InvalidRequestException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Enumerations.SearchParamType;
import org.jspecify.annotations.Nullable;
import org.pulsegate.persistence.Search;
import org.pulsegate.server.store.Tokens;

/** Reads the parameters of a search. One that is not supported is refused, never ignored. */
final class SearchRequest {
  static final String CURSOR = "_cursor";

  private static final int DEFAULT_COUNT = 100;
  private static final int MAX_COUNT = 1000;
  private static final int MAX_VALUES = 1000;

  /** HAPI applies these to the answer. */
  private static final Set<String> PRESENTATION = Set.of("_format", "_pretty", "_elements");

  private final Served served;
  private final String base;
  private final List<Search.Filter> filters = new ArrayList<>();
  private boolean descending;
  private Search.@Nullable Position after;
  private int count = DEFAULT_COUNT;
  private boolean counted;
  private boolean countOnly;
  private boolean withProvenance;
  private int values;

  SearchRequest(Served served, Map<String, String[]> parameters, String base) {
    this.served = served;
    this.base = base;
    descending = served == Served.OBSERVATION || served == Served.PROVENANCE;
    parameters.forEach((name, given) -> Arrays.stream(given).forEach(value -> read(name, value)));
  }

  Search search() {
    return new Search(
        filters, descending, after, countOnly ? 0 : count, counted || countOnly || count == 0);
  }

  boolean withProvenance() {
    return withProvenance;
  }

  static String cursor(Search.Position position) {
    return position.key() + "_" + position.seq();
  }

  private void read(String name, String value) {
    // FHIR would ignore "patient=", but then a client's unset variable would fetch every patient.
    require(!value.isEmpty() && value.indexOf('\0') < 0, name, value, "a value");
    switch (name) {
      case "_count" -> {
        require(value.matches("\\d{1,9}"), name, value, "a whole number");
        count = Math.min(MAX_COUNT, Integer.parseInt(value));
      }
      case "_sort" -> {
        require(
            served == Served.OBSERVATION && value.matches("-?date"),
            name,
            value,
            "date or -date, on Observation");
        descending = value.startsWith("-");
      }
      case "_total" -> {
        require(value.matches("none|estimate|accurate"), name, value, "none, estimate or accurate");
        counted = !value.equals("none");
      }
      case "_revinclude" -> {
        require(
            served == Served.OBSERVATION && value.equals(Served.PROVENANCE_OF_RESULTS),
            name,
            value,
            Served.PROVENANCE_OF_RESULTS + ", on Observation");
        withProvenance = true;
      }
      case "_summary" -> countOnly = value.equals("count");
      case CURSOR -> {
        require(value.matches("-?\\d{1,18}_\\d{1,18}"), name, value, "taken from a next link");
        String[] parts = value.split("_", 2);
        after = new Search.Position(Long.parseLong(parts[0]), Long.parseLong(parts[1]));
      }
      default -> {
        if (!PRESENTATION.contains(name)) {
          filters.add(filter(name, value));
        }
      }
    }
  }

  private Search.Filter filter(String name, String value) {
    String[] named = name.split(":", 2);
    Served.Parameter parameter =
        served.parameters().stream()
            .filter(
                known ->
                    known.name().equals(named[0])
                        && (named.length == 1 || known.targets().contains(named[1])))
            .findFirst()
            .orElseThrow(
                () ->
                    new InvalidRequestException(
                        "%s cannot be searched by '%s'; it can by %s"
                            .formatted(
                                served.type(),
                                name,
                                served.parameters().stream()
                                    .map(Served.Parameter::name)
                                    .collect(Collectors.joining(", ")))));
    List<String> choices = split(value, ',');
    values += choices.size();
    require(
        values <= MAX_VALUES && !choices.contains(""),
        name,
        "...",
        "one to " + MAX_VALUES + " values, none empty");
    if (parameter.type() == SearchParamType.DATE) {
      return new Search.Dates(choices.stream().map(DateValue::parse).toList());
    }
    List<String> targets = named.length == 1 ? parameter.targets() : List.of(named[1]);
    List<Search.Match> matches =
        choices.stream()
            .flatMap(
                choice ->
                    switch (parameter.type()) {
                      case REFERENCE -> reference(choice, targets).stream();
                      case STRING ->
                          Stream.of(new Search.Match(null, Tokens.folded(unescape(choice))));
                      default -> Stream.of(token(choice));
                    })
            .toList();
    return parameter.index().equals(Served.Parameter.ID)
        ? new Search.Ids(matches.stream().map(Search.Match::code).filter(Objects::nonNull).toList())
        : new Search.Tokens(parameter.index(), matches, parameter.type() == SearchParamType.STRING);
  }

  /** Empty for a reference to another server or another type, which nothing here can match. */
  private Optional<Search.Match> reference(String text, List<String> targets) {
    String[] parts =
        (text.startsWith(base + "/") ? text.substring(base.length() + 1) : text)
            .replaceFirst("/_history/[^/]+$", "")
            .split("/", -1);
    if (parts.length == 1) {
      return Optional.of(new Search.Match(targets.size() == 1 ? targets.get(0) : null, parts[0]));
    }
    return parts.length == 2 && targets.contains(parts[0])
        ? Optional.of(new Search.Match(parts[0], parts[1]))
        : Optional.empty();
  }

  private static Search.Match token(String text) {
    List<String> parts = split(text, '|');
    require(
        parts.size() <= 2 && !text.equals("|"),
        "a token",
        text,
        "CODE, SYSTEM|CODE, |CODE or SYSTEM|");
    String code = unescape(parts.get(parts.size() - 1));
    return new Search.Match(
        parts.size() == 1 ? null : unescape(parts.get(0)), code.isEmpty() ? null : code);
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

  private static void require(boolean holds, String name, String value, String expected) {
    if (!holds) {
      throw new InvalidRequestException("%s must be %s, not '%s'".formatted(name, expected, value));
    }
  }
}
