package org.pulsegate.server.http.admin;

import jakarta.servlet.http.HttpServletRequest;
import java.io.IOException;
import java.time.DateTimeException;
import java.time.OffsetDateTime;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.Span;
import tools.jackson.core.JacksonException;
import tools.jackson.core.StreamReadFeature;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** Reads the JSON bodies of admin requests, and converts the times in requests and responses. */
final class AdminJson {
  static final String MEDIA_TYPE = "application/json;charset=UTF-8";

  private static final JsonMapper JSON =
      JsonMapper.builder().enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION).build();
  private static final int MAX_BYTES = 1 << 16;

  private AdminJson() {}

  /**
   * Refuses an unknown field, because a misspelt one would silently change what a request means.
   */
  static JsonNode body(HttpServletRequest request, List<String> fields) throws IOException {
    byte[] bytes = request.getInputStream().readNBytes(MAX_BYTES + 1);
    try {
      JsonNode body = bytes.length > MAX_BYTES ? JSON.nullNode() : JSON.readTree(bytes);
      if (!body.isObject() || !fields.containsAll(body.propertyNames())) {
        throw new BadInputException(
            "the body must be a JSON object of at most "
                + MAX_BYTES
                + " bytes, with no fields but "
                + String.join(", ", fields));
      }
      return body;
    } catch (JacksonException e) {
      throw new BadInputException("the body is not JSON: " + e.getOriginalMessage(), e);
    }
  }

  /** Null for the open end of a range. */
  static @Nullable String time(long us) {
    return us == Long.MAX_VALUE ? null : Span.instant(us).toString();
  }

  /** The time in a field, in Unix microseconds; the fallback if the field is absent. */
  static long micros(JsonNode body, String field, long fallback) {
    if (!body.hasNonNull(field)) {
      return fallback;
    }
    try {
      OffsetDateTime time = OffsetDateTime.parse(body.path(field).asString());
      if (time.getYear() < 1900 || time.getYear() >= 2300) {
        throw new DateTimeException("out of range");
      }
      return Span.micros(time.toInstant());
    } catch (DateTimeException e) {
      throw new BadInputException(
          field + " must be a time with its zone, such as 2026-03-01T10:15:00Z", e);
    }
  }
}
