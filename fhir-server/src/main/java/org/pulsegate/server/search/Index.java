package org.pulsegate.server.search;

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
import org.pulsegate.adapters.ingest.Ids;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.Facets;
import org.pulsegate.persistence.Search;
import org.pulsegate.persistence.Token;
import org.pulsegate.server.Environment;

/** What a resource can be found by. */
public final class Index {

  private static final ZoneId SITE_ZONE =
      ZoneId.of(Environment.siteSettings().text(Environment.FHIR_ZONE));

  private Index() {}

  public static ZoneId zone() {
    return SITE_ZONE;
  }

  /** Changes whenever the same resource would be indexed otherwise. */
  public static String version() {
    return "1 " + zone();
  }

  /**
   * For any resource but an Observation. References that start with the base are to this server.
   */
  public static List<Token> tokens(Resource resource, String base) {
    return Served.of(resource.fhirType()).parameters().values().stream()
        .filter(
            parameter ->
                !parameter.name().equals(Search.ID)
                    && !parameter.name().equals(Search.LAST_UPDATED))
        .flatMap(
            parameter ->
                parameter
                    .values(resource)
                    .flatMap(value -> Values.tokens(parameter, value, base, zone())))
        .distinct()
        .toList();
  }

  public static Facets facets(Observation observation, String base) {
    List<Token> concept = new ArrayList<>();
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
          new Token(Facets.CODE_TEXT, "", Objects.toString(observation.getCode().getText(), "")));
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
                        value -> Values.codes(element.getKey(), value, 0).forEach(concept::add)));
    List<Token> keys = keys(observation, base);
    keys.stream()
        .map(key -> new Token(Facets.KEY_SYSTEM, key.system(), key.parameter()))
        .distinct()
        .forEach(concept::add);
    // What is searched most has columns of its own. The id of one of our metrics starts with its
    // device's.
    String patientId = take(keys, "subject", "Patient", id -> true);
    String metricId =
        take(keys, "device", "DeviceMetric", id -> id.matches(Ids.RESERVED_PREFIX + ".*\\..*"));
    String deviceId =
        metricId != null ? metricId.split("\\.", 2)[0] : take(keys, "device", "Device", id -> true);
    Span effective = Times.of(observation.getEffective(), zone()).orElse(null);
    if (effective != null && effective.endUs() - effective.startUs() > Facets.BRIEF_US) {
      concept.add(new Token(Facets.LONG, "", ""));
    }
    Type value = observation.getValue();
    String text =
        value instanceof StringType string
            ? string.getValue()
            : value instanceof CodeableConcept coded ? coded.getText() : null;
    return new Facets(
        Objects.toString(patientId, ""),
        deviceId,
        metricId,
        concept,
        keys,
        numbers,
        text == null ? null : Values.folded(text),
        effective);
  }

  private static List<Token> keys(Observation observation, String base) {
    List<Token> keys = new ArrayList<>();
    observation
        .getIdentifier()
        .forEach(identifier -> Values.codes("identifier", identifier, 0).forEach(keys::add));
    for (Parameter parameter : Served.OBSERVATION.parameters().values()) {
      if (parameter.type() == SearchParamType.REFERENCE && !parameter.name().equals("patient")) {
        parameter
            .paths()
            .forEach(
                path -> {
                  String name = path.names().get(0);
                  for (Base value : observation.getProperty(name.hashCode(), name, false)) {
                    Values.references(parameter.name(), (Reference) value, base).forEach(keys::add);
                  }
                });
      }
    }
    if (observation.hasSubject() && Values.mayPointTo(observation.getSubject(), "Patient")) {
      Values.references("patient", observation.getSubject(), base)
          .filter(key -> !key.system().equals("Patient") || !key.parameter().equals("patient"))
          .forEach(keys::add);
    }
    return keys;
  }

  private static void slot(
      CodeableConcept code,
      @Nullable Type value,
      CodeableConcept absent,
      List<Token> concept,
      List<@Nullable Double> numbers) {
    int slot = numbers.size();
    Values.codes("code", code, slot).forEach(concept::add);
    Values.codes("data-absent-reason", absent, slot).forEach(concept::add);
    Values.codes("value-concept", value instanceof CodeableConcept ? value : null, slot)
        .forEach(concept::add);
    if (value instanceof Quantity quantity && quantity.getValue() != null) {
      numbers.add(quantity.getValue().doubleValue());
      concept.add(
          new Token(
              Facets.UNIT,
              Objects.toString(quantity.getSystem(), ""),
              Objects.toString(quantity.getCode(), ""),
              slot,
              null));
      concept.add(new Token(Facets.UNIT, "", Objects.toString(quantity.getUnit(), ""), slot, null));
      if (quantity.getComparator() != null) {
        concept.add(new Token("comparator", "", quantity.getComparator().toCode(), slot, null));
      }
    } else {
      numbers.add(null);
    }
  }

  private static @Nullable String take(
      List<Token> keys, String parameter, String type, Predicate<String> fits) {
    Optional<Token> found =
        keys.stream()
            .filter(
                key ->
                    key.parameter().equals(parameter)
                        && key.system().equals(type)
                        && fits.test(key.code()))
            .findFirst();
    found.ifPresent(keys::remove);
    return found.map(Token::code).orElse(null);
  }
}
