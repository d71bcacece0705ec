package org.pulsegate.server.http.fhir.read;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.persistence.search.SearchPage;
import org.pulsegate.persistence.search.SearchQuery;
import org.pulsegate.persistence.search.SearchToken;
import org.pulsegate.persistence.search.StoredResource;
import org.pulsegate.server.fhir.search.PlusSignResolver;
import org.pulsegate.server.fhir.search.ResourceType;
import org.pulsegate.server.fhir.search.SearchRequest;
import org.pulsegate.server.http.fhir.request.BundleBuilder;
import org.pulsegate.server.http.fhir.request.FhirRequest;
import org.pulsegate.server.http.fhir.request.FhirResponse;
import org.pulsegate.server.security.AuthorizedStore;
import org.pulsegate.server.store.ResourceReader;
import org.pulsegate.server.support.RequestException;

/** Answers a search, with its included resources. */
@ApplicationScoped
public class SearchInteraction {
  static final int MOST_INCLUDED = 10_000;

  private record Found(ResourceType resourceType, StoredResource stored) {
    String reference() {
      return resourceType.type() + "/" + stored.id();
    }
  }

  /**
   * The search that one include makes in one type. Its limit allows for finding the page's own
   * matches again.
   */
  private record Lookup(ResourceType resourceType, SearchQuery.Filter filter) {
    SearchQuery search() {
      return SearchQuery.first(0, List.of(filter))
          .upTo(MOST_INCLUDED + SearchRequest.MOST_COUNT, SearchRequest.MOST_BYTES);
    }
  }

  @Inject private AuthorizedStore store;

  @Transactional
  public FhirResponse search(ResourceType resourceType, FhirRequest request) {
    store.limits(request.caller(), resourceType, 's');
    SearchRequest parsed = parse(resourceType, request);
    SearchQuery search = parsed.search();
    // If a page is too large, search again for fewer matches, so that its next link is right.
    for (int count = search.count(); ; ) {
      SearchPage page = page(resourceType, request, search.upTo(count, SearchRequest.MOST_BYTES));
      FhirRequest attempt = request.afresh(request.parameters());
      BundleBuilder bundle =
          new BundleBuilder(attempt, "searchset")
              .total(page.total())
              .links(parsed.used(), page.next());
      List<Found> matches =
          page.results().stream().map(stored -> new Found(resourceType, stored)).toList();
      count = add(bundle, matches);
      if (count < matches.size()) {
        continue;
      }
      if (include(bundle, parsed.includes(), matches, request)) {
        request.patientsSeen().addAll(attempt.patientsSeen());
        bundle.warn(parsed.ignored());
        return bundle.answer();
      }
      count /= 2;
      if (count == 0) {
        throw RequestException.tooCostly(
            "one match with what it includes is more than %d resources or %d MiB; search for them on their own"
                .formatted(MOST_INCLUDED, SearchRequest.MOST_BYTES >> 20));
      }
    }
  }

  /**
   * Parses the search. In a Bundle, an ambiguous plus sign is read as itself if that finds
   * anything.
   */
  private SearchRequest parse(ResourceType resourceType, FhirRequest request) {
    Function<Map<String, List<String>>, SearchRequest> read =
        parameters ->
            store.request(
                request.caller(), resourceType, parameters, request.base(), request.isLenient());
    return request
        .header(FhirRequest.QUERY_WITH_PLUS)
        .filter(query -> request.header(FhirRequest.IN_BUNDLE).isPresent())
        .map(query -> read.apply(PlusSignResolver.inText(query).literal()))
        .filter(
            literal ->
                !page(
                        resourceType,
                        request,
                        SearchQuery.first(1, literal.search().filters()).withoutBodies())
                    .results()
                    .isEmpty())
        .orElseGet(() -> read.apply(request.parameters()));
  }

  private SearchPage page(ResourceType resourceType, FhirRequest request, SearchQuery search) {
    try {
      return store.search(request.caller(), resourceType, 's', search);
    } catch (BadInputException e) {
      throw RequestException.invalid(String.valueOf(e.getMessage()));
    }
  }

  /** Adds the matches, and returns how many of them fit. The first always does. */
  private static int add(BundleBuilder bundle, List<Found> matches) {
    for (int i = 0; i < matches.size(); i++) {
      bundle.found(matches.get(i).resourceType().type(), matches.get(i).stored(), "match");
      if (i > 0 && bundle.isOverfull()) {
        return i;
      }
    }
    return matches.size();
  }

  /** Adds the included resources. Returns false if they do not all fit on the page. */
  private boolean include(
      BundleBuilder bundle,
      List<SearchRequest.Include> includes,
      List<Found> matches,
      FhirRequest request) {
    Set<String> seen =
        matches.stream().map(Found::reference).collect(Collectors.toCollection(HashSet::new));
    List<SearchRequest.Include> applying = includes;
    for (List<Found> from = matches;
        !from.isEmpty() && !applying.isEmpty();
        applying = includes.stream().filter(SearchRequest.Include::iterates).toList()) {
      List<Found> added = new ArrayList<>();
      for (Lookup lookup : lookups(applying, from, request)) {
        SearchPage page =
            store.search(request.caller(), lookup.resourceType(), 'r', lookup.search());
        if (page.next() != null) {
          return false;
        }
        for (StoredResource stored : page.results()) {
          Found found = new Found(lookup.resourceType(), stored);
          if (seen.add(found.reference())) {
            added.add(found);
            bundle.found(found.resourceType().type(), stored, "include");
            if (bundle.isOverfull() || seen.size() > matches.size() + MOST_INCLUDED) {
              return false;
            }
          }
        }
      }
      from = added;
    }
    return true;
  }

  /**
   * Returns the searches that the includes need, without the types that the caller may not read.
   */
  private static List<Lookup> lookups(
      List<SearchRequest.Include> includes, List<Found> from, FhirRequest request) {
    return includes.stream()
        .flatMap(one -> one.reverse() ? pointingAt(one, from) : pointedAt(one, from, request))
        .filter(lookup -> request.caller().may(lookup.resourceType(), 'r'))
        .toList();
  }

  private static Stream<Lookup> pointedAt(
      SearchRequest.Include include, List<Found> from, FhirRequest request) {
    Map<String, Set<String>> ids =
        from.stream()
            .filter(found -> found.resourceType() == include.source())
            .flatMap(
                found ->
                    include
                        .parameter()
                        .references(
                            ResourceReader.render(found.resourceType().type(), found.stored()),
                            request.base()))
            .filter(token -> include.target() == null || token.system().equals(include.target()))
            .collect(
                Collectors.groupingBy(
                    SearchToken::system,
                    TreeMap::new,
                    Collectors.mapping(SearchToken::code, Collectors.toSet())));
    return ids.entrySet().stream()
        .flatMap(
            type ->
                ResourceType.find(type.getKey()).stream()
                    .map(
                        resourceType ->
                            new Lookup(
                                resourceType, new SearchQuery.Ids(List.copyOf(type.getValue())))));
  }

  private static Stream<Lookup> pointingAt(SearchRequest.Include include, List<Found> from) {
    List<String> targets =
        include.target() != null ? List.of(include.target()) : include.parameter().targets();
    List<SearchQuery.Match> references =
        from.stream()
            .filter(found -> targets.isEmpty() || targets.contains(found.resourceType().type()))
            .map(found -> new SearchQuery.Match(found.resourceType().type(), found.stored().id()))
            .toList();
    return references.isEmpty()
        ? Stream.empty()
        : Stream.of(
            new Lookup(
                include.source(),
                new SearchQuery.Tokens(
                    include.parameter().name(), references, SearchQuery.Mode.EXACT)));
  }
}
