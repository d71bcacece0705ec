package org.pulsegate.server.fhir.search;

import ca.uhn.fhir.context.RuntimeSearchParam;
import java.util.Collections;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Enumerations.SearchParamType;
import org.pulsegate.adapters.recording.TextFiles;
import org.pulsegate.persistence.fhir.ObservationSearch;
import org.pulsegate.persistence.search.SearchQuery;
import org.pulsegate.server.fhir.format.Fhir;
import org.pulsegate.server.support.RequestException;

/**
 * The resource types that the server supports, with their search parameters. Indexing, searching
 * and the CapabilityStatement all use this one list.
 */
public enum ResourceType {
  OBSERVATION("Observation"),
  PATIENT("Patient"),
  DEVICE("Device"),
  DEVICE_METRIC("DeviceMetric"),
  ENCOUNTER("Encounter"),
  LOCATION("Location"),
  PRACTITIONER("Practitioner"),
  ORGANIZATION("Organization"),
  PROCEDURE("Procedure"),
  DIAGNOSTIC_REPORT("DiagnosticReport"),
  PROVENANCE("Provenance"),
  CODE_SYSTEM("CodeSystem"),
  SUBSCRIPTION("Subscription"),
  AUDIT_EVENT("AuditEvent");

  /** The parameters of the specification that are not indexed. */
  private static final Set<String> NOT_INDEXED =
      Set.of(
          "phonetic",
          "value-date",
          "code-value-date",
          "code-value-string",
          "instantiates-canonical",
          "supplements");

  /**
   * A result's Provenance is built on each read and has no index, so it supports only the
   * parameters that the result's own row can answer.
   */
  private static final Set<String> PROVENANCE_PARAMETERS =
      Set.of(SearchQuery.ID, SearchQuery.LAST_UPDATED, "target", "patient", "recorded");

  private static final Set<String> AUDIT_PARAMETERS =
      Set.of(
          SearchQuery.ID,
          SearchQuery.LAST_UPDATED,
          "date",
          "patient",
          "agent",
          "altid",
          "outcome",
          "subtype",
          "entity");

  private static final Map<ResourceType, Map<String, SearchParam>> PARAMETERS =
      new ConcurrentHashMap<>();

  private final String type;

  ResourceType(String type) {
    this.type = type;
  }

  public static Optional<ResourceType> find(String type) {
    return Stream.of(values()).filter(candidate -> candidate.type.equals(type)).findFirst();
  }

  /** Returns the type of this name, or refuses the request with 404. */
  public static ResourceType of(String type) {
    return find(type)
        .orElseThrow(
            () ->
                new RequestException(
                    404,
                    "not-supported",
                    "the resource type '%s' is not supported; these are: %s"
                        .formatted(
                            TextFiles.excerpt(type),
                            Stream.of(values())
                                .map(ResourceType::type)
                                .collect(Collectors.joining(", ")))));
  }

  public String type() {
    return type;
  }

  /**
   * Returns the search parameters by name. Nearly all come from the specification, through HAPI.
   */
  public Map<String, SearchParam> parameters() {
    return PARAMETERS.computeIfAbsent(this, ResourceType::define);
  }

  public boolean sortsBy(SearchParam parameter) {
    return switch (this) {
      case OBSERVATION -> ObservationSearch.SORTS.contains(parameter.name());
      case PROVENANCE -> false;
      case AUDIT_EVENT -> parameter.type() == SearchParamType.DATE;
      default -> true;
    };
  }

  private Map<String, SearchParam> define() {
    Map<String, SearchParam> defined = new TreeMap<>();
    for (RuntimeSearchParam known : Fhir.CONTEXT.getResourceDefinition(type).getSearchParams()) {
      SearchParamType kind = SearchParamType.fromCode(known.getParamType().getCode());
      boolean plain =
          EnumSet.of(
                  SearchParamType.TOKEN,
                  SearchParamType.REFERENCE,
                  SearchParamType.STRING,
                  SearchParamType.DATE,
                  SearchParamType.URI)
              .contains(kind);
      Optional<List<SearchParam.Path>> paths = SearchParam.parse(known.getPath());
      if (!NOT_INDEXED.contains(known.getName())
          && (this == AUDIT_EVENT
              ? AUDIT_PARAMETERS.contains(known.getName())
              : (this == OBSERVATION || (plain && paths.isPresent())))
          && (this != PROVENANCE || PROVENANCE_PARAMETERS.contains(known.getName()))) {
        defined.put(
            known.getName(),
            new SearchParam(
                known.getName(),
                kind,
                paths.orElse(List.of()),
                known.getTargets().stream().sorted().toList(),
                description(known)));
      }
    }
    if (this == OBSERVATION) {
      Stream.of("firmware", "serial-number")
          .forEach(
              name ->
                  defined.put(
                      name,
                      new SearchParam(
                          name,
                          SearchParamType.TOKEN,
                          List.of(),
                          List.of(),
                          "Of our results: the " + name + " that their device gave at the time")));
      defined.put(
          "unit",
          new SearchParam(
              "unit",
              SearchParamType.TOKEN,
              List.of(),
              List.of(),
              "The hospital unit that the patient was on at the time, by name, whatever its case"));
    }
    if (this == DEVICE) {
      defined.put(
          "parent",
          new SearchParam(
              "parent",
              SearchParamType.REFERENCE,
              SearchParam.parse("Device.parent").orElseThrow(),
              List.of("Device"),
              "The device that this one is part of"));
      defined.put(
          "serial-number",
          new SearchParam(
              "serial-number",
              SearchParamType.STRING,
              SearchParam.parse("Device.serialNumber").orElseThrow(),
              List.of(),
              "The serial number"));
    }
    return Collections.unmodifiableMap(defined);
  }

  /**
   * Returns a parameter's description. One that several types share has a line for each type, of
   * which this type's is taken.
   */
  private String description(RuntimeSearchParam known) {
    String text = Objects.toString(known.getDescription(), known.getName());
    return text.lines()
        .filter(line -> line.contains("[" + type + "]"))
        .findFirst()
        .map(line -> line.replaceFirst(".*?\\): ", ""))
        .orElse(text);
  }
}
