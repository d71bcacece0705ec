package org.pulsegate.server.api;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.persistence.Page;
import org.pulsegate.persistence.Search;
import org.pulsegate.persistence.Stored;
import org.pulsegate.persistence.Token;
import org.pulsegate.server.Refusal;
import org.pulsegate.server.access.Gate;
import org.pulsegate.server.search.SearchRequest;
import org.pulsegate.server.search.Served;
import org.pulsegate.server.store.Reads;

/** Answers a search, with what it includes. */
@ApplicationScoped
class Searches {
  static final int MOST_INCLUDED = 10_000;

  private record Found(Served served, Stored stored) {
    String reference() {
      return served.type() + "/" + stored.id();
    }
  }

  @Inject private Gate gate;

  @Transactional
  Answer search(Served served, Call call) {
    gate.limits(call.caller(), served, 's');
    SearchRequest request =
        gate.request(call.caller(), served, call.parameters(), call.base(), call.isLenient());
    Page page;
    try {
      page = gate.search(call.caller(), served, 's', request.search());
    } catch (BadInputException e) {
      throw Refusal.invalid(String.valueOf(e.getMessage()));
    }
    Bundles bundle =
        new Bundles(call, "searchset").total(page.total()).links(request.used(), page.next());
    page.results().forEach(stored -> bundle.found(served.type(), stored, "match"));
    included(
            request.includes(),
            page.results().stream().map(stored -> new Found(served, stored)).toList(),
            call)
        .forEach(found -> bundle.found(found.served().type(), found.stored(), "include"));
    bundle.warn(request.ignored());
    return bundle.answer();
  }

  private List<Found> included(
      List<SearchRequest.Include> includes, List<Found> matches, Call call) {
    Set<String> seen =
        matches.stream().map(Found::reference).collect(Collectors.toCollection(HashSet::new));
    List<Found> all = new ArrayList<>();
    List<SearchRequest.Include> applying = includes;
    for (List<Found> from = matches;
        !from.isEmpty() && !applying.isEmpty();
        applying = includes.stream().filter(SearchRequest.Include::iterates).toList()) {
      int before = all.size();
      for (SearchRequest.Include include : applying) {
        (include.reverse() ? pointingAt(include, from, call) : pointedAt(include, from, call))
            .filter(found -> seen.add(found.reference()))
            .forEach(all::add);
        if (all.size() > MOST_INCLUDED) {
          throw Refusal.tooCostly(
              "the page would include more than "
                  + MOST_INCLUDED
                  + " resources; lower _count, or search for them on their own");
        }
      }
      from = List.copyOf(all.subList(before, all.size()));
    }
    return all;
  }

  private Stream<Found> pointedAt(SearchRequest.Include include, List<Found> from, Call call) {
    Map<String, Set<String>> ids =
        from.stream()
            .filter(found -> found.served() == include.source())
            .flatMap(
                found ->
                    include
                        .parameter()
                        .references(
                            Reads.render(found.served().type(), found.stored()), call.base()))
            .filter(token -> include.target() == null || token.system().equals(include.target()))
            .collect(
                Collectors.groupingBy(
                    Token::system,
                    TreeMap::new,
                    Collectors.mapping(Token::code, Collectors.toSet())));
    return ids.entrySet().stream()
        .flatMap(
            type ->
                Served.find(type.getKey()).stream()
                    .flatMap(
                        served ->
                            find(call, served, new Search.Ids(List.copyOf(type.getValue())))));
  }

  private Stream<Found> pointingAt(SearchRequest.Include include, List<Found> from, Call call) {
    List<String> targets =
        include.target() != null ? List.of(include.target()) : include.parameter().targets();
    List<Search.Match> references =
        from.stream()
            .filter(found -> targets.isEmpty() || targets.contains(found.served().type()))
            .map(found -> new Search.Match(found.served().type(), found.stored().id()))
            .toList();
    return references.isEmpty()
        ? Stream.empty()
        : find(
            call,
            include.source(),
            new Search.Tokens(include.parameter().name(), references, Search.Mode.EXACT));
  }

  /** What the caller may not read is left out. */
  private Stream<Found> find(Call call, Served served, Search.Filter filter) {
    return call.caller().limits(served, 'r').isEmpty()
        ? Stream.empty()
        : gate
            .search(
                call.caller(),
                served,
                'r',
                Search.first(MOST_INCLUDED + SearchRequest.MOST_COUNT + 1, List.of(filter)))
            .results()
            .stream()
            .map(stored -> new Found(served, stored));
  }
}
