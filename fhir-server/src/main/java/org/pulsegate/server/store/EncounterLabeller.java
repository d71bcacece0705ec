package org.pulsegate.server.store;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.Objects;
import java.util.function.Consumer;
import org.hl7.fhir.r4.model.BaseDateTimeType;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Period;
import org.hl7.fhir.r4.model.Procedure;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.Type;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.AdmissionRepository;
import org.pulsegate.persistence.db.ServerIds;
import org.pulsegate.persistence.derivation.RelabelQueue;
import org.pulsegate.server.fhir.format.Fhir;
import org.pulsegate.server.fhir.format.Json;
import org.pulsegate.server.fhir.mapping.AlertMapper;
import org.pulsegate.server.fhir.mapping.EncounterMapper;
import org.pulsegate.server.stay.EncounterRules;
import org.pulsegate.server.stay.Encounters;
import org.pulsegate.server.stay.StayService;
import tools.jackson.databind.node.ObjectNode;

/**
 * Names the Encounter in an alert, and in an entry that came with a recording or from the console.
 * Any other resource is left as its writer made it. The caller holds the resource's lock.
 */
@ApplicationScoped
class EncounterLabeller {
  /** The {@code meta.source} by which an entry asks the server to keep its Encounter. */
  private static final String CONSOLE = "urn:pulsegate:console";

  @Inject private StayService stays;
  @Inject private AdmissionRepository admissions;
  @Inject private RelabelQueue queue;

  /**
   * Sets the Encounter in a resource, and returns its text. That is the given one if nothing
   * changed.
   */
  String label(Resource resource, String body) {
    String label = null;
    if (resource instanceof Observation observation && isKept(resource)) {
      label =
          relabel(
              resource,
              observation.getSubject(),
              observation.getEncounter(),
              observation.getEffective(),
              observation::setEncounter);
    } else if (resource instanceof Procedure procedure && isKept(resource)) {
      label =
          relabel(
              resource,
              procedure.getSubject(),
              procedure.getEncounter(),
              procedure.getPerformed(),
              procedure::setEncounter);
    }
    if (label == null) {
      return body;
    }
    // The server's own text must stay what HAPI writes, or its next write would count as a change.
    boolean own = ServerIds.isOne(resource.getIdPart());
    ObjectNode json = Json.read(own ? Fhir.json(resource) : body);
    if (label.isEmpty()) {
      json.remove("encounter");
    } else {
      json.putObject("encounter").put("reference", "Encounter/" + label);
    }
    return Json.stored(json, resource.getIdPart());
  }

  private static boolean isKept(Resource resource) {
    return (ServerIds.isOne(resource.getIdPart()) || CONSOLE.equals(resource.getMeta().getSource()))
        && resource.getMeta().getTag(Fhir.ASSUMED_TIME.system(), Fhir.ASSUMED_TIME.code()) == null;
  }

  /**
   * Returns the new Encounter's id, which is empty for none, or null if the reference stays as it
   * is.
   */
  private @Nullable String relabel(
      Resource resource,
      Reference subject,
      Reference named,
      @Nullable Type time,
      Consumer<@Nullable Reference> setter) {
    String patient = Objects.toString(subject.getReference(), "");
    String before = Objects.toString(named.getReference(), "").replaceFirst("^Encounter/", "");
    Span span = span(time);
    // Somebody may have given an entry an Encounter of their own.
    if (!patient.startsWith("Patient/")
        || span == null
        || !(named.isEmpty() || ServerIds.isOne(before))) {
      return null;
    }
    String patientId = patient.substring("Patient/".length());
    queue.beginLabelling(patientId);
    Encounters encounters = stays.encounters(admissions.survivor(patientId));
    String label =
        (resource.getIdPart().startsWith(AlertMapper.ID_PREFIX)
                ? EncounterRules.ofAlert(encounters, span)
                : encounters.at(span.startUs()))
            .orElse("");
    if (label.equals(before)) {
      return null;
    }
    setter.accept(EncounterMapper.encounter(label));
    return label;
  }

  private static @Nullable Span span(@Nullable Type time) {
    if (time instanceof Period period && period.getStart() != null) {
      long startUs = Span.micros(period.getStart().toInstant());
      return new Span(
          startUs,
          period.getEnd() == null
              ? Long.MAX_VALUE
              : Math.max(startUs, Span.micros(period.getEnd().toInstant())));
    }
    if (time instanceof BaseDateTimeType instant && instant.getValue() != null) {
      long timeUs = Span.micros(instant.getValue().toInstant());
      return new Span(timeUs, timeUs);
    }
    return null;
  }
}
