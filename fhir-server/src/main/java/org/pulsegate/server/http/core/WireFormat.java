package org.pulsegate.server.http.core;

import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** The format in which a route answers, and therefore the format of its errors. */
public enum WireFormat {
  /** An error is an object with the field {@code error}. */
  JSON("application/json;charset=UTF-8"),
  /** Lines of {@code key=value}. An error is a line with the key {@code error}. */
  LINES("text/plain;charset=UTF-8"),
  /** An error is an OperationOutcome. */
  FHIR("application/fhir+json;charset=UTF-8");

  /** Ends each line of a response in the format LINES, and each JSON response. */
  public static final String LINE_END = "\r\n";

  private final String contentType;

  WireFormat(String contentType) {
    this.contentType = contentType;
  }

  /** Writes values in the format {@link #LINES}, sorted by key. */
  static String lines(Map<String, ?> values) {
    return new TreeMap<>(values)
        .entrySet().stream()
            .map(
                entry ->
                    entry.getKey()
                        + "="
                        + entry.getValue().toString().replaceAll("\\p{Cc}", " ")
                        + LINE_END)
            .collect(Collectors.joining());
  }

  public String contentType() {
    return contentType;
  }
}
