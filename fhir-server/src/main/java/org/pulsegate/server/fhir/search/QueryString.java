package org.pulsegate.server.fhir.search;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.net.URLDecoder;
import java.net.URLEncoder;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.BinaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Parses and encodes the query of a URL. */
public final class QueryString {
  private QueryString() {}

  /**
   * Parses a query as a form, in which a plus sign is a space. For a FHIR search, use {@link
   * PlusSignResolver}.
   */
  public static Map<String, List<String>> read(String text) {
    return read(text, (name, written) -> decode(written));
  }

  /**
   * Parses a query. The reader gets each parameter's name and raw value, and returns the decoded
   * value.
   */
  static Map<String, List<String>> read(String text, BinaryOperator<String> reader) {
    Map<String, List<String>> parameters = new TreeMap<>();
    Stream.of(text.split("&", -1))
        .filter(pair -> !pair.isEmpty())
        .map(pair -> pair.split("=", 2))
        .forEach(
            pair ->
                parameters
                    .computeIfAbsent(decode(pair[0]), name -> new ArrayList<>())
                    .add(pair.length == 1 ? "" : reader.apply(decode(pair[0]), pair[1])));
    return parameters;
  }

  /**
   * Decodes a name or value. A stray percent sign is kept, because a query in a Bundle or a header
   * is often not encoded.
   */
  static String decode(String part) {
    return URLDecoder.decode(part.replaceAll("%(?!\\p{XDigit}{2})", "%25"), UTF_8);
  }

  /** Encodes one name or value for use in a query. */
  public static String encode(String text) {
    return URLEncoder.encode(text, UTF_8).replace("+", "%20");
  }

  /** Returns SYSTEM|CODE as a search value, escaped for FHIR and encoded for a URL. */
  public static String token(String system, String code) {
    return encode(
        Stream.of(system, code)
            .map(part -> part.replaceAll("[,|$\\\\]", "\\\\$0"))
            .collect(Collectors.joining("|")));
  }

  /** Splits a path into its segments, and drops the empty ones. */
  public static List<String> segments(String path) {
    return Stream.of(path.replace("%24", "$").split("/", -1))
        .filter(segment -> !segment.isEmpty())
        .toList();
  }
}
