package org.pulsegate.server.association;

import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.signal.Named;
import org.pulsegate.computation.signal.Span;

/**
 * A time in which a device's samples are one patient's, or nobody's.
 *
 * @param patientId null if they are nobody's
 * @param bed null if it is not known where the device was
 */
public record AttributedPeriod(
    Span span, @Nullable String patientId, @Nullable String bed, Basis basis) {
  /** Why they are that patient's, or nobody's. */
  public enum Basis implements Named {
    /** A person said so. */
    ASSIGNED,
    /** The agent, the message or the import named the patient. */
    SENDER,
    /** The admissions say who was in the bed. */
    BED,
    UNCLAIMED,
    /** Two of these disagree, and we do not guess. */
    DISPUTED
  }

  /** The same attribution for another span. */
  AttributedPeriod during(Span other) {
    return new AttributedPeriod(other, patientId, bed, basis);
  }
}
