package org.pulsegate.server.fhir.mapping;

import java.math.BigDecimal;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Provenance;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.StringType;
import org.pulsegate.computation.analysis.Site;
import org.pulsegate.computation.pressure.TrackedPressure;
import org.pulsegate.computation.signal.Absence;
import org.pulsegate.computation.signal.Code;
import org.pulsegate.computation.signal.DeviceCode;
import org.pulsegate.computation.signal.Part;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Sha256;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.computation.signal.StandardCodes;
import org.pulsegate.computation.signal.StandardCodes.Origin;
import org.pulsegate.server.fhir.format.Fhir;

/**
 * Maps a derived result to an Observation and its Provenance. The two share an id and a version.
 *
 * @param encounterId empty if it names no Encounter
 */
public record ResultMapper(ResultContext context, Result result, String encounterId) {
  /**
   * A result that read nothing of the association's own device is that of the last device it read.
   */
  public ResultMapper {
    List<Result.Input> inputs = result.inputs();
    if (!inputs.isEmpty() && inputs.stream().noneMatch(input -> input.deviceId().isEmpty())) {
      context =
          context.of(
              inputs.stream()
                  .max(Comparator.comparingLong(input -> input.span().endUs()))
                  .orElseThrow());
    }
  }

  /** Maps a result that names no Encounter. */
  public ResultMapper(ResultContext context, Result result) {
    this(context, result, "");
  }

  static Code ownCode(Quantity quantity) {
    return new Code(Fhir.QUANTITY, quantity.id(), quantity.title());
  }

  static Code ownCode(Quantity quantity, Part part) {
    return new Code(Fhir.QUANTITY, quantity.id() + "." + part.id(), part.title());
  }

  /**
   * Builds a code from the device's own coding, followed by the server's general one for such
   * values.
   */
  static CodeableConcept concept(DeviceCode code, Code own) {
    String name = code.code().display().isEmpty() ? code.code().code() : code.code().display();
    return Fhir.concept(List.of(code.code()), own)
        .setText(code.position().isEmpty() ? name : name + " (" + code.position() + ")");
  }

  /**
   * Returns the result's id. Deriving the tick again gives the same id, so the new result amends
   * the old one.
   */
  public String id(long tick) {
    return context.id(
        tick
            + "-"
            + Sha256.hex(
                    result.quantity().id()
                        + " "
                        + result.method()
                        + " "
                        + result.span().startUs()
                        + Optional.ofNullable(result.code()).map(DeviceCode::key).orElse(""))
                .substring(0, 10));
  }

  /** Returns the status of the result's first version. */
  public String status() {
    return result.preliminary() ? "preliminary" : "final";
  }

  private Observation withCodes() {
    Quantity quantity = result.quantity();
    Observation observation = new Observation();
    DeviceCode code = result.code();
    observation.setCode(
        code != null && !result.isOfOneSite()
            ? concept(code, ownCode(quantity))
            : Fhir.concept(
                isChartedEstimate() ? StandardCodes.ofEstimate(quantity) : StandardCodes.of(result),
                ownCode(quantity)));
    if (isVitalSign()) {
      observation.addCategory(Fhir.concept(List.of(Fhir.VITAL_SIGNS)));
    }
    observation
        .getMethod()
        .setText(
            result.method()
                + ", version "
                + result.methodVersion()
                + (result.notes().contains(TrackedPressure.TWO_CLOCKS)
                    ? ", without pulse arrival time"
                    : ""))
        .addCoding()
        .setSystem(Fhir.METHOD)
        .setCode(result.method());
    return observation;
  }

  public Observation observation(String status) {
    Quantity quantity = result.quantity();
    Observation observation = withCodes().setStatus(Observation.ObservationStatus.fromCode(status));
    observation.setSubject(context.patient()).setDevice(context.metric(result));
    observation.setEncounter(EncounterMapper.encounter(encounterId));
    // HAPI's validator fails a vital sign with a Period (invariant vs-1), and EHRs refuse one.
    observation.setEffective(
        isInstant() ? Fhir.dateTime(unixSpan().endUs()) : Fhir.period(unixSpan()));
    if (!result.site().isEmpty()) {
      observation.getBodySite().setText(result.site());
    }
    BigDecimal value = result.value();
    DeviceCode code = result.code();
    if (code != null && quantity == Quantity.DEVICE_READING) {
      observation.setValue(
          value == null ? new StringType(code.text()) : Fhir.quantity(value, code));
    } else if (value != null) {
      observation.setValue(Fhir.quantity(value, quantity.unit()));
    }
    if (code != null && quantity == Quantity.DEVICE_ALARM && !code.text().isEmpty()) {
      observation.addNote().setText("The alarm is " + code.text() + ".");
    }
    result
        .parts()
        .forEach(
            (part, partValue) ->
                component(observation, part).setValue(Fhir.quantity(partValue, part.unit())));
    Absence absence = result.absence();
    if (absence != null) {
      observation.setDataAbsentReason(reason(absence));
      quantity
          .panel()
          .forEach(part -> component(observation, part).setDataAbsentReason(reason(absence)));
    } else if (result.isCuffReading() && !result.parts().containsKey(Part.SYSTOLIC)) {
      // FHIR's blood pressure profile requires a systolic and a diastolic component.
      Absence unmeasured = Absence.poorSignal("The cuff gave only a mean pressure.");
      Stream.of(Part.SYSTOLIC, Part.DIASTOLIC)
          .forEach(part -> component(observation, part).setDataAbsentReason(reason(unmeasured)));
    }
    result.notes().forEach(note -> observation.addNote().setText(note));
    result.entries().stream()
        .filter(entry -> entry.startsWith("Observation/"))
        .forEach(entry -> observation.addDerivedFrom().setReference(entry));
    if (result.kind() == Quantity.Kind.DERIVED) {
      observation.getMeta().addTag(Fhir.coding(Fhir.INVESTIGATIONAL));
    }
    return context.labelled(observation);
  }

  public Provenance provenance(String id, int version, long recordedUs) {
    Provenance provenance = ProvenanceMapper.of(id, version, recordedUs);
    ProvenanceMapper.agent(
        provenance,
        "assembler",
        new Reference("Device/" + DeviceMapper.methodId(result.method(), result.methodVersion()))
            .setDisplay(result.method() + ", version " + result.methodVersion()));
    Stream.concat(Stream.of(context), result.inputs().stream().map(context::of))
        .map(ResultContext::deviceId)
        .distinct()
        .forEach(
            deviceId ->
                ProvenanceMapper.agent(
                    provenance, "performer", new Reference("Device/" + deviceId)));
    for (Result.Input input : result.inputs()) {
      ProvenanceMapper.source(
          provenance,
          ProvenanceMapper.samples(
              input.signal().isCoded()
                  ? context.metric(result)
                  : context.of(input).metric(input.signal()),
              context.of(input).deviceId(),
              input.signal(),
              input.span().shifted(context.startUs())));
    }
    provenance.setOccurred(Fhir.period(unixSpan()));
    result.entries().forEach(entry -> ProvenanceMapper.source(provenance, new Reference(entry)));
    if (!result.settings().isEmpty()) {
      ProvenanceMapper.source(
          provenance,
          new Reference()
              .setIdentifier(
                  new Identifier().setSystem("urn:pulsegate:settings").setValue(result.settings()))
              .setDisplay("settings"));
    }
    return context.labelled(provenance);
  }

  private Span unixSpan() {
    return result.span().shifted(context.startUs());
  }

  private boolean isInstant() {
    return isVitalSign() || result.kind() == Quantity.Kind.REPORTED;
  }

  private boolean isVitalSign() {
    return result.kind() == Quantity.Kind.MEASURED || isChartedEstimate();
  }

  private boolean isChartedEstimate() {
    return !StandardCodes.ofEstimate(result.quantity()).isEmpty()
        && result.settings().contains(Site.AS_VITAL_SIGNS.key() + "=true");
  }

  private Observation.ObservationComponentComponent component(Observation observation, Part part) {
    List<Code> standard =
        result.quantity() == Quantity.BLOOD_PRESSURE
            ? StandardCodes.of(result.isCuffReading() ? Origin.CUFF : Origin.ARTERIAL_LINE, part)
            : isChartedEstimate() ? StandardCodes.of(Origin.ESTIMATE, part) : List.of();
    return observation
        .addComponent()
        .setCode(Fhir.concept(standard, ownCode(result.quantity(), part)));
  }

  private static CodeableConcept reason(Absence absence) {
    return new CodeableConcept(
            new Coding(Fhir.HL7 + "data-absent-reason", absence.reason().id(), null))
        .setText(absence.text());
  }
}
