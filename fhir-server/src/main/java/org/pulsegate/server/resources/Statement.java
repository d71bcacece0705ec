package org.pulsegate.server.resources;

import ca.uhn.fhir.model.api.TemporalPrecisionEnum;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.hl7.fhir.instance.model.api.IIdType;
import org.hl7.fhir.r4.model.BaseDateTimeType;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Period;
import org.hl7.fhir.r4.model.Procedure;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.Type;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.Code;
import org.pulsegate.computation.signal.Entry;
import org.pulsegate.computation.signal.Event;
import org.pulsegate.computation.signal.Named;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.computation.signal.StandardCodes;
import org.pulsegate.computation.signal.Unit;

/**
 * What a client's Observation or Procedure says: a cuff reading or an event, and whose.
 *
 * @param effective the range that date searches compare with
 * @param inForce false if its status says that it did not happen, or was a mistake
 */
public record Statement(String patientId, Span effective, Entry entry, boolean inForce) {
  private static final Set<String> HAPPENED =
      Set.of("preliminary", "final", "amended", "corrected", "completed", "in-progress");

  private static final Set<String> VOID = Set.of("entered-in-error", "cancelled", "not-done");

  /** Refuses what cannot be used, since a reading that is silently ignored misleads its sender. */
  public static Statement of(Resource resource) {
    if (resource instanceof Procedure procedure) {
      Event event =
          event(procedure.getCode())
              .orElseThrow(
                  () ->
                      new BadInputException(
                          "a Procedure must have a code in "
                              + Fhir.EVENT
                              + ": "
                              + Named.list(List.of(Event.values()))));
      Span span = span(procedure.getPerformed(), "performed", event != Event.SURGERY_END);
      long timeUs = event == Event.SURGERY_END ? span.endUs() : span.startUs();
      return of(
          procedure.getSubject(),
          span,
          new Entry.Marker(timeUs, event, ""),
          procedure.getStatusElement().getValueAsString());
    }
    Observation observation = (Observation) resource;
    Span span = span(observation.getEffective(), "effective", false);
    Entry entry =
        event(observation.getCode())
            .<Entry>map(
                event ->
                    new Entry.Marker(
                        event == Event.SURGERY_END ? span.endUs() : span.startUs(), event, ""))
            .orElseGet(() -> cuff(observation, span.endUs()));
    return of(
        observation.getSubject(), span, entry, observation.getStatusElement().getValueAsString());
  }

  private static Statement of(Reference subject, Span span, Entry entry, @Nullable String status) {
    IIdType patient = subject.getReferenceElement();
    if (!"Patient".equals(patient.getResourceType())
        || patient.hasBaseUrl()
        || !patient.hasIdPart()) {
      throw new BadInputException("subject must be a reference of the form Patient/ID");
    }
    if (status == null || !(HAPPENED.contains(status) || VOID.contains(status))) {
      throw new BadInputException(
          "status is missing, or says neither that it happened nor that it did not; use final or"
              + " completed");
    }
    return new Statement(
        patient.getIdPart(), Fhir.searchRange(span), entry, HAPPENED.contains(status));
  }

  private static Optional<Event> event(CodeableConcept code) {
    return code.getCoding().stream()
        .filter(coding -> Fhir.EVENT.equals(coding.getSystem()))
        .map(coding -> Named.parse(Event.class, String.valueOf(coding.getCode())))
        .findFirst();
  }

  private static Entry cuff(Observation observation, long timeUs) {
    if (!has(observation.getCode(), StandardCodes.PRESSURE_PANEL)) {
      throw new BadInputException(
          "only cuff readings (LOINC "
              + StandardCodes.PRESSURE_PANEL.code()
              + ") and events ("
              + Fhir.EVENT
              + ") can be written as Observations");
    }
    return new Entry.Cuff(
        timeUs,
        mmHg(observation, StandardCodes.SYSTOLIC),
        mmHg(observation, StandardCodes.DIASTOLIC),
        "");
  }

  private static double mmHg(Observation observation, Code code) {
    List<Observation.ObservationComponentComponent> found =
        observation.getComponent().stream()
            .filter(component -> has(component.getCode(), code))
            .toList();
    if (found.size() == 1
        && found.get(0).getValue() instanceof org.hl7.fhir.r4.model.Quantity value
        && value.getValue() != null
        && !value.hasComparator()
        && (value.hasCode()
            ? Unit.MMHG.ucum().equals(value.getCode())
            : Unit.MMHG.symbol().equals(value.getUnit()))) {
      return value.getValue().doubleValue();
    }
    throw new BadInputException(
        "a cuff reading needs one component with LOINC %s (%s) and an exact value in mm[Hg]"
            .formatted(code.code(), code.display()));
  }

  private static boolean has(CodeableConcept concept, Code code) {
    return concept.hasCoding(code.system(), code.code());
  }

  private static Span span(@Nullable Type time, String element, boolean mayGoOn) {
    if (mayGoOn && time instanceof Period period && !period.hasEnd()) {
      return span(period.getStartElement(), element, false);
    }
    Span span =
        time instanceof Period period
            ? new Span(
                micros(period.getStartElement(), element), micros(period.getEndElement(), element))
            : new Span(micros(time, element), micros(time, element));
    if (span.endUs() < span.startUs()) {
      throw new BadInputException(element + "Period ends before it starts");
    }
    return span;
  }

  private static long micros(@Nullable Type time, String element) {
    if (time instanceof BaseDateTimeType exact
        && exact.getValue() != null
        && exact.getPrecision().compareTo(TemporalPrecisionEnum.SECOND) >= 0
        && exact.getValueAsString().matches(".*(Z|[-+]\\d\\d:\\d\\d)")) {
      return Span.micros(exact.getValue().toInstant());
    }
    throw new BadInputException(
        element
            + "DateTime, or both ends of "
            + element
            + "Period, must have a time and a zone, as in 2026-03-01T10:15:00Z");
  }
}
