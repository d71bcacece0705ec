package org.pulsegate.server.fhir.search;

import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.StringJoiner;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Reads a search in which a plus sign may be itself or a space. A URL's query is nearly always
 * encoded, and a search in a header, a Bundle or a Subscription often is not.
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

  /** Those that shape the answer, and so take no choice of values. */
  private static final Pattern CONTROL = Pattern.compile("_(?!tag|security|profile).*");

  public static PlusSignResolver inUrl(String query) {
    return new PlusSignResolver(query, true, () -> "");
  }

  public static PlusSignResolver inText(String query) {
    return new PlusSignResolver(query, false, () -> "");
  }

  /**
   * Writes a URL's query again, with a raw plus sign wherever the client had one. The container
   * keeps no such text: in its parameters that sign is a space, and in its query all escapes are
   * decoded, so that it looks like an escaped one.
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

  /** Where nothing settles it, a plus sign is itself. */
  public Map<String, List<String>> literal() {
    return QueryString.read(query, (name, written) -> readings(name, written).get(0));
  }

  /** Where nothing settles it, the value is a choice of both readings. */
  public Map<String, List<String>> either() {
    return QueryString.read(query, (name, written) -> String.join(",", readings(name, written)));
  }

  /** One, or the literal one and then that with spaces. */
  private List<String> readings(String name, String written) {
    // Whoever escaped one plus sign has escaped them all.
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
    // Whoever wrote one space in another way has not written any as a plus sign.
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
