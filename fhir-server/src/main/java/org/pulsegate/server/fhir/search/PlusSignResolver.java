package org.pulsegate.server.fhir.search;

import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.StringJoiner;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Decides whether a raw plus sign in a search means itself or a space. The query of a URL is nearly
 * always encoded, but a search in a header, a Bundle or a Subscription often is not. The rules are
 * listed in docs/api.md.
 *
 * @param inUrl whether it is the query of a request's own URL, or a posted form
 * @param resource the text of the resource that a conditional write is about; else empty
 */
public record PlusSignResolver(String query, boolean inUrl, Supplier<String> resource) {
  private static final String COLON = "(?::|%3[Aa])";

  /** The sign of the zone in a FHIR time, where a space has no meaning. */
  private static final Pattern FHIR_ZONE =
      Pattern.compile(
          "(T\\d\\d"
              + COLON
              + "\\d\\d(?:"
              + COLON
              + "\\d\\d(?:\\.\\d+)?)?)\\+(?=\\d\\d"
              + COLON
              + "?\\d\\d)");

  /** The sign of the zone in an HL7 v2 time, or the start of a telephone number. */
  private static final Pattern LIKELY_SIGN =
      Pattern.compile("(\\d{6}(?:\\.\\d+)?(?=\\+\\d{4}(?!\\d))|^|[|,]|%[27][Cc])\\+(?=\\d)");

  /**
   * Parameters such as _format and _sort control the response, and cannot take alternative values.
   */
  private static final Pattern CONTROL = Pattern.compile("_(?!tag|security|profile).*");

  public static PlusSignResolver inUrl(String query) {
    return new PlusSignResolver(query, true, () -> "");
  }

  public static PlusSignResolver inText(String query) {
    return new PlusSignResolver(query, false, () -> "");
  }

  /**
   * Rebuilds a URL's query with a raw plus sign wherever the client sent one. The container does
   * not keep the original text. Its parameter map shows a raw plus as a space, and its decoded
   * query shows it like an escaped plus, so only the two together identify it.
   */
  public static String restore(Map<String, String[]> parameters, String decodedQuery) {
    String folded = "&" + decodedQuery.replace('+', ' ') + "&";
    StringJoiner query = new StringJoiner("&");
    parameters.forEach(
        (name, values) -> {
          for (String value : values) {
            int pair = folded.indexOf(("&" + name + "=" + value + "&").replace('+', ' '));
            StringBuilder written = new StringBuilder(QueryString.encode(name)).append('=');
            int at = 0;
            for (String word : value.split(" ", -1)) {
              if (at > 0) {
                boolean raw = pair >= 0 && decodedQuery.charAt(pair + name.length() + at) == '+';
                written.append(raw ? "+" : "%20");
              }
              written.append(QueryString.encode(word));
              at += word.length() + 1;
            }
            query.add(written);
          }
        });
    return query.toString();
  }

  /** Parses the query, and reads an ambiguous plus sign as itself. */
  public Map<String, List<String>> literal() {
    return QueryString.read(query, (name, written) -> readings(name, written).get(0));
  }

  /** Parses the query, and turns an ambiguous value into two alternatives, one for each reading. */
  public Map<String, List<String>> either() {
    return QueryString.read(query, (name, written) -> String.join(",", readings(name, written)));
  }

  /**
   * Returns the only reading of a value, or else the literal reading and then the one with spaces.
   */
  private List<String> readings(String name, String written) {
    // A client that escaped one plus sign has escaped them all, so the raw ones are spaces.
    if (!written.contains("+") || written.toUpperCase(Locale.ROOT).contains("%2B")) {
      return List.of(QueryString.decode(written));
    }
    String zoned = FHIR_ZONE.matcher(written).replaceAll("$1%2B");
    String spaced = QueryString.decode(zoned);
    String literal = QueryString.decode(written.replace("+", "%2B"));
    if (spaced.equals(literal) || CONTROL.matcher(name).matches()) {
      return List.of(spaced);
    }
    boolean holdsLiteral = isInResource(literal);
    if (holdsLiteral != isInResource(spaced)) {
      return List.of(holdsLiteral ? literal : spaced);
    }
    if (inUrl) {
      String likely = QueryString.decode(LIKELY_SIGN.matcher(zoned).replaceAll("$1%2B"));
      return Stream.of(likely, spaced).distinct().toList();
    }
    // A client that wrote a space as itself or as %20 does not also write spaces as plus signs.
    return written.contains(" ") || written.contains("%20")
        ? List.of(literal)
        : List.of(literal, spaced);
  }

  private boolean isInResource(String value) {
    String text = TokenExtractor.folded(resource.get());
    return Stream.of(value.split("[,|]", -1))
        .filter(part -> part.contains("+") || part.contains(" "))
        .allMatch(part -> text.contains(TokenExtractor.folded(part)));
  }
}
