package org.pulsegate.server.http.core;

import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.time.DateTimeException;
import java.time.OffsetDateTime;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.db.DatabaseFailures;
import org.pulsegate.server.audit.AuditRecorder;
import org.pulsegate.server.support.ConflictException;
import org.pulsegate.server.support.RequestException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import tools.jackson.core.JacksonException;
import tools.jackson.core.StreamReadFeature;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** A route that takes and gives JSON. A refusal is an object with an {@code error}. */
public abstract class JsonServlet extends HttpServlet {
  public static final JsonMapper JSON =
      JsonMapper.builder().enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION).build();

  private static final long serialVersionUID = 1L;
  private static final Logger LOG = LoggerFactory.getLogger(JsonServlet.class);
  private static final int MAX_BYTES = 1 << 16;

  /** The answer to "METHOD /path"; empty if there is no such thing. */
  protected abstract Optional<? extends JsonNode> answer(String route, HttpServletRequest request)
      throws IOException;

  /**
   * A misspelt field would otherwise change what a request means, so one that is not known is
   * refused.
   */
  public static JsonNode body(HttpServletRequest request, List<String> fields) throws IOException {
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

  /** Empty if the query has none. */
  public static String parameter(HttpServletRequest request, String name) {
    return Objects.requireNonNullElse(request.getParameter(name), "").replace('\0', ' ');
  }

  /** Null for the open end of a range. */
  public static @Nullable String time(long us) {
    return us == Long.MAX_VALUE ? null : Span.instant(us).toString();
  }

  @Override
  protected void service(HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    JsonNode answer;
    try {
      Optional<? extends JsonNode> found =
          answer(
              request.getMethod() + " " + Objects.requireNonNullElse(request.getPathInfo(), "/"),
              request);
      found
          .map(json -> json.findValuesAsString("patient"))
          .filter(patients -> !patients.isEmpty())
          .ifPresent(
              patients ->
                  request.setAttribute(
                      AuditRecorder.PATIENTS,
                      patients.stream()
                          .filter(id -> !id.equals("null"))
                          .collect(Collectors.toSet())));
      answer =
          found.isPresent()
              ? found.get()
              : refusal(response, HttpServletResponse.SC_NOT_FOUND, "there is no such thing");
    } catch (BadInputException e) {
      answer = refusal(response, HttpServletResponse.SC_BAD_REQUEST, e.getMessage());
    } catch (ConflictException e) {
      answer = refusal(response, HttpServletResponse.SC_CONFLICT, e.getMessage());
    } catch (RequestException e) {
      answer = refusal(response, e.status(), e.getMessage());
    } catch (RuntimeException e) {
      LOG.error("A request failed", e);
      response.setHeader("Retry-After", "2");
      answer =
          refusal(
              response,
              HttpServletResponse.SC_SERVICE_UNAVAILABLE,
              DatabaseFailures.isOutage(e)
                  ? "the database does not answer, is full or is busy; a change was made whole or"
                      + " not at all"
                  : "nothing was changed; the server's log says why");
    }
    response.setContentType("application/json;charset=UTF-8");
    response.getWriter().println(JSON.writeValueAsString(answer));
  }

  private static JsonNode refusal(
      HttpServletResponse response, int status, @Nullable String cause) {
    response.setStatus(status);
    return JSON.createObjectNode().put("error", cause);
  }

  public static long micros(JsonNode body, String field, long fallback) {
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
