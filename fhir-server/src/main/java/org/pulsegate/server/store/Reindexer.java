package org.pulsegate.server.store;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Resource;
import org.pulsegate.persistence.fhir.IndexedReferences;
import org.pulsegate.persistence.fhir.ObservationRepository;
import org.pulsegate.persistence.fhir.ObservationSearch;
import org.pulsegate.persistence.fhir.ResourceRepository;
import org.pulsegate.persistence.search.SearchPage;
import org.pulsegate.persistence.search.SearchQuery;
import org.pulsegate.persistence.search.StoredResource;
import org.pulsegate.server.config.AccessSettings;
import org.pulsegate.server.fhir.search.AbsoluteReference;
import org.pulsegate.server.fhir.search.ResourceType;
import org.pulsegate.server.fhir.search.SearchIndexer;

/** Rebuilds the search index if it was made by other indexing rules or for another time zone. */
@ApplicationScoped
public class Reindexer {
  private static final int PAGE = 1000;

  @Inject private SearchIndexer indexer;
  @Inject private AccessSettings access;
  @Inject private ResourceRepository resources;
  @Inject private ObservationRepository observations;
  @Inject private IndexedReferences references;
  @Inject private ObservationSearch observationSearch;

  /** Reindexes in one transaction. Another node that starts in the meantime waits for it. */
  @Transactional
  public void catchUp() {
    List<String> bases = access.knownBases();
    if (!resources.indexVersion().equals(indexer.version())) {
      Stream.of(ResourceType.values())
          .forEach(resourceType -> indexAll(resourceType, List.of(), bases));
      resources.setIndexVersion(indexer.version());
    }
    // Before a base URL was known to be this server's, references to it were indexed as foreign.
    // Reindex the resources that have such references.
    bases.stream()
        .filter(references::addBase)
        .flatMap(base -> references.lockNaming(base, AbsoluteReference.FOREIGN).stream())
        .map(reference -> reference.split("/", 2))
        .collect(
            Collectors.groupingBy(
                parts -> ResourceType.of(parts[0]),
                Collectors.mapping(parts -> parts[1], Collectors.toList())))
        .forEach(
            (resourceType, ids) -> {
              for (int from = 0; from < ids.size(); from += PAGE) {
                List<String> some = ids.subList(from, Math.min(ids.size(), from + PAGE));
                indexAll(resourceType, List.of(new SearchQuery.Ids(some)), bases);
              }
            });
  }

  private void indexAll(
      ResourceType resourceType, List<SearchQuery.Filter> filters, List<String> bases) {
    List<String> after = null;
    do {
      SearchQuery search =
          new SearchQuery(
              filters,
              List.of(new SearchQuery.Sort(SearchQuery.ID, false, false)),
              after,
              PAGE,
              false);
      SearchPage page =
          resourceType == ResourceType.OBSERVATION
              ? observationSearch.search(search)
              : resources.search(resourceType.type(), search);
      index(resourceType, page.results(), bases);
      after = page.next();
    } while (after != null);
  }

  private void index(ResourceType resourceType, List<StoredResource> page, List<String> bases) {
    Map<StoredResource, Resource> models = new LinkedHashMap<>();
    page.forEach(stored -> models.put(stored, ResourceReader.render(resourceType.type(), stored)));
    makeOwnReferencesRelative(resourceType, models, bases);
    if (resourceType == ResourceType.OBSERVATION) {
      List<ObservationRepository.Row> rows = new ArrayList<>();
      models.forEach(
          (stored, model) ->
              rows.add(
                  new ObservationRepository.Row(
                      stored, indexer.index((Observation) model, ""), null)));
      observations.update(rows);
    } else {
      models.forEach(
          (stored, model) -> resources.put(resourceType.type(), stored, indexer.tokens(model, "")));
    }
  }

  /**
   * Makes references to this server relative before they are indexed. The base URL that the writer
   * used is not stored, but the old index shows which references counted as local.
   */
  private void makeOwnReferencesRelative(
      ResourceType resourceType, Map<StoredResource, Resource> models, List<String> bases) {
    Map<IndexedReferences.Absolute, List<AbsoluteReference>> all = new HashMap<>();
    models.forEach(
        (stored, model) ->
            AbsoluteReference.in(model)
                .forEach(
                    one ->
                        all.computeIfAbsent(one.indexed(stored.id()), key -> new ArrayList<>())
                            .add(one)));
    Set<IndexedReferences.Absolute> local =
        Set.copyOf(references.local(resourceType.type(), List.copyOf(all.keySet())));
    all.forEach(
        (indexed, same) -> {
          if (local.contains(indexed) || bases.contains(indexed.base())) {
            same.forEach(AbsoluteReference::makeRelative);
          }
        });
  }
}
