package org.pulsegate.server.support;

import java.util.Optional;
import org.pulsegate.computation.signal.BadInputException;

/** A request that is answered with an error. The message is for the client, and names the cause. */
public final class RequestException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  private final int status;
  private final String issueCode;

  /** The code is one of FHIR's issue types. */
  public RequestException(int status, String issueCode, String message) {
    super(message, null, false, false);
    this.status = status;
    this.issueCode = issueCode;
  }

  public static RequestException invalid(String message) {
    return new RequestException(400, "invalid", message);
  }

  public static RequestException notFound(String what) {
    return new RequestException(404, "not-found", what + " is not known");
  }

  public static RequestException forbidden(String message) {
    return new RequestException(403, "forbidden", message);
  }

  public static RequestException tooCostly(String message) {
    return new RequestException(400, "too-costly", message);
  }

  /** The failure as a FHIR error, if it is the client's fault; otherwise empty. */
  public static Optional<RequestException> of(RuntimeException failure) {
    return failure instanceof RequestException refusal
        ? Optional.of(refusal)
        : failure instanceof BadInputException
            ? Optional.of(
                new RequestException(422, "processing", String.valueOf(failure.getMessage())))
            : Optional.empty();
  }

  /** The same error, with its message prefixed by the part of the request that caused it. */
  public RequestException in(String part) {
    return new RequestException(
        status == 404 && issueCode.equals("not-supported") ? 400 : status,
        issueCode,
        part + ": " + getMessage());
  }

  public int status() {
    return status;
  }

  public String issueCode() {
    return issueCode;
  }
}
