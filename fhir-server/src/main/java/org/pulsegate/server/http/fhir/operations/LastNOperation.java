package org.pulsegate.server.http.fhir.operations;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.pulsegate.persistence.fhir.CodingSetRepository;
import org.pulsegate.persistence.fhir.ObservationIndex;
import org.pulsegate.persistence.fhir.ObservationSearch;
import org.pulsegate.persistence.search.SearchQuery;
import org.pulsegate.persistence.search.SearchToken;
import org.pulsegate.persistence.search.StoredResource;
import org.pulsegate.server.fhir.format.Fhir;
import org.pulsegate.server.fhir.search.ResourceType;
import org.pulsegate.server.fhir.search.SearchRequest;
import org.pulsegate.server.http.fhir.request.BundleBuilder;
import org.pulsegate.server.http.fhir.request.FhirRequest;
import org.pulsegate.server.http.fhir.request.FhirResponse;
import org.pulsegate.server.security.AuthorizedStore;
import org.pulsegate.server.support.RequestException;

/** {@code Observation/$lastn}: the newest Observations of each code. */
@ApplicationScoped
public class LastNOperation {
  static final int MOST_RESULTS = 10_000;

  private static final int MOST_PATIENTS = 100;
  private static final int MOST_READ = 50_000;
  private static final long MOST_READ_BYTES = 4L * SearchRequest.MOST_BYTES;
  private static final Comparator<ObservationSearch.Summary> NEWEST_FIRST =
      Comparator.<ObservationSearch.Summary>comparingLong(summary -> summary.effective().startUs())
          .thenComparingLong(
              summary ->
                  summary.effective().lengthS() > 1 ? summary.effective().endUs() : Long.MIN_VALUE)
          .reversed();

  @Inject private AuthorizedStore store;
  @Inject private ObservationSearch search;
  @Inject private CodingSetRepository codingSets;

  @Transactional
  public FhirResponse answer(FhirRequest request) {
    int each =
        request
            .one("max")
            .map(text -> SearchRequest.wholeNumber("max", text, MOST_RESULTS))
            .orElse(1);
    SearchRequest parsed =
        store.request(
            request.caller(),
            ResourceType.OBSERVATION,
            request.without(List.of("max")),
            request.base(),
            request.isLenient());
    List<SearchQuery.Filter> filters = parsed.search().filters();
    List<String> patients =
        named(filters, "patient|subject")
            .findFirst()
            .orElseThrow(() -> RequestException.invalid("$lastn needs a patient or a subject"))
            .anyOf()
            .stream()
            .distinct()
            .map(
                match ->
                    match.system() == null || match.system().equals("Patient")
                        ? String.valueOf(match.code())
                        : "")
            .toList();
    if (Collections.frequency(patients, "") > 1) {
      throw RequestException.invalid(
          "$lastn takes only one subject that is not a Patient of this server");
    }
    if (each == 0
        || patients.size() > MOST_PATIENTS
        || named(filters, "category|.*code").findAny().isEmpty()) {
      throw RequestException.invalid(
          "$lastn needs a category or a code, at most "
              + MOST_PATIENTS
              + " patients, and a max of at least 1");
    }
    if (!parsed.includes().isEmpty() || parsed.used().containsKey("_sort")) {
      throw RequestException.invalid("$lastn takes neither _sort nor includes");
    }
    List<ObservationSearch.Summary> found =
        search.newest(
            patients.stream().distinct().toList(),
            store.limited(request.caller(), ResourceType.OBSERVATION, 's', filters),
            each,
            MOST_READ,
            MOST_READ_BYTES);
    List<StoredResource> results = newest(found, each);
    if (found.size() == MOST_READ || results.size() > MOST_RESULTS) {
      throw RequestException.tooCostly(
          "$lastn gives at most " + MOST_RESULTS + " results; lower max");
    }
    BundleBuilder bundle =
        new BundleBuilder(request, "searchset")
            .total(results.size())
            .links(request.parameters(), null);
    for (StoredResource stored : results) {
      boolean read = !stored.body().isEmpty();
      if (read) {
        bundle.found(ResourceType.OBSERVATION.type(), stored, "match");
      }
      if (!read || (bundle.isOverfull() && results.size() > 1)) {
        throw RequestException.tooCostly(
            "$lastn gives at most %d MiB; lower max, or name fewer codes or patients"
                .formatted(SearchRequest.MOST_BYTES >> 20));
      }
    }
    bundle.warn(parsed.ignored());
    return bundle.answer();
  }

  /** Returns the newest Observations of each patient and group of codes, including ties. */
  private List<StoredResource> newest(List<ObservationSearch.Summary> found, int each) {
    Map<Long, List<SearchToken>> tokens =
        codingSets.tokens(
            found.stream().map(ObservationSearch.Summary::codingSet).collect(Collectors.toSet()));
    // Group each patient separately, so that one patient's codings cannot merge another's groups.
    Map<String, Map<Long, String>> groups =
        found.stream()
            .collect(
                Collectors.groupingBy(
                    ObservationSearch.Summary::patientId,
                    Collectors.collectingAndThen(
                        Collectors.toMap(
                            ObservationSearch.Summary::codingSet,
                            summary -> tokens.getOrDefault(summary.codingSet(), List.of()),
                            (one, same) -> one),
                        LastNOperation::groups)));
    List<StoredResource> results = new ArrayList<>();
    found.stream()
        .sorted(NEWEST_FIRST)
        .collect(
            Collectors.groupingBy(
                summary ->
                    summary.patientId()
                        + " "
                        + groups
                            .getOrDefault(summary.patientId(), Map.of())
                            .get(summary.codingSet()),
                TreeMap::new,
                Collectors.toList()))
        .values()
        .forEach(
            group ->
                group.stream()
                    .filter(
                        summary ->
                            NEWEST_FIRST.compare(
                                    summary, group.get(Math.min(each, group.size()) - 1))
                                <= 0)
                    .forEach(summary -> results.add(summary.stored())));
    return results;
  }

  private static Stream<SearchQuery.Tokens> named(List<SearchQuery.Filter> filters, String names) {
    return filters.stream()
        .filter(
            filter ->
                filter instanceof SearchQuery.Tokens tokens && tokens.parameter().matches(names))
        .map(SearchQuery.Tokens.class::cast);
  }

  /**
   * Returns the group of each coding set. Sets that share a code are in one group, transitively.
   */
  private static Map<Long, String> groups(Map<Long, List<SearchToken>> tokens) {
    Map<String, String> joinedTo = new HashMap<>();
    UnaryOperator<String> root =
        code ->
            Stream.iterate(code, Objects::nonNull, joinedTo::get)
                .reduce((inner, outer) -> outer)
                .orElseThrow();
    Map<Long, String> anyCode = new HashMap<>();
    tokens.forEach(
        (codingSet, all) -> {
          // All device-specific parameters share one of the server's codes, which must not merge
          // them.
          List<String> codes =
              all.stream()
                  .filter(
                      token ->
                          token.slot() == 0
                              && token.parameter().matches("code|" + ObservationIndex.CODE_TEXT))
                  .filter(
                      token ->
                          !(token.system().equals(Fhir.QUANTITY)
                              && token.code().startsWith("device-")))
                  .map(token -> token.parameter() + " " + token.system() + "|" + token.code())
                  .toList();
          anyCode.put(codingSet, codes.get(0));
          codes.stream().map(root).distinct().toList().stream()
              .sorted()
              .reduce(
                  (first, other) -> {
                    joinedTo.put(other, first);
                    return first;
                  })
              .ifPresent(first -> anyCode.put(codingSet, first));
        });
    anyCode.replaceAll((codingSet, code) -> root.apply(code));
    return anyCode;
  }
}
