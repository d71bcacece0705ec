package org.pulsegate.server.http.fhir.request;

import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.Parameters;
import org.hl7.fhir.r4.model.Period;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Type;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.recording.TextFiles;
import org.pulsegate.persistence.search.StoredResource;
import org.pulsegate.server.audit.AuditRecorder;
import org.pulsegate.server.fhir.format.Json;
import org.pulsegate.server.fhir.format.StructureValidator;
import org.pulsegate.server.fhir.search.PlusSignResolver;
import org.pulsegate.server.fhir.search.QueryString;
import org.pulsegate.server.fhir.search.SearchRequest;
import org.pulsegate.server.identity.Caller;
import org.pulsegate.server.store.ResourceReader;
import org.pulsegate.server.support.RequestException;
import tools.jackson.databind.node.ObjectNode;

/**
 * One FHIR request, from HTTP or from an entry of a Bundle.
 *
 * @param patientsSeen collects the patients whose data the request touches, for the audit trail
 * @param path the segments after the base URL
 * @param headers by their names in lower case
 */
public record FhirRequest(
    Caller caller,
    Set<String> patientsSeen,
    String method,
    String base,
    List<String> path,
    Map<String, List<String>> parameters,
    Map<String, String> headers,
    @Nullable ObjectNode body) {
  /**
   * A pseudo-header that marks an entry of a Bundle. Its name has a space, so no HTTP client can
   * set it.
   */
  public static final String IN_BUNDLE = "in bundle";

  /** A pseudo-header that holds the raw query, if that has a plus sign. */
  public static final String QUERY_WITH_PLUS = "query with plus";

  /**
   * Creates the request for an entry of this Bundle. The URL is relative to the base or starts with
   * it.
   */
  public FhirRequest entry(
      String method, String url, Map<String, String> headers, @Nullable ObjectNode body) {
    String[] parts = (url.startsWith(base) ? url.substring(base.length()) : url).split("\\?", 2);
    String query = parts.length == 1 ? "" : parts[1];
    Map<String, String> all = new HashMap<>(headers);
    if (query.contains("+")) {
      all.put(QUERY_WITH_PLUS, query);
    }
    PlusSignResolver signs = PlusSignResolver.inText(query);
    List<String> inner = QueryString.segments(parts[0]);
    // Only searches and $lastn accept alternative values for an ambiguous plus sign.
    boolean search = inner.stream().noneMatch(segment -> segment.matches("\\$(?!lastn).*"));
    return new FhirRequest(
        caller,
        new TreeSet<>(),
        method,
        base,
        inner,
        search ? signs.either() : signs.literal(),
        all,
        body);
  }

  /** Returns a copy with other parameters and an empty set of patients seen. */
  public FhirRequest afresh(Map<String, List<String>> others) {
    return new FhirRequest(caller, new TreeSet<>(), method, base, path, others, headers, body);
  }

  public FhirRequest with(@Nullable ObjectNode otherBody) {
    return new FhirRequest(
        caller, patientsSeen, method, base, path, parameters, headers, otherBody);
  }

  /** Returns the JSON of a version, and notes its patients for the audit trail. */
  public String show(String type, StoredResource stored) {
    patientsSeen.addAll(AuditRecorder.patients(type, stored));
    return ResourceReader.json(type, stored);
  }

  public Optional<String> header(String name) {
    return Optional.ofNullable(headers.get(name));
  }

  /** Whether the Prefer header holds a preference, such as return=minimal. */
  public boolean prefers(String preference) {
    return header("prefer").stream()
        .flatMap(text -> Stream.of(text.split("[,;]", -1)))
        .anyMatch(one -> one.replaceAll("[\\s\"]", "").equalsIgnoreCase(preference));
  }

  public boolean isLenient() {
    return prefers("handling=lenient");
  }

  public List<String> all(String name) {
    return parameters.getOrDefault(name, List.of()).stream()
        .filter(value -> !value.isEmpty())
        .toList();
  }

  /** Returns a parameter's value, and refuses the request if it has more than one. */
  public Optional<String> one(String name) {
    if (all(name).size() > 1) {
      throw RequestException.invalid(name + " may be given only once");
    }
    return all(name).stream().findFirst();
  }

  /** Returns all parameters except the named ones. */
  public Map<String, List<String>> without(Collection<String> names) {
    Map<String, List<String>> rest = new TreeMap<>(parameters);
    rest.keySet().removeAll(names);
    return rest;
  }

  /**
   * Refuses any parameter except these and the presentation parameters, unless the client is
   * lenient.
   */
  public void allowOnly(String... names) {
    without(List.of(names)).keySet().stream()
        .filter(name -> !SearchRequest.PRESENTATION.contains(name) && !isLenient())
        .findFirst()
        .ifPresent(
            name -> {
              throw new RequestException(
                  400,
                  "not-supported",
                  "the parameter '%s' is not supported here; these are: %s"
                      .formatted(TextFiles.excerpt(name), String.join(", ", names)));
            });
  }

  /** Returns this request's URL with other parameters. */
  public String url(Map<String, List<String>> others) {
    String query =
        others.entrySet().stream()
            .flatMap(
                parameter ->
                    parameter.getValue().stream()
                        .map(
                            value ->
                                QueryString.encode(parameter.getKey())
                                    + "="
                                    + QueryString.encode(value)))
            .collect(Collectors.joining("&"));
    return base
        + "/"
        + path.stream()
            .filter(segment -> !segment.equals("_search"))
            .collect(Collectors.joining("/"))
        + (query.isEmpty() ? "" : "?" + query);
  }

  /**
   * Returns a posted operation as if the simple values of its Parameters body had been given in the
   * URL.
   */
  public FhirRequest flattened() {
    if (body == null) {
      return this;
    }
    if (!Json.text(body.path("resourceType")).equals("Parameters")) {
      throw RequestException.invalid("the body of an operation must be a Parameters resource");
    }
    StructureValidator.check(body, true);
    Map<String, List<String>> merged = new TreeMap<>();
    parameters.forEach((name, values) -> merged.put(name, new ArrayList<>(values)));
    for (Parameters.ParametersParameterComponent given :
        ((Parameters) IncomingResourceValidator.parse(Json.write(body))).getParameter()) {
      Type value = given.getValue();
      String text =
          value instanceof Coding coding
              ? Objects.toString(coding.getSystem(), "") + "|" + coding.getCode()
              : value instanceof Period period
                  ? Objects.toString(period.getStartElement().getValueAsString(), "")
                      + "/"
                      + Objects.toString(period.getEndElement().getValueAsString(), "")
                  : value instanceof Reference reference
                      ? reference.getReference()
                      : value == null ? null : value.primitiveValue();
      if (text == null || !given.hasName()) {
        throw RequestException.invalid(
            "the parameter '" + given.getName() + "' must have a name and a simple value");
      }
      merged.computeIfAbsent(given.getName(), name -> new ArrayList<>()).add(text);
    }
    return new FhirRequest(caller, patientsSeen, method, base, path, merged, headers, null);
  }
}
