package org.pulsegate.persistence.association;

import org.pulsegate.computation.signal.Named;
import org.pulsegate.computation.signal.Span;

/**
 * What a person said of a device and a time.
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
    /** As if no person had said anything. */
    AUTOMATIC
  }
}
