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

/** The query of a URL. */
public final class QueryString {
  private QueryString() {}

  /**
   * As a form has it, where a plus sign is a space. {@link PlusSignResolver} reads a FHIR search.
   */
  public static Map<String, List<String>> read(String text) {
    return read(text, (name, written) -> decode(written));
  }

  /** The reader is given each parameter's name, and its value as it was written. */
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

  /** In a Bundle or a header a query is often not encoded, so a stray percent sign is itself. */
  static String decode(String part) {
    return URLDecoder.decode(part.replaceAll("%(?!\\p{XDigit}{2})", "%25"), UTF_8);
  }

  /** One name or value, as it must be within a query. */
  public static String encode(String text) {
    return URLEncoder.encode(text, UTF_8).replace("+", "%20");
  }

  /** A token's value, as a search must have it. */
  public static String token(String system, String code) {
    return encode(
        Stream.of(system, code)
            .map(part -> part.replaceAll("[,|$\\\\]", "\\\\$0"))
            .collect(Collectors.joining("|")));
  }

  /** The segments of the path before the query, without the empty ones. */
  public static List<String> segments(String path) {
    return Stream.of(path.replace("%24", "$").split("/", -1))
        .filter(segment -> !segment.isEmpty())
        .toList();
  }
}
