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
 * Extracts the values by which a resource can be found.
 *
 * @param zone applies to dates that have no zone
 */
public record SearchIndexer(ZoneId zone) {
  /**
   * Identifies the indexing rules. It must change whenever the same resource would be indexed
   * differently, because that makes the server reindex at its next start.
   */
  public String version() {
    return "1 " + zone();
  }

  /**
   * Indexes any resource except an Observation. References that start with the base URL count as
   * this server's.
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
    List<SearchToken> codingSet = new ArrayList<>();
    List<@Nullable Double> numbers = new ArrayList<>();
    addSlot(
        observation.getCode(),
        observation.getValue(),
        observation.getDataAbsentReason(),
        codingSet,
        numbers);
    observation
        .getComponent()
        .forEach(
            part ->
                addSlot(
                    part.getCode(),
                    part.getValue(),
                    part.getDataAbsentReason(),
                    codingSet,
                    numbers));
    if (codingSet.stream()
        .noneMatch(token -> token.slot() == 0 && token.parameter().equals("code"))) {
      codingSet.add(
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
                                .forEach(codingSet::add)));
    List<SearchToken> keys = keys(observation, base);
    keys.stream()
        .map(key -> new SearchToken(ObservationIndex.KEY_SYSTEM, key.system(), key.parameter()))
        .distinct()
        .forEach(codingSet::add);
    // The most searched references move from the keys to columns of their own. The id of one of
    // the server's metrics starts with its device's id.
    String patientId = takeReference(keys, "subject", "Patient", id -> true);
    String metricId =
        takeReference(
            keys, "device", "DeviceMetric", id -> ServerIds.deviceOfMetric(id).isPresent());
    String deviceId =
        metricId != null
            ? ServerIds.deviceOfMetric(metricId).orElseThrow()
            : takeReference(keys, "device", "Device", id -> true);
    Span effective = DateRanges.of(observation.getEffective(), zone()).orElse(null);
    if (effective != null && effective.endUs() - effective.startUs() > ObservationIndex.BRIEF_US) {
      codingSet.add(new SearchToken(ObservationIndex.LONG, "", ""));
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
        codingSet,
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

  /** Indexes the next slot: the Observation's own code and value first, then each component's. */
  private static void addSlot(
      CodeableConcept code,
      @Nullable Type value,
      CodeableConcept absent,
      List<SearchToken> codingSet,
      List<@Nullable Double> numbers) {
    int slot = numbers.size();
    TokenExtractor.codes("code", code, slot).forEach(codingSet::add);
    TokenExtractor.codes("data-absent-reason", absent, slot).forEach(codingSet::add);
    TokenExtractor.codes("value-concept", value instanceof CodeableConcept ? value : null, slot)
        .forEach(codingSet::add);
    if (value instanceof Quantity quantity && quantity.getValue() != null) {
      numbers.add(quantity.getValue().doubleValue());
      codingSet.add(
          new SearchToken(
              ObservationIndex.UNIT,
              Objects.toString(quantity.getSystem(), ""),
              Objects.toString(quantity.getCode(), ""),
              slot,
              null));
      codingSet.add(
          new SearchToken(
              ObservationIndex.UNIT, "", Objects.toString(quantity.getUnit(), ""), slot, null));
      if (quantity.getComparator() != null) {
        codingSet.add(
            new SearchToken("comparator", "", quantity.getComparator().toCode(), slot, null));
      }
    } else {
      numbers.add(null);
    }
  }

  /**
   * Removes the first matching reference from the keys, and returns its id; null if there is none.
   */
  private static @Nullable String takeReference(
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
