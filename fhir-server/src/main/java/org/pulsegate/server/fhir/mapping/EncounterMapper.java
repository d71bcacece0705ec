package org.pulsegate.server.fhir.mapping;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.Encounter;
import org.hl7.fhir.r4.model.Location;
import org.hl7.fhir.r4.model.Reference;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.ingest.Bed;
import org.pulsegate.computation.signal.Sha256;
import org.pulsegate.persistence.association.AdmissionRepository;
import org.pulsegate.persistence.db.ServerIds;
import org.pulsegate.server.fhir.format.Fhir;

/** Maps a visit to an Encounter, and a bed to a Location inside its room and unit. */
public final class EncounterMapper {
  public static final String VISIT_SYSTEM = "urn:pulsegate:visit";

  private static final String BED_SYSTEM = "urn:pulsegate:location";

  private EncounterMapper() {}

  /**
   * Sets the class from PV1-2. If that is empty or unknown, a class that is already set is kept.
   */
  public static void classify(Encounter encounter, String patientClass) {
    String code = Map.of("I", "IMP", "O", "AMB", "E", "EMER", "P", "PRENC").get(patientClass);
    if (code != null) {
      encounter.setClass_(new Coding(Fhir.HL7 + "v3-ActCode", code, null));
    } else if (!encounter.hasClass_()) {
      encounter.setClass_(new Coding(Fhir.HL7 + "v3-NullFlavor", "UNK", null));
    }
  }

  /**
   * Sets an Encounter's subject, status, period and locations.
   *
   * @param movements the visit's movements that are not cancelled, earliest first
   */
  public static void fill(
      Encounter encounter,
      String patientId,
      List<AdmissionRepository.Movement> movements,
      List<AdmissionRepository.BedStay> stays) {
    encounter
        .setSubject(new Reference("Patient/" + patientId))
        .setPeriod(null)
        .setLocation(new ArrayList<>());
    encounter.setStatus(
        movements.isEmpty()
            ? Encounter.EncounterStatus.CANCELLED
            : Encounter.EncounterStatus.INPROGRESS);
    for (AdmissionRepository.Movement move : movements) {
      if (move.kind() == AdmissionRepository.Kind.ADMIT && !encounter.getPeriod().hasStart()) {
        encounter.getPeriod().setStartElement(Fhir.dateTime(move.timeUs()));
      }
      boolean discharged = move.kind() == AdmissionRepository.Kind.DISCHARGE;
      encounter.setStatus(
          switch (move.kind()) {
            case DISCHARGE -> Encounter.EncounterStatus.FINISHED;
            case LEAVE -> Encounter.EncounterStatus.ONLEAVE;
            default -> Encounter.EncounterStatus.INPROGRESS;
          });
      encounter.getPeriod().setEndElement(discharged ? Fhir.dateTime(move.timeUs()) : null);
    }
    for (AdmissionRepository.BedStay stay : stays) {
      boolean over = stay.span().endUs() != Long.MAX_VALUE;
      encounter
          .addLocation()
          .setLocation(reference(stay.bed()))
          .setStatus(
              over
                  ? Encounter.EncounterLocationStatus.COMPLETED
                  : Encounter.EncounterLocationStatus.ACTIVE)
          .getPeriod()
          .setStartElement(Fhir.dateTime(stay.span().startUs()))
          .setEndElement(over ? Fhir.dateTime(stay.span().endUs()) : null);
    }
  }

  /** Returns the reference to an Encounter, or null for an empty id. */
  public static @Nullable Reference encounter(String id) {
    return id.isEmpty() ? null : new Reference("Encounter/" + id);
  }

  public static Reference reference(String place) {
    return new Reference("Location/" + ServerIds.of("place-" + Sha256.hex(place).substring(0, 24)));
  }

  /** Returns the Locations of a bed's unit and room, if it has them, and then that of the bed. */
  public static List<Location> places(String name) {
    Bed bed = Bed.parse(name);
    String facility = bed.facility().isEmpty() ? "" : "^" + bed.facility();
    List<Location> places = new ArrayList<>();
    add(places, bed.unit() + "^^" + facility, bed.unit(), "wa");
    add(places, bed.unit() + "^" + bed.room() + "^" + facility, bed.room(), "ro");
    add(places, name, bed.bed(), "bd");
    return places;
  }

  public static Coding occupancy(boolean occupied) {
    return new Coding(
        Fhir.HL7 + "v2-0116", occupied ? "O" : "U", occupied ? "Occupied" : "Unoccupied");
  }

  private static void add(List<Location> places, String key, String name, String type) {
    if (name.isEmpty()) {
      return;
    }
    Location place =
        new Location()
            .setStatus(Location.LocationStatus.ACTIVE)
            .setMode(Location.LocationMode.INSTANCE)
            .setName(name);
    place.setId(reference(key).getReferenceElement().getIdPart());
    place.addIdentifier().setSystem(BED_SYSTEM).setValue(key);
    place
        .getPhysicalType()
        .addCoding()
        .setSystem(Fhir.HL7 + "location-physical-type")
        .setCode(type);
    if (!places.isEmpty()) {
      Location parent = places.get(places.size() - 1);
      place
          .setName(parent.getName() + " " + name)
          .setPartOf(new Reference("Location/" + parent.getIdPart()));
    }
    places.add(place);
  }
}
