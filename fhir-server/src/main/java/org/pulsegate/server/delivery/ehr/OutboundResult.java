package org.pulsegate.server.delivery.ehr;

import java.time.Instant;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.Device;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Period;
import org.hl7.fhir.r4.model.Provenance;
import org.pulsegate.server.fhir.format.Fhir;

/**
 * A result with everything that is needed to send it to an EHR.
 *
 * @param name an identifier that all its versions for one person share, and no other result
 *     anywhere
 * @param patient the value by which the other system knows the patient
 * @param encounter the id of the other system's Encounter if the route names one, and else the
 *     visit number; may be empty
 * @param correction whether an earlier version may have arrived
 * @param fresh whether this is the first attempt
 * @param arrived whether any version has been acknowledged
 */
record OutboundResult(
    Observation result,
    Provenance provenance,
    Device device,
    Identifier name,
    String patient,
    String encounter,
    boolean correction,
    boolean fresh,
    boolean arrived) {
  boolean isAlert() {
    return ForwardingPolicy.isAlert(result);
  }

  boolean isVoid() {
    return result.getStatus() == Observation.ObservationStatus.ENTEREDINERROR;
  }

  int version() {
    return Integer.parseInt(result.getMeta().getVersionId());
  }

  /** Returns a result's time: the end of its period, or the start if the period is open. */
  static Instant time(Observation result) {
    Period period = result.hasEffectivePeriod() ? result.getEffectivePeriod() : null;
    return (period == null
            ? result.getEffectiveDateTimeType().getValue()
            : period.hasEnd() ? period.getEnd() : period.getStart())
        .toInstant();
  }

  /** Our name for a quantity or a part; empty for anything else. */
  static String quantity(CodeableConcept code) {
    return code.getCoding().stream()
        .filter(coding -> Fhir.QUANTITY.equals(coding.getSystem()))
        .map(Coding::getCode)
        .findFirst()
        .orElse("");
  }
}
