package org.pulsegate.server.fhir.format;

import ca.uhn.fhir.context.FhirContext;
import ca.uhn.fhir.context.PerformanceOptionsEnum;
import ca.uhn.fhir.model.api.TemporalPrecisionEnum;
import ca.uhn.fhir.parser.StrictErrorHandler;
import java.math.BigDecimal;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.Date;
import java.util.List;
import java.util.Locale;
import java.util.TimeZone;
import java.util.stream.Collectors;
import org.hl7.fhir.instance.model.api.IBaseResource;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.DateTimeType;
import org.hl7.fhir.r4.model.IdType;
import org.hl7.fhir.r4.model.InstantType;
import org.hl7.fhir.r4.model.Resource;
import org.pulsegate.computation.signal.Code;
import org.pulsegate.computation.signal.DeviceCode;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.computation.signal.Unit;

/** The FHIR context, our own code systems, and the small values that resources are built from. */
public final class Fhir {
  public static final FhirContext CONTEXT = context();

  public static final String QUANTITY = "urn:pulsegate:quantity";
  public static final String METHOD = "urn:pulsegate:method";
  public static final String EVENT = "urn:pulsegate:event";
  public static final String REPORT = "urn:pulsegate:report";
  public static final String SIGNAL = "urn:pulsegate:signal";
  public static final String DEVICE_TYPE = "urn:pulsegate:device-type";
  public static final String UCUM = "http://unitsofmeasure.org";
  public static final String HL7 = "http://terminology.hl7.org/CodeSystem/";

  public static final Code VITAL_SIGNS =
      new Code(HL7 + "observation-category", "vital-signs", "Vital Signs");
  public static final Code INVESTIGATIONAL =
      new Code("urn:pulsegate:tag", "investigational", "Investigational: not clinically validated");
  public static final Code ASSUMED_TIME =
      new Code(
          "urn:pulsegate:tag", "assumed-time", "The time is assumed: the recording had no date");
  public static final Code TEST_DATA = new Code(HL7 + "v3-ActReason", "HTEST", "test health data");

  private static final DateTimeFormatter MILLISECONDS =
      DateTimeFormatter.ofPattern("uuuu-MM-dd'T'HH:mm:ss.SSS'Z'", Locale.ROOT)
          .withZone(ZoneOffset.UTC);
  private static final TimeZone UTC = TimeZone.getTimeZone(ZoneOffset.UTC);

  private Fhir() {}

  private static FhirContext context() {
    FhirContext context = FhirContext.forR4();
    context.setPerformanceOptions(PerformanceOptionsEnum.DEFERRED_MODEL_SCANNING);
    context.setParserErrorHandler(new StrictErrorHandler());
    context.getParserOptions().setStripVersionsFromReferences(false);
    context.getParserOptions().setAutoContainReferenceTargetsWithNoId(false);
    context.getParserOptions().setOverrideResourceIdWithBundleEntryFullUrl(false);
    return context;
  }

  public static String json(IBaseResource resource) {
    return CONTEXT.newJsonParser().encodeResourceToString(resource);
  }

  /** Sets a resource's id, version and time of last update. */
  public static <R extends Resource> R stamp(R resource, String id, int version, long updatedUs) {
    resource.setId(new IdType(resource.fhirType(), id, Integer.toString(version)));
    resource
        .getMeta()
        .setVersionId(Integer.toString(version))
        .setLastUpdatedElement(instant(updatedUs));
    return resource;
  }

  /** Labels a resource as test data if it is simulated. */
  public static <R extends Resource> R labelled(R resource, boolean simulated) {
    if (simulated) {
      resource.getMeta().addSecurity(coding(TEST_DATA));
    }
    return resource;
  }

  public static Coding coding(Code code) {
    return new Coding(code.system(), code.code(), code.display());
  }

  public static CodeableConcept concept(List<Code> codes) {
    return new CodeableConcept()
        .setCoding(
            codes.stream().map(Fhir::coding).collect(Collectors.toCollection(ArrayList::new)));
  }

  /**
   * Builds a CodeableConcept of the standard codes followed by ours, whose display is also the
   * text.
   */
  public static CodeableConcept concept(List<Code> standard, Code own) {
    return concept(standard).addCoding(coding(own)).setText(own.display());
  }

  public static org.hl7.fhir.r4.model.Quantity quantity(BigDecimal value, Unit unit) {
    return new org.hl7.fhir.r4.model.Quantity()
        .setValue(value)
        .setUnit(unit.symbol())
        .setSystem(UCUM)
        .setCode(unit.ucum());
  }

  /**
   * Builds a quantity in the unit that a device gave. It is coded only if the UCUM code is known.
   */
  public static org.hl7.fhir.r4.model.Quantity quantity(BigDecimal value, DeviceCode code) {
    return new org.hl7.fhir.r4.model.Quantity()
        .setValue(value)
        .setUnit(code.unit())
        .setSystem(code.ucum().isEmpty() ? null : UCUM)
        .setCode(code.ucum());
  }

  /** Formats a time as a FHIR instant in UTC, to the millisecond. */
  public static String text(long us) {
    return MILLISECONDS.format(Span.instant(us));
  }

  public static DateTimeType dateTime(long us) {
    DateTimeType time =
        new DateTimeType(Date.from(Span.instant(us)), TemporalPrecisionEnum.MILLI, UTC);
    time.setTimeZoneZulu(true);
    return time;
  }

  public static InstantType instant(long us) {
    return new InstantType(dateTime(us).getValueAsString());
  }

  public static org.hl7.fhir.r4.model.Period period(Span span) {
    return new org.hl7.fhir.r4.model.Period()
        .setStartElement(dateTime(span.startUs()))
        .setEndElement(dateTime(span.endUs()));
  }
}
