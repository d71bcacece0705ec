package org.pulsegate.server.security;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pulsegate.persistence.db.ServerIds;
import org.pulsegate.persistence.delivery.DestinationRepository;
import org.pulsegate.persistence.delivery.Outbox;
import org.pulsegate.persistence.fhir.HistoryRepository;
import org.pulsegate.persistence.search.SearchPage;
import org.pulsegate.persistence.search.SearchQuery;
import org.pulsegate.persistence.search.StoredResource;
import org.pulsegate.persistence.security.CredentialRepository;
import org.pulsegate.server.audit.AuditRecorder;
import org.pulsegate.server.config.FhirSettings;
import org.pulsegate.server.fhir.search.FilterParser;
import org.pulsegate.server.fhir.search.ResourceType;
import org.pulsegate.server.fhir.search.SearchRequest;
import org.pulsegate.server.identity.Caller;
import org.pulsegate.server.store.ResourceReader;
import org.pulsegate.server.support.RequestException;

/** The one way from a request or a notification to stored resources. */
@ApplicationScoped
public class AuthorizedStore {
  /** The most resources of one type that a link of a search's chain may find. */
  private static final int MOST_CHAINED = 10_000;

  @Inject private FhirSettings settings;
  @Inject private ResourceReader reader;
  @Inject private DestinationRepository destinations;
  @Inject private CredentialRepository credentials;

  /**
   * The filters for an interaction, by its letter of cruds. Refuses one that is not allowed at all.
   */
  public List<SearchQuery.Filter> limits(Caller caller, ResourceType resourceType, char letter) {
    List<SearchQuery.Filter> limits =
        caller
            .limits(resourceType, letter, settings.zone())
            .orElseThrow(
                () ->
                    RequestException.forbidden(
                        resourceType == ResourceType.AUDIT_EVENT && "cud".indexOf(letter) >= 0
                            ? "only the server writes audit records"
                            : "the role "
                                + caller.role().id()
                                + ", with this token's scopes, lacks "
                                + resourceType.type()
                                + "."
                                + letter));
    if (resourceType != ResourceType.SUBSCRIPTION || caller.seesAllSubscriptions()) {
      return limits;
    }
    List<String> own =
        destinations.all().stream()
            .map(DestinationRepository.Destination::order)
            .filter(order -> order.owner().startsWith(caller.name() + "\n"))
            .map(order -> order.id().split("/", 2)[1])
            .toList();
    return Stream.concat(limits.stream(), Stream.of(new SearchQuery.Ids(own))).toList();
  }

  /**
   * Reads a search's parameters. Each link of a chain finds only what the caller could find by
   * itself.
   */
  public SearchRequest request(
      Caller caller,
      ResourceType resourceType,
      Map<String, List<String>> parameters,
      String base,
      boolean lenient) {
    return new SearchRequest(
        resourceType,
        parameters,
        new FilterParser(
            base, settings.zone(), (linked, filter) -> allLinked(caller, linked, filter)),
        lenient);
  }

  /**
   * The same, for testing a few resources. The links of a chain look only among the ids that these
   * lead to, so it does not matter how many others they match.
   */
  public SearchRequest requestAmong(
      Caller caller,
      ResourceType resourceType,
      Map<String, List<String>> parameters,
      String base,
      Map<ResourceType, List<String>> targets) {
    return new SearchRequest(
        resourceType,
        parameters,
        new FilterParser(
            base,
            settings.zone(),
            (linked, filter) -> {
              List<String> ids = targets.getOrDefault(linked, List.of());
              return ids(caller, linked, ids.size(), List.of(new SearchQuery.Ids(ids), filter));
            }),
        false);
  }

  private List<String> allLinked(Caller caller, ResourceType linked, SearchQuery.Filter filter) {
    List<String> ids = ids(caller, linked, MOST_CHAINED + 1, List.of(filter));
    if (ids.size() > MOST_CHAINED) {
      throw RequestException.tooCostly(
          "a chain matches more than %d resources of the type %s; narrow it"
              .formatted(MOST_CHAINED, linked.type()));
    }
    return ids;
  }

  private List<String> ids(
      Caller caller, ResourceType resourceType, int most, List<SearchQuery.Filter> filters) {
    List<SearchQuery.Filter> limited = limited(caller, resourceType, 's', filters);
    return most == 0
        ? List.of()
        : reader
            .search(resourceType, SearchQuery.first(most, limited).withoutBodies())
            .results()
            .stream()
            .map(StoredResource::id)
            .toList();
  }

  public SearchPage search(
      Caller caller, ResourceType resourceType, char letter, SearchQuery search) {
    return reader.search(
        resourceType,
        new SearchQuery(
            limited(caller, resourceType, letter, search.filters()),
            search.sorts(),
            search.after(),
            search.count(),
            search.counted(),
            search.mostBytes()));
  }

  /** For a query that is not a plain search. */
  public List<SearchQuery.Filter> limited(
      Caller caller, ResourceType resourceType, char letter, List<SearchQuery.Filter> filters) {
    return Stream.concat(filters.stream(), limits(caller, resourceType, letter).stream()).toList();
  }

  /**
   * The current version, or the one asked for, which may be a deletion. To a caller with limits,
   * what lies outside them does not exist.
   */
  public Optional<StoredResource> find(
      Caller caller, ResourceType resourceType, char letter, String id, @Nullable Integer version) {
    return within(
            caller,
            resourceType,
            letter,
            reader.find(resourceType.type(), id, version).stream().toList())
        .stream()
        .findFirst();
  }

  /** Those of a stretch of history that are within the caller's limits. */
  public List<StoredResource> versions(
      Caller caller, ResourceType resourceType, char letter, HistoryRepository.Range range) {
    return within(caller, resourceType, letter, reader.versions(range));
  }

  /**
   * Those of some versions that are within the caller's limits. Only a current version can be
   * tested, and an earlier one may have been another patient's; but no version of our own
   * Observations has another patient or code.
   */
  public List<StoredResource> within(
      Caller caller, ResourceType resourceType, char letter, List<StoredResource> versions) {
    List<SearchQuery.Filter> limits = limits(caller, resourceType, letter);
    if (limits.isEmpty() || versions.isEmpty()) {
      return versions;
    }
    Map<String, Integer> current =
        reader
            .search(
                resourceType,
                SearchQuery.first(
                        versions.size(),
                        Stream.concat(
                                limits.stream(),
                                Stream.of(
                                    new SearchQuery.Ids(
                                        versions.stream()
                                            .map(StoredResource::id)
                                            .distinct()
                                            .toList())))
                            .toList())
                    .withoutBodies())
            .results()
            .stream()
            .collect(Collectors.toMap(StoredResource::id, StoredResource::version));
    return versions.stream()
        .filter(
            one ->
                current.containsKey(one.id())
                    && (current.get(one.id()) == one.version()
                        || (ResourceReader.storedAs(resourceType.type(), one.id())
                                .equals(ResourceType.OBSERVATION.type())
                            && ServerIds.isOne(one.id()))))
        .toList();
  }

  /**
   * Refuses a write unless the resource, if there is one, is within the limits. It is called before
   * the write, and again after.
   */
  public void checkWrite(Caller caller, ResourceType resourceType, char letter, String id) {
    if (!limits(caller, resourceType, letter).isEmpty()) {
      List<StoredResource> current =
          reader.find(resourceType.type(), id, null).filter(found -> !found.isDeletion()).stream()
              .toList();
      if (within(caller, resourceType, letter, current).size() < current.size()) {
        throw RequestException.forbidden(
            "this " + resourceType.type() + " lies outside this token's scopes");
      }
    }
  }

  /** Who made a subscription, if their credential is still in force. */
  public Optional<Caller> owner(DestinationRepository.Order order) {
    return Optional.of(Caller.restore(order.owner()))
        .filter(owner -> !owner.hasCredential() || credentials.inForce(owner.name()).isPresent());
  }

  /** The events whose resources a caller may read now. */
  public List<Outbox.Event> readable(Caller caller, List<Outbox.Event> events) {
    return events.stream()
        .filter(
            event ->
                caller
                    .limits(ResourceType.of(event.type()), 'r', settings.zone())
                    .filter(
                        limits ->
                            limits.isEmpty()
                                || find(
                                        caller,
                                        ResourceType.of(event.type()),
                                        'r',
                                        event.resourceId(),
                                        event.version())
                                    .isPresent())
                    .isPresent())
        .toList();
  }

  /**
   * Whom a resource is about, for the audit trail of what is about to be changed or has been
   * refused.
   */
  public Set<String> patients(ResourceType resourceType, String id) {
    return reader
        .find(resourceType.type(), id, null)
        .map(stored -> AuditRecorder.patients(resourceType.type(), stored))
        .orElse(Set.of());
  }
}
