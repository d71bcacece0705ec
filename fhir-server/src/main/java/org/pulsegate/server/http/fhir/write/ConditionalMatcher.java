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

/** Finds the ids that a conditional write or reference means: none, one, or more than one. */
@ApplicationScoped
class ConditionalMatcher {
  @Inject private AuthorizedStore store;
  @Inject private SearchDeadline time;

  /** The references that the same transaction deletes are passed over. */
  List<String> matches(WriteRequest writeRequest, Set<String> deleted) {
    return firstFound(
        writeRequest.request,
        writeRequest.resourceType,
        writeRequest.condition,
        writeRequest.widerCondition,
        deleted);
  }

  List<String> matches(FhirRequest request, ResourceType resourceType, PlusSignResolver search) {
    return firstFound(request, resourceType, search.literal(), search.either(), Set.of());
  }

  private List<String> firstFound(
      FhirRequest request,
      ResourceType resourceType,
      Map<String, List<String>> literal,
      Map<String, List<String>> wider,
      Set<String> deleted) {
    return time.ofCondition(
        request,
        () -> {
          List<String> found = find(request, resourceType, literal, deleted);
          return found.isEmpty() && !wider.equals(literal)
              ? find(request, resourceType, wider, deleted)
              : found;
        });
  }

  /**
   * Never lenient, and never with an empty value: a part that is ignored could match another
   * patient.
   */
  private List<String> find(
      FhirRequest request,
      ResourceType resourceType,
      Map<String, List<String>> condition,
      Set<String> deleted) {
    List<SearchQuery.Filter> filters =
        store
            .request(request.caller(), resourceType, condition, request.base(), false)
            .search()
            .filters();
    if (filters.isEmpty() || condition.values().stream().anyMatch(values -> values.contains(""))) {
      throw RequestException.invalid(
          "a conditional search needs a parameter to match by, and none may be empty");
    }
    return store
        .search(
            request.caller(),
            resourceType,
            's',
            SearchQuery.first(2 + deleted.size(), filters).withoutBodies())
        .results()
        .stream()
        .map(StoredResource::id)
        .filter(id -> !deleted.contains(resourceType.type() + "/" + id))
        .toList();
  }
}
