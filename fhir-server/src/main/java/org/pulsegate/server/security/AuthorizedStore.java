package org.pulsegate.server.security;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pulsegate.persistence.association.AdmissionRepository;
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

/**
 * Applies a caller's role and scopes. Every request and notification reads stored resources through
 * it.
 */
@ApplicationScoped
public class AuthorizedStore {
  /** The most resources of one type that a link of a search's chain may find. */
  private static final int MOST_CHAINED = 10_000;

  /** The types of which the server's own resources move with their association. */
  private static final Set<ResourceType> MOVABLE =
      EnumSet.of(
          ResourceType.OBSERVATION,
          ResourceType.PROVENANCE,
          ResourceType.DIAGNOSTIC_REPORT,
          ResourceType.PROCEDURE);

  @Inject private FhirSettings settings;
  @Inject private AdmissionRepository admissions;
  @Inject private ResourceReader reader;
  @Inject private DestinationRepository destinations;
  @Inject private CredentialRepository credentials;

  /**
   * The filters that limit an interaction, given by its SMART letter. Throws a 403 if it is not
   * allowed at all.
   */
  public List<SearchQuery.Filter> limits(Caller caller, ResourceType type, char letter) {
    List<SearchQuery.Filter> limits =
        caller
            .limits(type, letter, settings.zone())
            .orElseThrow(
                () ->
                    RequestException.forbidden(
                        type == ResourceType.AUDIT_EVENT && "cud".indexOf(letter) >= 0
                            ? "only the server writes audit records"
                            : "the role "
                                + caller.role().id()
                                + ", with this token's scopes, lacks "
                                + type.type()
                                + "."
                                + letter));
    if (type != ResourceType.SUBSCRIPTION || caller.seesAllSubscriptions()) {
      return limits;
    }
    List<String> own =
        destinations.all().stream()
            .map(DestinationRepository.Destination::config)
            .filter(config -> config.owner().startsWith(caller.name() + "\n"))
            .map(config -> config.id().split("/", 2)[1])
            .toList();
    return Stream.concat(limits.stream(), Stream.of(new SearchQuery.Ids(own))).toList();
  }

  /**
   * Reads a search's parameters. Each link of a chain finds only what the caller could find by
   * itself.
   */
  public SearchRequest request(
      Caller caller,
      ResourceType type,
      Map<String, List<String>> parameters,
      String base,
      boolean lenient) {
    return new SearchRequest(
        type,
        parameters,
        new FilterParser(
            base, settings.zone(), (linked, filter) -> allLinked(caller, linked, filter)),
        lenient);
  }

  /**
   * Like {@link #request}, for testing a few resources. Each link of a chain searches only the
   * targets, which are the ids that those resources refer to, so it does not matter how many others
   * it matches.
   */
  public SearchRequest requestAmong(
      Caller caller,
      ResourceType type,
      Map<String, List<String>> parameters,
      String base,
      Map<ResourceType, List<String>> targets) {
    return new SearchRequest(
        type,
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
      Caller caller, ResourceType type, int most, List<SearchQuery.Filter> filters) {
    List<SearchQuery.Filter> limited = limited(caller, type, 's', filters);
    return most == 0
        ? List.of()
        : reader.search(type, SearchQuery.first(most, limited).withoutBodies()).results().stream()
            .map(StoredResource::id)
            .toList();
  }

  public SearchPage search(Caller caller, ResourceType type, char letter, SearchQuery search) {
    return reader.search(
        type,
        new SearchQuery(
            limited(caller, type, letter, search.filters()),
            search.sorts(),
            search.after(),
            search.count(),
            search.counted(),
            search.mostBytes()));
  }

  /** Adds the caller's limits to the filters of a query that is not a plain search. */
  public List<SearchQuery.Filter> limited(
      Caller caller, ResourceType type, char letter, List<SearchQuery.Filter> filters) {
    return Stream.of(
            filters.stream(),
            limits(caller, type, letter).stream(),
            CaseSummaryAccess.filters(caller, type))
        .flatMap(some -> some)
        .toList();
  }

  /**
   * The current version, or the one asked for, which may be a deletion. To a caller with limits,
   * what lies outside them does not exist.
   */
  public Optional<StoredResource> find(
      Caller caller, ResourceType type, char letter, String id, @Nullable Integer version) {
    return within(caller, type, letter, reader.find(type.type(), id, version).stream().toList())
        .stream()
        .findFirst();
  }

  /** The versions in a range of history that are within the caller's limits. */
  public List<StoredResource> versions(
      Caller caller, ResourceType type, char letter, HistoryRepository.Range range) {
    return within(
        caller,
        type,
        letter,
        CaseSummaryAccess.visibleHistory(caller, type, range, reader::versions));
  }

  /**
   * Keeps the versions that are within the caller's limits. Only a current version can be tested,
   * so earlier ones are dropped: they may have been another patient's. The server's own results,
   * reports and entries are exempt, because their code never changes. Each version of those is
   * tested by its own patient.
   */
  public List<StoredResource> within(
      Caller caller, ResourceType type, char letter, List<StoredResource> given) {
    List<SearchQuery.Filter> limits = limits(caller, type, letter);
    List<StoredResource> versions = CaseSummaryAccess.visible(caller, type, given);
    if (limits.isEmpty() || versions.isEmpty()) {
      return versions;
    }
    Map<String, Integer> current =
        passing(
            type,
            versions.size(),
            Stream.concat(limits.stream(), Stream.of(new SearchQuery.Ids(distinctIds(versions))))
                .toList());
    Set<StoredResource> seen = new HashSet<>();
    Map<String, List<StoredResource>> earlierByPatient = new HashMap<>();
    for (StoredResource one : versions) {
      if (Objects.equals(current.get(one.id()), one.version())) {
        seen.add(one);
      } else if (ServerIds.isOne(one.id()) && MOVABLE.contains(type)) {
        earlierByPatient
            .computeIfAbsent(ResourceReader.patientOf(one), key -> new ArrayList<>())
            .add(one);
      }
    }
    earlierByPatient.forEach(
        (patientId, earlier) -> {
          Map<String, Integer> passed =
              passing(
                  type,
                  earlier.size(),
                  new EarlierVersionLimits(patientId, admissions.survivor(patientId))
                      .of(limits, distinctIds(earlier)));
          earlier.stream().filter(one -> passed.containsKey(one.id())).forEach(seen::add);
        });
    return versions.stream().filter(seen::contains).toList();
  }

  /** The numbers of the current versions that pass some filters, by id. */
  private Map<String, Integer> passing(
      ResourceType type, int most, List<SearchQuery.Filter> filters) {
    return reader.search(type, SearchQuery.first(most, filters).withoutBodies()).results().stream()
        .collect(Collectors.toMap(StoredResource::id, StoredResource::version));
  }

  private static List<String> distinctIds(List<StoredResource> versions) {
    return versions.stream().map(StoredResource::id).distinct().toList();
  }

  /**
   * Refuses a write unless the resource, if there is one, is within the limits. It is called before
   * the write, and again after.
   */
  public void checkWrite(Caller caller, ResourceType type, char letter, String id) {
    if (!limits(caller, type, letter).isEmpty()) {
      List<StoredResource> current =
          reader.find(type.type(), id, null).filter(found -> !found.isDeletion()).stream().toList();
      if (within(caller, type, letter, current).size() < current.size()) {
        throw RequestException.forbidden(
            "this " + type.type() + " lies outside this token's scopes");
      }
    }
  }

  /** Who made a subscription, if their credential is still in force. */
  public Optional<Caller> owner(DestinationRepository.Config config) {
    return Optional.of(Caller.restore(config.owner()))
        .filter(owner -> !owner.hasCredential() || credentials.inForce(owner.name()).isPresent());
  }

  /** The events whose resources a caller may read now. */
  public List<Outbox.Event> readable(Caller caller, List<Outbox.Event> events) {
    return events.stream().filter(event -> mayRead(caller, event)).toList();
  }

  private boolean mayRead(Caller caller, Outbox.Event event) {
    ResourceType type = ResourceType.of(event.type());
    return caller
        .limits(type, 'r', settings.zone())
        .filter(
            limits ->
                (limits.isEmpty() && !CaseSummaryAccess.hidesAny(caller, type))
                    || find(caller, type, 'r', event.resourceId(), event.version()).isPresent())
        .isPresent();
  }

  /**
   * The patients that a resource is about, whatever the caller's limits. It is for auditing a
   * change or a refusal.
   */
  public Set<String> patients(ResourceType type, String id) {
    return reader
        .find(type.type(), id, null)
        .map(stored -> AuditRecorder.patients(type.type(), stored))
        .orElse(Set.of());
  }
}
