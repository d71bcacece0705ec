package org.pulsegate.server.store;

import java.text.Normalizer;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Device;
import org.hl7.fhir.r4.model.DeviceMetric;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.Encounter;
import org.hl7.fhir.r4.model.HumanName;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.Location;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Procedure;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.StringType;
import org.jspecify.annotations.Nullable;
import org.pulsegate.persistence.Token;

/** What each resource can be found by. */
public final class Tokens {
  private final List<Token> tokens = new ArrayList<>();

  private Tokens() {}

  /** Names match without regard to case or accents. */
  public static String folded(String name) {
    return Normalizer.normalize(name, Normalizer.Form.NFD)
        .replaceAll("\\p{M}", "")
        .toLowerCase(Locale.ROOT);
  }

  static List<Token> of(Resource resource) {
    Tokens found = new Tokens();
    if (resource instanceof Observation observation) {
      found.concept("code", observation.getCode());
      found.concept("method", observation.getMethod());
      observation.getCategory().forEach(category -> found.concept("category", category));
    } else if (resource instanceof Patient patient) {
      found.identifiers(patient.getIdentifier());
      patient.getName().forEach(found::name);
    } else if (resource instanceof Device device) {
      found.identifiers(device.getIdentifier());
      found.concept("type", device.getType());
      found.reference("patient", device.getPatient());
      found.reference("location", device.getLocation());
    } else if (resource instanceof Encounter encounter) {
      found.identifiers(encounter.getIdentifier());
      found.reference("patient", encounter.getSubject());
      found.add("status", "http://hl7.org/fhir/encounter-status", encounter.getStatus().toCode());
      encounter.getLocation().forEach(stay -> found.reference("location", stay.getLocation()));
    } else if (resource instanceof Location location) {
      found.identifiers(location.getIdentifier());
      found.add("name", "", folded(location.getName()));
      found.reference("partof", location.getPartOf());
    } else if (resource instanceof DeviceMetric metric) {
      found.concept("type", metric.getType());
      found.reference("source", metric.getSource());
    } else if (resource instanceof DiagnosticReport report) {
      found.concept("code", report.getCode());
      found.reference("patient", report.getSubject());
    } else if (resource instanceof Procedure procedure) {
      found.concept("code", procedure.getCode());
      found.reference("patient", procedure.getSubject());
    }
    return List.copyOf(found.tokens);
  }

  private void concept(String parameter, CodeableConcept concept) {
    concept.getCoding().forEach(coding -> add(parameter, coding.getSystem(), coding.getCode()));
  }

  private void identifiers(List<Identifier> identifiers) {
    identifiers.forEach(
        identifier -> add("identifier", identifier.getSystem(), identifier.getValue()));
  }

  private void reference(String parameter, Reference reference) {
    add(
        parameter,
        reference.getReferenceElement().getResourceType(),
        reference.getReferenceElement().getIdPart());
  }

  private void name(HumanName name) {
    Stream.of(
            List.of(name.getFamilyElement(), name.getTextElement()),
            name.getGiven(),
            name.getPrefix(),
            name.getSuffix())
        .flatMap(List::stream)
        .filter(StringType::hasValue)
        .forEach(part -> add("name", "", folded(part.getValue())));
  }

  private void add(String parameter, @Nullable String system, @Nullable String code) {
    if (code != null) {
      tokens.add(new Token(parameter, Objects.requireNonNullElse(system, ""), code));
    }
  }
}
