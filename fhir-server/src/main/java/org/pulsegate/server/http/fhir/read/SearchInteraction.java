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

/** Answers a search, with what it includes. */
@ApplicationScoped
public class SearchInteraction {
  static final int MOST_INCLUDED = 10_000;

  private record Found(ResourceType served, StoredResource stored) {
    String reference() {
      return served.type() + "/" + stored.id();
    }
  }

  /** What one include asks of one type. It may find the page's own matches too. */
  private record Lookup(ResourceType served, SearchQuery.Filter filter) {
    SearchQuery search() {
      return SearchQuery.first(0, List.of(filter))
          .upTo(MOST_INCLUDED + SearchRequest.MOST_COUNT, SearchRequest.MOST_BYTES);
    }
  }

  @Inject private AuthorizedStore store;

  @Transactional
  public FhirResponse search(ResourceType served, FhirRequest fhirRequest) {
    store.limits(fhirRequest.caller(), served, 's');
    SearchRequest request = request(served, fhirRequest);
    SearchQuery search = request.search();
    // A page that is too large is searched for again with fewer matches, for its own next link.
    for (int count = search.count(); ; ) {
      SearchPage page = page(served, fhirRequest, search.upTo(count, SearchRequest.MOST_BYTES));
      FhirRequest attempt = fhirRequest.afresh(fhirRequest.parameters());
      BundleBuilder bundle =
          new BundleBuilder(attempt, "searchset")
              .total(page.total())
              .links(request.used(), page.next());
      List<Found> matches =
          page.results().stream().map(stored -> new Found(served, stored)).toList();
      count = add(bundle, matches);
      if (count < matches.size()) {
        continue;
      }
      if (include(bundle, request.includes(), matches, fhirRequest)) {
        fhirRequest.seen().addAll(attempt.seen());
        bundle.warn(request.ignored());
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

  /** In a Bundle, a plus sign that may also be a space is itself if that finds anything. */
  private SearchRequest request(ResourceType served, FhirRequest fhirRequest) {
    Function<Map<String, List<String>>, SearchRequest> read =
        parameters ->
            store.request(
                fhirRequest.caller(),
                served,
                parameters,
                fhirRequest.base(),
                fhirRequest.isLenient());
    return fhirRequest
        .header(FhirRequest.QUERY_WITH_PLUS)
        .filter(query -> fhirRequest.header(FhirRequest.IN_BUNDLE).isPresent())
        .map(query -> read.apply(PlusSignResolver.inText(query).literal()))
        .filter(
            literal ->
                !page(
                        served,
                        fhirRequest,
                        SearchQuery.first(1, literal.search().filters()).withoutBodies())
                    .results()
                    .isEmpty())
        .orElseGet(() -> read.apply(fhirRequest.parameters()));
  }

  private SearchPage page(ResourceType served, FhirRequest fhirRequest, SearchQuery search) {
    try {
      return store.search(fhirRequest.caller(), served, 's', search);
    } catch (BadInputException e) {
      throw RequestException.invalid(String.valueOf(e.getMessage()));
    }
  }

  /** Gives how many of the matches fit. The first always does. */
  private static int add(BundleBuilder bundle, List<Found> matches) {
    for (int i = 0; i < matches.size(); i++) {
      bundle.found(matches.get(i).served().type(), matches.get(i).stored(), "match");
      if (i > 0 && bundle.isOverfull()) {
        return i;
      }
    }
    return matches.size();
  }

  /** False if the page cannot hold all that its matches include. */
  private boolean include(
      BundleBuilder bundle,
      List<SearchRequest.Include> includes,
      List<Found> matches,
      FhirRequest fhirRequest) {
    Set<String> seen =
        matches.stream().map(Found::reference).collect(Collectors.toCollection(HashSet::new));
    List<SearchRequest.Include> applying = includes;
    for (List<Found> from = matches;
        !from.isEmpty() && !applying.isEmpty();
        applying = includes.stream().filter(SearchRequest.Include::iterates).toList()) {
      List<Found> added = new ArrayList<>();
      for (Lookup lookup : lookups(applying, from, fhirRequest)) {
        SearchPage page = store.search(fhirRequest.caller(), lookup.served(), 'r', lookup.search());
        if (page.next() != null) {
          return false;
        }
        for (StoredResource stored : page.results()) {
          Found found = new Found(lookup.served(), stored);
          if (seen.add(found.reference())) {
            added.add(found);
            bundle.found(found.served().type(), stored, "include");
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

  /** What the caller may not read is left out. */
  private static List<Lookup> lookups(
      List<SearchRequest.Include> includes, List<Found> from, FhirRequest fhirRequest) {
    return includes.stream()
        .flatMap(one -> one.reverse() ? pointingAt(one, from) : pointedAt(one, from, fhirRequest))
        .filter(lookup -> fhirRequest.caller().may(lookup.served(), 'r'))
        .toList();
  }

  private static Stream<Lookup> pointedAt(
      SearchRequest.Include include, List<Found> from, FhirRequest fhirRequest) {
    Map<String, Set<String>> ids =
        from.stream()
            .filter(found -> found.served() == include.source())
            .flatMap(
                found ->
                    include
                        .parameter()
                        .references(
                            ResourceReader.render(found.served().type(), found.stored()),
                            fhirRequest.base()))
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
                        served ->
                            new Lookup(served, new SearchQuery.Ids(List.copyOf(type.getValue())))));
  }

  private static Stream<Lookup> pointingAt(SearchRequest.Include include, List<Found> from) {
    List<String> targets =
        include.target() != null ? List.of(include.target()) : include.parameter().targets();
    List<SearchQuery.Match> references =
        from.stream()
            .filter(found -> targets.isEmpty() || targets.contains(found.served().type()))
            .map(found -> new SearchQuery.Match(found.served().type(), found.stored().id()))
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
