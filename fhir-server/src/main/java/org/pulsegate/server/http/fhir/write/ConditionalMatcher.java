package org.pulsegate.server.http.fhir.write;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.pulsegate.persistence.search.SearchQuery;
import org.pulsegate.persistence.search.StoredResource;
import org.pulsegate.server.fhir.search.PlusSignResolver;
import org.pulsegate.server.fhir.search.ResourceType;
import org.pulsegate.server.http.fhir.request.FhirRequest;
import org.pulsegate.server.http.fhir.request.SearchDeadline;
import org.pulsegate.server.security.AuthorizedStore;
import org.pulsegate.server.support.RequestException;

/**
 * Finds the resources that a conditional write or reference matches. It stops once it has enough
 * ids to tell none, one and several apart.
 */
@ApplicationScoped
class ConditionalMatcher {
  @Inject private AuthorizedStore store;
  @Inject private SearchDeadline deadline;

  /**
   * Returns the ids that a write's condition matches, without those that the same transaction
   * deletes.
   */
  List<String> matches(WriteRequest write, Set<String> deleted) {
    return firstFound(
        write.request, write.resourceType, write.condition, write.widerCondition, deleted);
  }

  List<String> matches(FhirRequest request, ResourceType searched, PlusSignResolver search) {
    return firstFound(request, searched, search.literal(), search.either(), Set.of());
  }

  private List<String> firstFound(
      FhirRequest request,
      ResourceType searched,
      Map<String, List<String>> literal,
      Map<String, List<String>> wider,
      Set<String> deleted) {
    return deadline.ofCondition(
        request,
        () -> {
          List<String> found = find(request, searched, literal, deleted);
          return found.isEmpty() && !wider.equals(literal)
              ? find(request, searched, wider, deleted)
              : found;
        });
  }

  /**
   * Runs one search. Unsupported parameters and empty values are always refused, because ignoring
   * part of a condition could match another patient.
   */
  private List<String> find(
      FhirRequest request,
      ResourceType searched,
      Map<String, List<String>> condition,
      Set<String> deleted) {
    List<SearchQuery.Filter> filters =
        store
            .request(request.caller(), searched, condition, request.base(), false)
            .search()
            .filters();
    if (filters.isEmpty() || condition.values().stream().anyMatch(values -> values.contains(""))) {
      throw RequestException.invalid(
          "a conditional search needs a parameter to match by, and none may be empty");
    }
    return store
        .search(
            request.caller(),
            searched,
            's',
            SearchQuery.first(2 + deleted.size(), filters).withoutBodies())
        .results()
        .stream()
        .map(StoredResource::id)
        .filter(id -> !deleted.contains(searched.type() + "/" + id))
        .toList();
  }
}
