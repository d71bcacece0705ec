package org.pulsegate.server.http.core;

import java.util.Map;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.persistence.db.DatabaseFailures;
import org.pulsegate.server.fhir.format.Json;
import org.pulsegate.server.support.ConflictException;
import org.pulsegate.server.support.RequestException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import tools.jackson.databind.node.ObjectNode;

/**
 * Turns each failure into a status, headers and a body, in the format of the route. A failure that
 * is not the client's fault is logged here, and the client sees no SQL and no stack trace.
 */
public final class ErrorMapper {
  /** All that a FHIR client, and the audit trail, are told about a fault in the server. */
  public static final String FHIR_FAILED = "the request failed; the server's log says why";

  private static final Logger LOG = LoggerFactory.getLogger(ErrorMapper.class);
  private static final String DATABASE_DOWN = "the database does not answer, is full or is busy";
  private static final Map<String, String> RETRY = Map.of("Retry-After", "2");

  /** The second header says that nothing was done, so that even a change may be sent again. */
  private static final Map<String, String> RETRY_UNPROCESSED =
      Map.of("Retry-After", "2", "Pulsegate-Unprocessed", "true");

  private ErrorMapper() {}

  /** What a handler throws when its path names nothing that exists. */
  public static RequestException noSuchThing() {
    return new RequestException(404, "not-found", "there is no such thing");
  }

  /**
   * The response to a failure in a route's handler.
   *
   * @param databaseReachable asked only if the failure itself does not show an outage
   */
  public static ErrorResponse of(
      RuntimeException failure, WireFormat format, BooleanSupplier databaseReachable) {
    Optional<RequestException> refusal = refusal(failure, format);
    if (refusal.isPresent()) {
      boolean retry = format == WireFormat.LINES && refusal.get().status() == 503;
      return response(refusal.get(), format, retry ? RETRY : Map.of());
    }
    LOG.error(format == WireFormat.FHIR ? "A FHIR request failed" : "A request failed", failure);
    boolean outage = DatabaseFailures.isOutage(failure);
    return switch (format) {
      case JSON ->
          unavailable(
              outage
                  ? DATABASE_DOWN + "; a change was made whole or not at all"
                  : "nothing was changed; the server's log says why",
              format,
              RETRY);
      case LINES ->
          unavailable(
              outage || !databaseReachable.getAsBoolean()
                  ? DATABASE_DOWN
                  : "nothing was stored; the server's log says why",
              format,
              RETRY);
      case FHIR ->
          outage || DatabaseFailures.isDeadlock(failure) || !databaseReachable.getAsBoolean()
              ? unavailable(
                  DATABASE_DOWN + "; a write was stored whole or not at all",
                  format,
                  Map.of("Retry-After", "5"))
              : response(new RequestException(500, "exception", FHIR_FAILED), format, Map.of());
    };
  }

  /**
   * The response to a failure in signing in or in checking access. It is an OperationOutcome on
   * every route.
   */
  public static ErrorResponse ofAccess(
      RuntimeException failure, BooleanSupplier databaseReachable) {
    Optional<RequestException> refusal = RequestException.of(failure);
    if (refusal.isEmpty()
        && !DatabaseFailures.isOutage(failure)
        && databaseReachable.getAsBoolean()) {
      LOG.error("A sign-in failed", failure);
    }
    RequestException error =
        refusal.orElseGet(
            () -> new RequestException(503, "transient", "the token cannot be checked now"));
    return response(error, WireFormat.FHIR, error.status() == 503 ? RETRY_UNPROCESSED : Map.of());
  }

  /** The response to a request that was shed before its handler ran. */
  public static ErrorResponse overloaded(WireFormat format) {
    return fromFilter(
        "the server is overloaded; nothing was done, so send it again", format, RETRY_UNPROCESSED);
  }

  /** The response to an outage or a lack of memory that the handler did not catch. */
  public static ErrorResponse exhausted(WireFormat format) {
    return fromFilter("the database or the memory is not to be had now", format, RETRY);
  }

  /** Empty if the failure is not the client's fault. */
  private static Optional<RequestException> refusal(RuntimeException failure, WireFormat format) {
    String message = String.valueOf(failure.getMessage());
    if (format != WireFormat.FHIR && failure instanceof BadInputException) {
      return Optional.of(RequestException.invalid(message));
    }
    if (format != WireFormat.FHIR && failure instanceof ConflictException) {
      return Optional.of(new RequestException(409, "conflict", message));
    }
    return RequestException.of(failure);
  }

  /**
   * Unlike a handler's errors, a filter's end in a bare line feed as lines, and in nothing as JSON.
   */
  private static ErrorResponse fromFilter(
      String message, WireFormat format, Map<String, String> headers) {
    String body = unavailable(message, format, headers).body().strip();
    return new ErrorResponse(503, headers, format, format == WireFormat.LINES ? body + "\n" : body);
  }

  private static ErrorResponse unavailable(
      String message, WireFormat format, Map<String, String> headers) {
    return response(new RequestException(503, "transient", message), format, headers);
  }

  private static ErrorResponse response(
      RequestException error, WireFormat format, Map<String, String> headers) {
    String message = String.valueOf(error.getMessage());
    String body =
        switch (format) {
          case JSON -> Json.write(Json.object().put("error", message)) + WireFormat.LINE_END;
          case LINES -> WireFormat.lines(Map.of("error", message));
          case FHIR -> outcome(error.issueCode(), message);
        };
    return new ErrorResponse(error.status(), headers, format, body);
  }

  private static String outcome(String issueCode, String message) {
    ObjectNode outcome = Json.resource("OperationOutcome");
    outcome
        .putArray("issue")
        .addObject()
        .put("severity", "error")
        .put("code", issueCode)
        .put("diagnostics", message.replaceAll("[\\p{Cc}\\p{Cs}\\uFFFE\\uFFFF]", " "));
    return Json.write(outcome);
  }
}
