package org.pulsegate.server.fhir.search;

import java.time.ZoneId;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Base;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Enumerations.SearchParamType;
import org.hl7.fhir.r4.model.Meta;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Quantity;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.StringType;
import org.hl7.fhir.r4.model.Type;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.db.ServerIds;
import org.pulsegate.persistence.fhir.ObservationIndex;
import org.pulsegate.persistence.search.SearchQuery;
import org.pulsegate.persistence.search.SearchToken;

/**
 * What a resource can be found by.
 *
 * @param zone of the dates that have none
 */
public record SearchIndexer(ZoneId zone) {
  /** Changes whenever the same resource would be indexed otherwise. */
  public String version() {
    return "1 " + zone();
  }

  /**
   * For any resource but an Observation. References that start with the base are to this server.
   */
  public List<SearchToken> tokens(Resource resource, String base) {
    return ResourceType.of(resource.fhirType()).parameters().values().stream()
        .filter(
            parameter ->
                !parameter.name().equals(SearchQuery.ID)
                    && !parameter.name().equals(SearchQuery.LAST_UPDATED))
        .flatMap(
            parameter ->
                parameter
                    .values(resource)
                    .flatMap(value -> TokenExtractor.tokens(parameter, value, base, zone())))
        .distinct()
        .toList();
  }

  public ObservationIndex index(Observation observation, String base) {
    List<SearchToken> concept = new ArrayList<>();
    List<@Nullable Double> numbers = new ArrayList<>();
    slot(
        observation.getCode(),
        observation.getValue(),
        observation.getDataAbsentReason(),
        concept,
        numbers);
    observation
        .getComponent()
        .forEach(
            part ->
                slot(
                    part.getCode(), part.getValue(), part.getDataAbsentReason(), concept, numbers));
    if (concept.stream()
        .noneMatch(token -> token.slot() == 0 && token.parameter().equals("code"))) {
      concept.add(
          new SearchToken(
              ObservationIndex.CODE_TEXT,
              "",
              Objects.toString(observation.getCode().getText(), "")));
    }
    Meta meta = observation.getMeta();
    Stream.of(
            Map.entry("category", observation.getCategory()),
            Map.entry("method", List.of(observation.getMethod())),
            Map.entry("_tag", meta.getTag()),
            Map.entry("_security", meta.getSecurity()),
            Map.entry("_profile", meta.getProfile()))
        .forEach(
            element ->
                element
                    .getValue()
                    .forEach(
                        value ->
                            TokenExtractor.codes(element.getKey(), value, 0)
                                .forEach(concept::add)));
    List<SearchToken> keys = keys(observation, base);
    keys.stream()
        .map(key -> new SearchToken(ObservationIndex.KEY_SYSTEM, key.system(), key.parameter()))
        .distinct()
        .forEach(concept::add);
    // What is searched most has columns of its own. The id of one of our metrics starts with its
    // device's.
    String patientId = take(keys, "subject", "Patient", id -> true);
    String metricId =
        take(keys, "device", "DeviceMetric", id -> ServerIds.deviceOfMetric(id).isPresent());
    String deviceId =
        metricId != null
            ? ServerIds.deviceOfMetric(metricId).orElseThrow()
            : take(keys, "device", "Device", id -> true);
    Span effective = DateRanges.of(observation.getEffective(), zone()).orElse(null);
    if (effective != null && effective.endUs() - effective.startUs() > ObservationIndex.BRIEF_US) {
      concept.add(new SearchToken(ObservationIndex.LONG, "", ""));
    }
    Type value = observation.getValue();
    String text =
        value instanceof StringType string
            ? string.getValue()
            : value instanceof CodeableConcept coded ? coded.getText() : null;
    return new ObservationIndex(
        Objects.toString(patientId, ""),
        deviceId,
        metricId,
        concept,
        keys,
        numbers,
        text == null ? null : TokenExtractor.folded(text),
        effective);
  }

  private static List<SearchToken> keys(Observation observation, String base) {
    List<SearchToken> keys = new ArrayList<>();
    observation
        .getIdentifier()
        .forEach(
            identifier -> TokenExtractor.codes("identifier", identifier, 0).forEach(keys::add));
    for (SearchParam parameter : ResourceType.OBSERVATION.parameters().values()) {
      if (parameter.type() == SearchParamType.REFERENCE && !parameter.name().equals("patient")) {
        parameter
            .paths()
            .forEach(
                path -> {
                  String name = path.names().get(0);
                  for (Base value : observation.getProperty(name.hashCode(), name, false)) {
                    TokenExtractor.references(parameter.name(), (Reference) value, base)
                        .forEach(keys::add);
                  }
                });
      }
    }
    if (observation.hasSubject()
        && TokenExtractor.mayPointTo(observation.getSubject(), "Patient")) {
      TokenExtractor.references("patient", observation.getSubject(), base)
          .filter(key -> !key.system().equals("Patient") || !key.parameter().equals("patient"))
          .forEach(keys::add);
    }
    return keys;
  }

  private static void slot(
      CodeableConcept code,
      @Nullable Type value,
      CodeableConcept absent,
      List<SearchToken> concept,
      List<@Nullable Double> numbers) {
    int slot = numbers.size();
    TokenExtractor.codes("code", code, slot).forEach(concept::add);
    TokenExtractor.codes("data-absent-reason", absent, slot).forEach(concept::add);
    TokenExtractor.codes("value-concept", value instanceof CodeableConcept ? value : null, slot)
        .forEach(concept::add);
    if (value instanceof Quantity quantity && quantity.getValue() != null) {
      numbers.add(quantity.getValue().doubleValue());
      concept.add(
          new SearchToken(
              ObservationIndex.UNIT,
              Objects.toString(quantity.getSystem(), ""),
              Objects.toString(quantity.getCode(), ""),
              slot,
              null));
      concept.add(
          new SearchToken(
              ObservationIndex.UNIT, "", Objects.toString(quantity.getUnit(), ""), slot, null));
      if (quantity.getComparator() != null) {
        concept.add(
            new SearchToken("comparator", "", quantity.getComparator().toCode(), slot, null));
      }
    } else {
      numbers.add(null);
    }
  }

  private static @Nullable String take(
      List<SearchToken> keys, String parameter, String type, Predicate<String> fits) {
    Optional<SearchToken> found =
        keys.stream()
            .filter(
                key ->
                    key.parameter().equals(parameter)
                        && key.system().equals(type)
                        && fits.test(key.code()))
            .findFirst();
    found.ifPresent(keys::remove);
    return found.map(SearchToken::code).orElse(null);
  }
}
