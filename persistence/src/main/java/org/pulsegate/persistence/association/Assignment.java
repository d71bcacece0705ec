package org.pulsegate.persistence.association;

import org.pulsegate.computation.signal.Named;
import org.pulsegate.computation.signal.Span;

/**
 * A person's statement of whose a device is during a span of time.
 *
 * @param span ends at {@link Long#MAX_VALUE} if it is open
 * @param target the patient's id or the bed; empty for the other kinds
 */
public record Assignment(
    String deviceId,
    Span span,
    Kind kind,
    String target,
    long madeUs,
    String madeBy,
    String reason) {
  /** Whose the samples are. */
  public enum Kind implements Named {
    PATIENT,
    /** Whoever is in a bed. */
    BED,
    NOBODY,
    /** Cancels earlier assignments, so that automatic attribution applies again. */
    AUTOMATIC
  }
}
