package org.pulsegate.server.store;

import ca.uhn.fhir.model.api.TemporalPrecisionEnum;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.BaseDateTimeType;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Period;
import org.hl7.fhir.r4.model.Procedure;
import org.hl7.fhir.r4.model.Quantity;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.Type;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.Code;
import org.pulsegate.computation.signal.Entry;
import org.pulsegate.computation.signal.Event;
import org.pulsegate.computation.signal.Named;
import org.pulsegate.computation.signal.Part;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.computation.signal.StandardCodes;
import org.pulsegate.computation.signal.Unit;
import org.pulsegate.persistence.search.SearchQuery;
import org.pulsegate.server.fhir.format.Fhir;
import org.pulsegate.server.fhir.search.TokenExtractor;

/**
 * The entry, a cuff reading or an event, that an Observation or a Procedure gives the methods.
 *
 * @param entry null if the resource is no entry, or its status voids it
 * @param warning why a resource that looks like a cuff reading cannot be used as one; else empty
 */
public record ClinicalInput(String patientId, @Nullable Entry entry, String warning) {
  private static final ClinicalInput NOTHING = new ClinicalInput("", null, "");
  private static final Set<String> HAPPENED =
      Set.of("preliminary", "final", "amended", "corrected", "completed", "in-progress");
  private static final Set<String> VOID = Set.of("entered-in-error", "cancelled", "not-done");
  private static final Duration FARTHEST_AHEAD = Duration.ofDays(1);

  /**
   * The codes of pressures that were not taken with a cuff. MDC has two families of codes for
   * arterial pressure.
   */
  public static final Set<String> INVASIVE =
      Set.of("76215-3", "76213-8", "150036", "150037", "150032", "150033");

  /**
   * Parses a resource. An unusable event is refused, because its code shows that it was meant for
   * this server. An unusable blood pressure may be meant for another system, so it only gets a
   * warning.
   */
  static ClinicalInput of(Resource resource, String base) {
    if (resource instanceof Procedure procedure) {
      return event(procedure.getCode())
          .map(
              event ->
                  of(
                      procedure.getSubject(),
                      base,
                      procedure.getStatusElement().getValueAsString(),
                      marker(event, procedure.getPerformed(), "performed")))
          .orElse(NOTHING);
    }
    if (!(resource instanceof Observation observation)) {
      return NOTHING;
    }
    String status = observation.getStatusElement().getValueAsString();
    Optional<Event> event = event(observation.getCode());
    if (event.isPresent()) {
      return of(
          observation.getSubject(),
          base,
          status,
          marker(event.get(), observation.getEffective(), "effective"));
    }
    if (!isCuffReading(observation)) {
      return NOTHING;
    }
    try {
      return of(
          observation.getSubject(),
          base,
          status,
          new Entry.Cuff(
              micros(observation.getEffective(), "effective", true),
              mmHg(observation, StandardCodes.SYSTOLIC),
              mmHg(observation, StandardCodes.DIASTOLIC),
              ""));
    } catch (BadInputException e) {
      return new ClinicalInput(
          "",
          null,
          "it is stored, but raises no alert and calibrates no estimate: " + e.getMessage());
    }
  }

  private static ClinicalInput of(
      Reference subject, String base, @Nullable String status, Entry entry) {
    String patientId = patientId(subject, base);
    return new ClinicalInput(patientId, hasHappened(status) ? entry : null, "");
  }

  static String patientId(Reference subject, String base) {
    SearchQuery.Match patient =
        TokenExtractor.reference(Objects.toString(subject.getReference(), ""), base);
    if (!"Patient".equals(patient.system())) {
      throw new BadInputException("subject must be a reference of the form Patient/ID");
    }
    return String.valueOf(patient.code());
  }

  static boolean hasHappened(@Nullable String status) {
    if (status == null || !(HAPPENED.contains(status) || VOID.contains(status))) {
      throw new BadInputException(
          "status says neither that it happened nor that it did not; use final or completed");
    }
    return HAPPENED.contains(status);
  }

  /**
   * Refuses a client's event if it is unusable, or so far in the future that its time must be a
   * mistake.
   */
  public static void checkEvent(Resource resource, String base) {
    if (of(resource, base).entry() instanceof Entry.Marker marker
        && marker.timeUs() > Span.micros(Instant.now().plus(FARTHEST_AHEAD))) {
      throw new BadInputException("the event lies more than a day in the future");
    }
  }

  /** Returns the mean pressure of a cuff reading, or null if it has no usable one. */
  static @Nullable Double meanMmHg(Resource resource) {
    if (!(resource instanceof Observation observation)) {
      return null;
    }
    List<Code> codes = StandardCodes.of(StandardCodes.Origin.CUFF, Part.MEAN);
    return observation.getComponent().stream()
        .filter(component -> codes.stream().anyMatch(code -> has(component.getCode(), code)))
        .flatMap(component -> exactMmHg(component).stream())
        .filter(mmHg -> mmHg > 0 && mmHg <= 400)
        .findFirst()
        .orElse(null);
  }

  private static boolean isCuffReading(Observation observation) {
    return has(observation.getCode(), StandardCodes.PRESSURE_PANEL)
        && observation.getMeta().getTag(Fhir.INVESTIGATIONAL.system(), Fhir.INVESTIGATIONAL.code())
            == null
        && Stream.concat(
                Stream.of(observation.getCode()),
                observation.getComponent().stream()
                    .map(Observation.ObservationComponentComponent::getCode))
            .flatMap(code -> code.getCoding().stream())
            .noneMatch(coding -> INVASIVE.contains(String.valueOf(coding.getCode())));
  }

  private static Optional<Event> event(CodeableConcept code) {
    return code.getCoding().stream()
        .filter(coding -> Fhir.EVENT.equals(coding.getSystem()))
        .map(coding -> Named.parse(Event.class, String.valueOf(coding.getCode())))
        .findFirst();
  }

  private static Entry marker(Event event, @Nullable Type time, String element) {
    return new Entry.Marker(micros(time, element, event == Event.SURGERY_END), event, "");
  }

  private static double mmHg(Observation observation, Code code) {
    List<Observation.ObservationComponentComponent> found =
        observation.getComponent().stream()
            .filter(component -> has(component.getCode(), code))
            .toList();
    return (found.size() == 1 ? exactMmHg(found.get(0)) : Optional.<Double>empty())
        .orElseThrow(
            () ->
                new BadInputException(
                    "a cuff reading needs one component with LOINC %s (%s) and an exact value in mm[Hg]"
                        .formatted(code.code(), code.display())));
  }

  private static Optional<Double> exactMmHg(Observation.ObservationComponentComponent component) {
    return component.getValue() instanceof Quantity value
            && value.getValue() != null
            && !value.hasComparator()
            && (value.hasCode()
                ? Unit.MMHG.ucum().equals(value.getCode())
                : Unit.MMHG.symbol().equals(value.getUnit()))
        ? Optional.of(value.getValue().doubleValue())
        : Optional.empty();
  }

  private static boolean has(CodeableConcept concept, Code code) {
    return concept.hasCoding(code.system(), code.code());
  }

  /** Returns an exact time. For a period, {@code end} chooses between its end and its start. */
  static long micros(@Nullable Type given, String element, boolean end) {
    Type time =
        given instanceof Period period
            ? (end ? period.getEndElement() : period.getStartElement())
            : given;
    if (time instanceof BaseDateTimeType exact
        && exact.getValue() != null
        && exact.getPrecision().compareTo(TemporalPrecisionEnum.SECOND) >= 0) {
      return Span.micros(exact.getValue().toInstant());
    }
    throw new BadInputException(
        element + " must have a time and a zone, as in 2026-03-01T10:15:00Z");
  }
}
