package org.pulsegate.server.hl7;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Consumer;
import org.hl7.fhir.r4.model.DateType;
import org.hl7.fhir.r4.model.Enumerations.AdministrativeGender;
import org.hl7.fhir.r4.model.HumanName;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Reference;
import org.pulsegate.adapters.hl7.Person;
import org.pulsegate.computation.signal.Sha256;
import org.pulsegate.persistence.fhir.ResourceRepository;
import org.pulsegate.persistence.search.SearchQuery;
import org.pulsegate.persistence.search.StoredResource;
import org.pulsegate.server.config.Hl7Settings;
import org.pulsegate.server.fhir.format.Fhir;
import org.pulsegate.server.store.ResourceReader;
import org.pulsegate.server.store.ResourceWriter;
import org.pulsegate.server.support.ConflictException;

/** Finds the Patient that a PID segment means by its identifier, and keeps its details. */
@ApplicationScoped
class PatientResolver {
  private static final String TYPE = "Patient";

  @Inject private ResourceRepository resources;
  @Inject private ResourceReader reader;
  @Inject private ResourceWriter writer;

  @Inject private Hl7Settings settings;

  /**
   * Returns the id of the patient, who is created if need be. The details of an existing patient
   * are left as they are.
   */
  String find(Person person, boolean simulated) {
    Identifier key = identifier(person.id());
    return lookUp(key).orElseGet(() -> create(key, person, simulated));
  }

  private String create(Identifier key, Person person, boolean simulated) {
    String name = key.getSystem() + "|" + key.getValue();
    resources.lock(TYPE, name);
    // Another message may have created the patient while this one waited for the lock.
    Optional<String> created = lookUp(key);
    if (created.isPresent()) {
      return created.get();
    }
    String id = "hl7-" + Sha256.hex(name).substring(0, 24);
    // If a client has rewritten the patient without this identifier, it is still the same patient.
    writer.putIfAbsent(withDetails(Fhir.labelled(new Patient(), simulated), person).setId(id));
    return id;
  }

  void update(String id, Person person) {
    change(id, patient -> withDetails(patient, person));
  }

  void link(String retiredId, String survivorId) {
    change(
        retiredId,
        patient ->
            patient
                .setActive(false)
                .addLink()
                .setType(Patient.LinkType.REPLACEDBY)
                .setOther(new Reference(TYPE + "/" + survivorId)));
    change(
        survivorId,
        patient ->
            patient
                .addLink()
                .setType(Patient.LinkType.REPLACES)
                .setOther(new Reference(TYPE + "/" + retiredId)));
  }

  private void change(String id, Consumer<Patient> change) {
    resources.lock(TYPE, id);
    Patient patient = (Patient) reader.read(TYPE, id, null).orElseThrow();
    change.accept(patient);
    writer.put(patient, null);
  }

  private Optional<String> lookUp(Identifier key) {
    List<String> ids =
        resources
            .search(
                TYPE,
                SearchQuery.first(
                    2,
                    List.of(new SearchQuery.Tokens("identifier", key.getSystem(), key.getValue()))))
            .results()
            .stream()
            .map(StoredResource::id)
            .toList();
    if (ids.size() > 1) {
      throw new ConflictException(
          "the patient id in PID-3 is that of both Patient/"
              + ids.get(0)
              + " and Patient/"
              + ids.get(1));
    }
    return ids.stream().findFirst();
  }

  private Identifier identifier(Person.Id id) {
    return new Identifier().setSystem(settings.system(id)).setValue(id.value());
  }

  private Patient withDetails(Patient patient, Person person) {
    // A patient gets one id for each authority. A second could be a visit number that equals
    // another patient's record number.
    person.ids().stream()
        .map(this::identifier)
        .forEach(
            identifier -> {
              if (patient.getIdentifier().stream()
                  .noneMatch(held -> identifier.getSystem().equals(held.getSystem()))) {
                patient.addIdentifier(identifier);
              }
            });
    Optional.ofNullable(person.familyThenGiven())
        .ifPresent(
            parts -> {
              HumanName name = new HumanName().setFamily(parts.get(0));
              parts.stream().skip(1).filter(given -> !given.isEmpty()).forEach(name::addGiven);
              patient.setName(new ArrayList<>(List.of(name)));
            });
    Optional.ofNullable(person.birthDate())
        .ifPresent(
            date ->
                patient.setBirthDateElement(date.isEmpty() ? new DateType() : new DateType(date)));
    Optional.ofNullable(person.sex())
        .ifPresent(
            sex ->
                patient.setGender(
                    switch (sex.toUpperCase(Locale.ROOT)) {
                      case "" -> null;
                      case "M" -> AdministrativeGender.MALE;
                      case "F" -> AdministrativeGender.FEMALE;
                      case "O", "A" -> AdministrativeGender.OTHER;
                      default -> AdministrativeGender.UNKNOWN;
                    }));
    return patient;
  }
}
