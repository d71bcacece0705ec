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

/** {@code Observation/$lastn}: the newest of each code. */
@ApplicationScoped
public class LastNOperation {
  static final int MOST_RESULTS = 10_000;

  private static final int MOST_PATIENTS = 100;
  private static final int MOST_READ = 50_000;
  private static final long MOST_READ_BYTES = 4L * SearchRequest.MOST_BYTES;
  private static final Comparator<ObservationSearch.Brief> NEWEST_FIRST =
      Comparator.<ObservationSearch.Brief>comparingLong(brief -> brief.effective().startUs())
          .thenComparingLong(
              brief -> brief.effective().lengthS() > 1 ? brief.effective().endUs() : Long.MIN_VALUE)
          .reversed();

  @Inject private AuthorizedStore store;
  @Inject private ObservationSearch search;
  @Inject private CodingSetRepository codingSets;

  @Transactional
  public FhirResponse answer(FhirRequest fhirRequest) {
    int each =
        fhirRequest
            .one("max")
            .map(text -> SearchRequest.whole("max", text, MOST_RESULTS))
            .orElse(1);
    SearchRequest request =
        store.request(
            fhirRequest.caller(),
            ResourceType.OBSERVATION,
            fhirRequest.without(List.of("max")),
            fhirRequest.base(),
            fhirRequest.isLenient());
    List<SearchQuery.Filter> filters = request.search().filters();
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
    if (!request.includes().isEmpty() || request.used().containsKey("_sort")) {
      throw RequestException.invalid("$lastn takes neither _sort nor includes");
    }
    List<ObservationSearch.Brief> found =
        search.newest(
            patients.stream().distinct().toList(),
            store.limited(fhirRequest.caller(), ResourceType.OBSERVATION, 's', filters),
            each,
            MOST_READ,
            MOST_READ_BYTES);
    List<StoredResource> results = newest(found, each);
    if (found.size() == MOST_READ || results.size() > MOST_RESULTS) {
      throw RequestException.tooCostly(
          "$lastn gives at most " + MOST_RESULTS + " results; lower max");
    }
    BundleBuilder bundle =
        new BundleBuilder(fhirRequest, "searchset")
            .total(results.size())
            .links(fhirRequest.parameters(), null);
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
    bundle.warn(request.ignored());
    return bundle.answer();
  }

  /** Of each patient's groups. */
  private List<StoredResource> newest(List<ObservationSearch.Brief> found, int each) {
    Map<Long, List<SearchToken>> tokens =
        codingSets.tokens(
            found.stream().map(ObservationSearch.Brief::concept).collect(Collectors.toSet()));
    // One patient's codings join no groups of another's.
    Map<String, Map<Long, String>> groups =
        found.stream()
            .collect(
                Collectors.groupingBy(
                    ObservationSearch.Brief::patientId,
                    Collectors.collectingAndThen(
                        Collectors.toMap(
                            ObservationSearch.Brief::concept,
                            brief -> tokens.getOrDefault(brief.concept(), List.of()),
                            (one, same) -> one),
                        LastNOperation::groups)));
    List<StoredResource> results = new ArrayList<>();
    found.stream()
        .sorted(NEWEST_FIRST)
        .collect(
            Collectors.groupingBy(
                brief ->
                    brief.patientId()
                        + " "
                        + groups.getOrDefault(brief.patientId(), Map.of()).get(brief.concept()),
                TreeMap::new,
                Collectors.toList()))
        .values()
        .forEach(
            group ->
                group.stream()
                    .filter(
                        brief ->
                            NEWEST_FIRST.compare(brief, group.get(Math.min(each, group.size()) - 1))
                                <= 0)
                    .forEach(brief -> results.add(brief.stored())));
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
   * Concepts that share any code are one group, and so on from one to the next. Gives each one's
   * group.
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
        (concept, all) -> {
          // All of a device's own parameters share one code of ours, and are not therefore the
          // same.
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
          anyCode.put(concept, codes.get(0));
          codes.stream().map(root).distinct().toList().stream()
              .sorted()
              .reduce(
                  (first, other) -> {
                    joinedTo.put(other, first);
                    return first;
                  })
              .ifPresent(first -> anyCode.put(concept, first));
        });
    anyCode.replaceAll((concept, code) -> root.apply(code));
    return anyCode;
  }
}
