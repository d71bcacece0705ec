package org.pulsegate.server.summary;

import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.server.fhir.mapping.ResultContext;

/**
 * A stored result, with the reference of its version.
 *
 * @param context gives the origin of the result's own times
 */
record CitedResult(String reference, ResultContext context, Result result) {
  /** In Unix time. */
  Span span() {
    return result.span().shifted(context.startUs());
  }

  boolean hasValue() {
    return result.absence() == null;
  }

  String deviceOf(Result.Input input) {
    return input.deviceId().isEmpty() ? context.deviceId() : input.deviceId();
  }
}
