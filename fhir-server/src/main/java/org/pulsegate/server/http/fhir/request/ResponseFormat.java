package org.pulsegate.server.http.fhir.request;

import jakarta.servlet.http.HttpServletRequest;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pulsegate.server.fhir.format.Json;
import org.pulsegate.server.fhir.format.XmlWriter;
import org.pulsegate.server.support.RequestException;

/** The format of a response. */
public enum ResponseFormat {
  JSON("application/fhir+json"),
  XML("application/fhir+xml");

  private static final Pattern NAME =
      Pattern.compile("(?i)\\s*((application|text)/)?(fhir[+ ])?(json|xml)([+ ]fhir)?\\s*(;.*)?");
  private static final Pattern WEIGHT = Pattern.compile(";\\s*q=(0(\\.\\d{1,3})?)\\b");

  private final String mediaType;

  ResponseFormat(String mediaType) {
    this.mediaType = mediaType;
  }

  static boolean isNamedBy(String mediaType) {
    return NAME.matcher(mediaType).matches();
  }

  /**
   * Chooses by _format, then by Accept, then by the format of the request's body. JSON wins a tie,
   * and is the default.
   */
  public static ResponseFormat of(HttpServletRequest request, List<String> named) {
    return negotiate(
        named, Collections.list(request.getHeaders("Accept")), request.getContentType());
  }

  static ResponseFormat negotiate(
      List<String> named, List<String> accepted, @Nullable String contentType) {
    if (!named.stream().allMatch(ResponseFormat::isNamedBy)) {
      throw new RequestException(406, "not-supported", "the only formats are json and xml");
    }
    return Stream.of(
            named.stream(),
            accepted.stream().flatMap(header -> Stream.of(header.split(",", -1))),
            Stream.ofNullable(contentType))
        .map(
            choices ->
                choices
                    .filter(ResponseFormat::isNamedBy)
                    .max(
                        Comparator.comparingDouble(ResponseFormat::weight)
                            .thenComparing(choice -> !isXml(choice))))
        .flatMap(Optional::stream)
        .findFirst()
        .map(choice -> isXml(choice) ? XML : JSON)
        .orElse(JSON);
  }

  public String contentType() {
    return mediaType + ";charset=UTF-8";
  }

  public String write(String json, boolean pretty) {
    if (this == XML) {
      return XmlWriter.write(json, pretty);
    }
    return pretty ? Json.pretty(json) : json;
  }

  private static boolean isXml(String choice) {
    return choice.toLowerCase(Locale.ROOT).replaceFirst(";.*", "").contains("xml");
  }

  private static double weight(String choice) {
    Matcher given = WEIGHT.matcher(choice);
    return given.find() ? Double.parseDouble(given.group(1)) : 1;
  }
}
