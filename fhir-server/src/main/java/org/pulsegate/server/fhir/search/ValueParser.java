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
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.recording.TextFiles;
import org.pulsegate.computation.signal.Named;
import org.pulsegate.persistence.search.SearchQuery;
import org.pulsegate.server.support.RequestException;

/** Parses the values of search parameters: escapes, prefixes, tokens, dates and quantities. */
final class ValueParser {
  private static final Pattern PREFIXED = Pattern.compile("([a-z]{2})?(.*)", Pattern.DOTALL);
  private static final Pattern NUMBER =
      Pattern.compile("[-+ ]?\\d{1,30}(\\.\\d{1,30})?([eE][-+ ]?\\d{1,2})?");

  private ValueParser() {}

  static SearchQuery.Filter dates(String name, List<String> choices, ZoneId zone) {
    return new SearchQuery.Dates(
        name,
        choices.stream()
            .map(
                choice ->
                    prefixed(
                        name,
                        choice,
                        (prefix, text) ->
                            new SearchQuery.DateMatch(prefix, DateRanges.given(name, text, zone))))
            .toList());
  }

  static SearchQuery.Filter tokens(String name, List<String> choices) {
    return name.equals(SearchQuery.ID)
        ? new SearchQuery.Ids(choices)
        : new SearchQuery.Tokens(
            name,
            choices.stream().map(choice -> token(name, choice)).toList(),
            SearchQuery.Mode.EXACT);
  }

  static SearchQuery.Filter matching(
      String name,
      List<String> choices,
      SearchQuery.Mode mode,
      Function<String, SearchQuery.Match> match) {
    return new SearchQuery.Tokens(
        name, choices.stream().map(ValueParser::unescape).map(match).toList(), mode);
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

  static SearchQuery.Filter quantities(String name, List<String> choices) {
    return new SearchQuery.Quantities(
        name,
        choices.stream()
            .map(
                choice ->
                    prefixed(name, choice, (prefix, text) -> quantity(name, choice, prefix, text)))
            .toList());
  }

  /** Parses NUMBER or NUMBER|SYSTEM|CODE. The number covers half of its last digit on each side. */
  private static SearchQuery.QuantityMatch quantity(
      String name, String choice, SearchQuery.Prefix prefix, String text) {
    List<String> parts = split(text, '|').stream().map(ValueParser::unescape).toList();
    require(
        (parts.size() == 1 || parts.size() == 3) && NUMBER.matcher(parts.get(0)).matches(),
        name,
        choice,
        "a quantity such as gt90 or 5.4|SYSTEM|CODE");
    BigDecimal value = new BigDecimal(parts.get(0).replace(' ', '+'));
    BigDecimal half = BigDecimal.valueOf(5, value.scale() + 1);
    IntFunction<@Nullable String> part =
        at -> at >= parts.size() || parts.get(at).isEmpty() ? null : parts.get(at);
    return new SearchQuery.QuantityMatch(
        prefix,
        value.doubleValue(),
        value.subtract(half).doubleValue(),
        value.add(half).doubleValue(),
        new SearchQuery.Match(part.apply(1), part.apply(2)));
  }

  /** Parses the value of a composite parameter, such as component-code-value-quantity. */
  static SearchQuery.Pair pair(String name, String text) {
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

  /** Splits at each separator that no backslash escapes. The escapes stay in the parts. */
  static List<String> split(String text, char separator) {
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

  static String unescape(String text) {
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
