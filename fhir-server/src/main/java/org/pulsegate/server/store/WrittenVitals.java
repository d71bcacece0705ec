package org.pulsegate.server.store;

import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Period;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.Type;
import org.pulsegate.computation.monitor.DeviceMeans;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.Code;
import org.pulsegate.computation.signal.Decimals;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.computation.signal.StandardCodes;
import org.pulsegate.persistence.alerts.WrittenVitalRepository;
import org.pulsegate.persistence.db.ServerIds;
import org.pulsegate.persistence.derivation.EntryRepository;
import org.pulsegate.server.fhir.format.Fhir;

/**
 * The vital signs in an Observation that a client wrote, as its value or as its components.
 *
 * @param values each in its quantity's unit
 * @param warning why something that looks like a vital sign is not watched; else empty
 */
record WrittenVitals(String patientId, long timeUs, Map<Quantity, Double> values, String warning) {
  private static final WrittenVitals NOTHING = new WrittenVitals("", 0, Map.of(), "");
  private static final String NOT_WATCHED = "it is stored, but raises no alert: ";
  private static final long FARTHEST_AHEAD_US = 86_400 * Span.SECOND_US;
  private static final double MMHG_PER_KPA = 7.50062;

  /** A pulse has the heart rate's general code too, so it is looked for first. */
  private static final List<Map.Entry<Quantity, List<Code>>> CODES =
      List.of(
          codes(Quantity.SPO2, StandardCodes.of(Quantity.SPO2), ""),
          codes(
              Quantity.PULSE_RATE,
              StandardCodes.of(Signal.PULSE_RATE),
              "8889-8 149538 149514 149522 149546 149562"),
          codes(Quantity.HEART_RATE, StandardCodes.of(Quantity.HEART_RATE), ""),
          codes(
              Quantity.RESPIRATORY_RATE,
              StandardCodes.ofEstimate(Quantity.RESPIRATORY_RATE),
              "151578 151594 151570 151552 151554"),
          codes(
              Quantity.BODY_TEMPERATURE,
              StandardCodes.of(Quantity.BODY_TEMPERATURE),
              "8331-1 8332-9 8333-7 8328-7 150344 150368"),
          codes(Quantity.ETCO2, StandardCodes.of(Quantity.ETCO2), "151728 151712"));

  /**
   * Our own results are left out, also when another system sends them back. They have been watched
   * already.
   *
   * @param watchedUs the time of the values that the resource's last version gave the rules, if
   *     any; asked for only if this version's are old
   */
  static WrittenVitals of(
      Resource resource, String base, long nowUs, Supplier<Optional<Long>> watchedUs) {
    if (!(resource instanceof Observation observation) || isOurs(observation)) {
      return NOTHING;
    }
    List<Map.Entry<Quantity, Type>> given = new ArrayList<>();
    if (observation.hasValue()) {
      quantityOf(observation.getCode())
          .ifPresent(quantity -> given.add(Map.entry(quantity, observation.getValue())));
    }
    for (Observation.ObservationComponentComponent part : observation.getComponent()) {
      if (part.hasValue()) {
        quantityOf(part.getCode())
            .ifPresent(quantity -> given.add(Map.entry(quantity, part.getValue())));
      }
    }
    if (given.isEmpty()) {
      return NOTHING;
    }
    try {
      if (!ClinicalInput.hasHappened(observation.getStatusElement().getValueAsString())) {
        return NOTHING;
      }
      String patientId = ClinicalInput.patientId(observation.getSubject(), base);
      long timeUs =
          ClinicalInput.micros(
              observation.getEffective() instanceof Period period && !period.hasEnd()
                  ? period.getStartElement()
                  : observation.getEffective(),
              "effective",
              true);
      if (timeUs > nowUs + FARTHEST_AHEAD_US) {
        throw new BadInputException("it lies more than a day in the future");
      }
      // An alert may rest on the last version, and must not lose its evidence by a late edit.
      boolean watched =
          timeUs >= nowUs - EntryRepository.RECENT_US
              || watchedUs
                  .get()
                  .filter(lastUs -> timeUs >= lastUs - EntryRepository.RECENT_US)
                  .isPresent();
      return watched ? read(patientId, timeUs, given) : NOTHING;
    } catch (BadInputException e) {
      return new WrittenVitals("", 0, Map.of(), NOT_WATCHED + e.getMessage());
    }
  }

  List<WrittenVitalRepository.Vital> rows(String resource, int version) {
    return values.entrySet().stream()
        .map(
            one ->
                new WrittenVitalRepository.Vital(
                    resource, version, patientId, timeUs, one.getKey().id(), one.getValue()))
        .toList();
  }

  /** One value that cannot be used does not keep the others from being watched. */
  private static WrittenVitals read(
      String patientId, long timeUs, List<Map.Entry<Quantity, Type>> given) {
    Map<Quantity, Double> values = new EnumMap<>(Quantity.class);
    List<String> faults = new ArrayList<>();
    for (Map.Entry<Quantity, Type> one : given) {
      Quantity quantity = one.getKey();
      double value = inOwnUnit(quantity, one.getValue());
      if (Double.isNaN(value)) {
        faults.add(
            "%s needs an exact valueQuantity in %s"
                .formatted(quantity.id(), quantity.unit().ucum()));
      } else if (!DeviceMeans.signalOf(quantity).orElseThrow().isWatched(value)) {
        faults.add(
            "%s cannot be %s %s"
                .formatted(quantity.id(), Decimals.plain(value), quantity.unit().ucum()));
      } else if (values.getOrDefault(quantity, value) != value) {
        faults.add(quantity.id() + " is given twice, and only the first counts");
      } else {
        values.put(quantity, value);
      }
    }
    return new WrittenVitals(
        patientId, timeUs, values, faults.isEmpty() ? "" : NOT_WATCHED + String.join("; ", faults));
  }

  /** Returns NaN for anything but an exact number in a unit that fits. */
  private static double inOwnUnit(Quantity quantity, Type given) {
    if (!(given instanceof org.hl7.fhir.r4.model.Quantity amount)
        || amount.getValue() == null
        || amount.hasComparator()) {
      return Double.NaN;
    }
    double value = amount.getValue().doubleValue();
    String unit =
        Objects.toString(amount.hasCode() ? amount.getCode() : amount.getUnit(), "")
            .toLowerCase(Locale.ROOT)
            .replaceAll("\\{[^}]*}|[\\[\\] ]", "");
    return switch (quantity.unit()) {
      case PERCENT -> unit.equals("%") ? value : Double.NaN;
      case CELSIUS ->
          unit.matches("cel|°?c|degc")
              ? value
              : unit.matches("°?f|degf")
                  ? Math.round((value - 32) / 1.8 * 100) / 100.0
                  : Double.NaN;
      case MMHG ->
          unit.equals("mmhg") ? value : unit.equals("kpa") ? value * MMHG_PER_KPA : Double.NaN;
      default -> unit.matches("(1|beats?|breaths?)?/min(ute)?|min-1|bpm") ? value : Double.NaN;
    };
  }

  private static boolean isOurs(Observation observation) {
    return ServerIds.isOne(Objects.toString(observation.getIdPart(), ""))
        || (observation.hasMethod()
            && observation.getMethod().getCoding().stream()
                .anyMatch(coding -> Fhir.METHOD.equals(coding.getSystem())))
        || (observation.hasMeta()
            && observation
                    .getMeta()
                    .getTag(Fhir.INVESTIGATIONAL.system(), Fhir.INVESTIGATIONAL.code())
                != null);
  }

  private static Optional<Quantity> quantityOf(CodeableConcept concept) {
    return CODES.stream()
        .filter(
            known ->
                known.getValue().stream()
                    .anyMatch(code -> concept.hasCoding(code.system(), code.code())))
        .map(Map.Entry::getKey)
        .findFirst();
  }

  /** The others are codes that HL7 senders use too. LOINC's have a check digit. */
  private static Map.Entry<Quantity, List<Code>> codes(
      Quantity quantity, List<Code> own, String others) {
    return Map.entry(
        quantity,
        Stream.concat(
                own.stream(),
                Stream.of(others.split(" "))
                    .filter(code -> !code.isEmpty())
                    .map(
                        code ->
                            code.contains("-")
                                ? Code.loinc(code, "")
                                : Code.mdc(Integer.parseInt(code), "")))
            .toList());
  }
}
