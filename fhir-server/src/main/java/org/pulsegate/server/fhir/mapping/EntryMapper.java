package org.pulsegate.server.fhir.mapping;

import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Procedure;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.Code;
import org.pulsegate.computation.signal.Decimals;
import org.pulsegate.computation.signal.Entry;
import org.pulsegate.computation.signal.Event;
import org.pulsegate.computation.signal.Part;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.computation.signal.StandardCodes;
import org.pulsegate.computation.signal.StandardCodes.Origin;
import org.pulsegate.computation.signal.Unit;
import org.pulsegate.server.fhir.format.Fhir;

/** Writes cuff readings as Observations, and events as Procedures. */
public final class EntryMapper {
  private EntryMapper() {}

  /** Builds the resource for an entry whose time is Unix time. */
  public static Resource of(Entry entry, String patientId) {
    Reference patient = new Reference("Patient/" + patientId);
    if (entry instanceof Entry.Cuff cuff) {
      Observation reading =
          new Observation()
              .setStatus(Observation.ObservationStatus.FINAL)
              .setSubject(patient)
              .setEffective(Fhir.dateTime(cuff.timeUs()));
      reading.addCategory(Fhir.concept(List.of(Fhir.VITAL_SIGNS)));
      reading.setCode(
          Fhir.concept(
              StandardCodes.of(Origin.CUFF), ResultMapper.ownCode(Quantity.BLOOD_PRESSURE)));
      component(reading, Part.SYSTOLIC, cuff.systolicMmHg());
      component(reading, Part.DIASTOLIC, cuff.diastolicMmHg());
      return reading;
    }
    Event event = ((Entry.Marker) entry).event();
    return new Procedure()
        .setStatus(Procedure.ProcedureStatus.COMPLETED)
        .setSubject(patient)
        .setCode(Fhir.concept(List.of(), new Code(Fhir.EVENT, event.id(), event.title())))
        .setPerformed(Fhir.dateTime(entry.timeUs()));
  }

  /**
   * Builds the resources for the entries that came with a recording, in the same order. Each id
   * numbers the entry within its kind, so a second import corrects it instead of adding another.
   */
  public static List<Resource> givenWith(ResultContext recording, List<Entry> entries) {
    List<Resource> resources = new ArrayList<>();
    for (Entry entry : entries) {
      Resource resource =
          recording.labelled(of(entry.shifted(recording.startUs()), recording.patientId()));
      long rank =
          entries.stream()
              .filter(other -> kind(other).equals(kind(entry)) && other.timeUs() <= entry.timeUs())
              .count();
      resource.setId(recording.id(kind(entry) + "-" + rank));
      if (resource instanceof Observation reading) {
        reading.setDevice(new Reference("Device/" + recording.deviceId()));
      }
      resources.add(resource);
    }
    return resources;
  }

  /**
   * Builds the corrected version of a recording's entry. The entry's time counts from the start of
   * the recording.
   */
  public static Resource amended(ResultContext recording, Entry entry) {
    Resource resource = givenWith(recording, List.of(entry)).get(0);
    return resource instanceof Observation reading
        ? reading.setStatus(Observation.ObservationStatus.AMENDED)
        : resource;
  }

  /** Refuses entries that a recording of this length cannot have. */
  public static void checkFits(List<Entry> entries, long lengthUs) {
    Set<String> seen = new HashSet<>();
    for (Entry entry : entries) {
      String what = kind(entry) + " at " + Decimals.plain(Span.seconds(entry.timeUs())) + " s";
      if (entry.timeUs() > lengthUs) {
        throw new BadInputException(
            "the %s lies after the end of the recording, which lasts %s s"
                .formatted(what, Decimals.plain(Span.seconds(lengthUs))));
      }
      if (entry.timeUs() < -3 * 86_400 * Span.SECOND_US) {
        throw new BadInputException(
            "the " + what + " lies more than three days before the recording");
      }
      if (!seen.add(what)) {
        throw new BadInputException("the " + what + " is given twice");
      }
    }
  }

  private static String kind(Entry entry) {
    return entry instanceof Entry.Marker marker ? marker.event().id() : "cuff";
  }

  private static void component(Observation reading, Part part, double mmHg) {
    reading
        .addComponent()
        .setCode(
            Fhir.concept(
                StandardCodes.of(Origin.CUFF, part),
                ResultMapper.ownCode(Quantity.BLOOD_PRESSURE, part)))
        .setValue(Fhir.quantity(new BigDecimal(Decimals.plain(mmHg)), Unit.MMHG));
  }
}
