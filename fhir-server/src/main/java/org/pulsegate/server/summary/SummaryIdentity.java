package org.pulsegate.server.summary;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Encounter;
import org.hl7.fhir.r4.model.HumanName;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.Patient;

/**
 * Whose a summary is, as its page says.
 *
 * @param details what tells two patients of one name apart, and the visit's number
 */
record SummaryIdentity(String name, List<String> details) {
  static SummaryIdentity of(Patient patient, List<Encounter> encounters) {
    List<HumanName> names =
        patient.getName().stream()
            .filter(
                one ->
                    one.getUse() != HumanName.NameUse.OLD
                        && one.getUse() != HumanName.NameUse.MAIDEN)
            .toList();
    String name =
        names.stream()
            .filter(one -> one.getUse() == HumanName.NameUse.OFFICIAL)
            .findFirst()
            .or(() -> names.stream().findFirst())
            .map(SummaryIdentity::text)
            .filter(text -> !text.isEmpty())
            .orElse(patient.getIdPart());
    List<String> details = new ArrayList<>();
    details.add(
        "ID "
            + patient.getIdentifier().stream()
                .filter(Identifier::hasValue)
                .map(Identifier::getValue)
                .findFirst()
                .orElse(patient.getIdPart()));
    Optional.ofNullable(patient.getBirthDateElement().getValueAsString())
        .ifPresent(date -> details.add("born " + date));
    Optional.ofNullable(patient.getGender()).ifPresent(gender -> details.add(gender.toCode()));
    encounters.stream()
        .filter(Encounter::hasIdentifier)
        .forEach(visit -> details.add("visit " + visit.getIdentifierFirstRep().getValue()));
    return new SummaryIdentity(name, details);
  }

  private static String text(HumanName name) {
    String parts =
        Stream.of(Objects.toString(name.getFamily(), ""), name.getGivenAsSingleString())
            .filter(part -> !part.isEmpty())
            .collect(Collectors.joining(", "));
    return parts.isEmpty() ? Objects.toString(name.getText(), "") : parts;
  }
}
