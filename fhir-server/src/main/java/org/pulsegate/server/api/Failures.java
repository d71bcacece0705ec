package org.pulsegate.server.api;

import ca.uhn.fhir.interceptor.api.Hook;
import ca.uhn.fhir.interceptor.api.Pointcut;
import ca.uhn.fhir.parser.DataFormatException;
import ca.uhn.fhir.rest.server.exceptions.BaseServerResponseException;
import ca.uhn.fhir.rest.server.exceptions.InternalErrorException;
import ca.uhn.fhir.rest.server.exceptions.UnclassifiedServerFailureException;
import ca.uhn.fhir.rest.server.exceptions.UnprocessableEntityException;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.persistence.Schema;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Gives each failure its HTTP status, and keeps SQL and stack traces out of the answer. */
public final class Failures {
  private static final Logger LOG = LoggerFactory.getLogger(Failures.class);

  private final Schema schema;

  Failures(Schema schema) {
    this.schema = schema;
  }

  /** Null leaves a failure to HAPI, which words its own well. */
  @Hook(Pointcut.SERVER_PRE_PROCESS_OUTGOING_EXCEPTION)
  public @Nullable BaseServerResponseException translate(Throwable failure) {
    if (failure instanceof DataFormatException
        || (failure instanceof BaseServerResponseException known && known.getStatusCode() < 500)) {
      return null;
    }
    for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
      if (cause instanceof BadInputException) {
        return new UnprocessableEntityException(cause.getMessage());
      }
    }
    LOG.error("A FHIR request failed", failure);
    return schema.isReachable()
        ? new InternalErrorException("The request failed; the server's log says why.")
        : new UnclassifiedServerFailureException(503, "The database does not answer.")
            .addResponseHeader("Retry-After", "5");
  }
}
