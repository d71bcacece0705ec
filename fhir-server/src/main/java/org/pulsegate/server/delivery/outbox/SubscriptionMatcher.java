package org.pulsegate.server.delivery.outbox;

import jakarta.annotation.Resource;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Status;
import jakarta.transaction.Synchronization;
import jakarta.transaction.TransactionSynchronizationRegistry;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiConsumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pulsegate.persistence.alerts.AlertRecipientRepository;
import org.pulsegate.persistence.association.AdmissionRepository;
import org.pulsegate.persistence.db.ServerIds;
import org.pulsegate.persistence.delivery.DestinationRepository;
import org.pulsegate.persistence.delivery.Outbox;
import org.pulsegate.persistence.search.SearchQuery;
import org.pulsegate.persistence.search.StoredResource;
import org.pulsegate.server.config.FhirSettings;
import org.pulsegate.server.fhir.mapping.AlertMapper;
import org.pulsegate.server.fhir.search.PlusSignResolver;
import org.pulsegate.server.fhir.search.ResourceType;
import org.pulsegate.server.identity.Caller;
import org.pulsegate.server.security.AuthorizedStore;
import org.pulsegate.server.store.ResourceReader;
import org.pulsegate.server.store.WriteListener;
import org.pulsegate.server.support.RequestException;

/**
 * Puts new versions in the outbox of each destination that wants them, in the writer's own
 * transaction.
 */
@ApplicationScoped
public class SubscriptionMatcher implements WriteListener {
  /**
   * One search of a destination. The filters are null if they must be built for each write, as a
   * chain's must.
   */
  private record Criteria(
      DestinationRepository.Config config,
      String search,
      @Nullable List<SearchQuery.Filter> filters) {}

  private record CriteriaSnapshot(long revision, List<Criteria> all) {}

  @Resource private TransactionSynchronizationRegistry transaction;
  @Inject private FhirSettings fhirSettings;
  @Inject private DestinationRepository destinations;
  @Inject private Outbox outbox;
  @Inject private AlertRecipientRepository recipients;
  @Inject private AdmissionRepository admissions;
  @Inject private ResourceReader reader;
  @Inject private AuthorizedStore store;

  /**
   * The destinations whose criteria could not be tested, with the reasons, until those are
   * reported.
   */
  private final Map<String, String> untestable = new ConcurrentHashMap<>();

  private volatile CriteriaSnapshot snapshot = new CriteriaSnapshot(0, List.of());
  private volatile Runnable listener = () -> {};

  /** The listener runs after each commit that leaves something to be sent. */
  public void listen(Runnable afterCommit) {
    listener = afterCommit;
  }

  /**
   * Returns the filters of a search such as {@code Observation?code=x}. It is never lenient,
   * because ignoring a part could match another patient. A chain is validated, but matches nothing
   * here.
   */
  public List<SearchQuery.Filter> filters(Caller owner, String criteria, String base) {
    return filters(owner, criteria, base, Map.of());
  }

  /** Reports, once, each destination whose criteria could not be tested, and the reason. */
  public void takeUntestable(BiConsumer<String, String> taker) {
    untestable.forEach(
        (id, reason) -> {
          taker.accept(id, reason);
          untestable.remove(id);
        });
  }

  private List<SearchQuery.Filter> filters(
      Caller owner, String criteria, String base, Map<ResourceType, List<String>> targets) {
    Map<String, List<String>> parameters = parameters(criteria);
    if (parameters.values().stream().anyMatch(values -> values.contains(""))) {
      throw RequestException.invalid("no parameter of the criteria may be empty");
    }
    ResourceType resourceType = ResourceType.of(criteria.split("\\?", 2)[0]);
    return store.limited(
        owner,
        resourceType,
        'r',
        store
            .requestAmong(
                owner,
                resourceType,
                parameters,
                base,
                MergedPatientCriteria.withRetired(parameters.keySet(), targets, admissions::idsOf))
            .search()
            .filters()
            .stream()
            .map(
                filter ->
                    MergedPatientCriteria.withSurvivors(resourceType, filter, admissions::survivor))
            .toList());
  }

  /**
   * Announces the current versions of some resources, in the order given.
   *
   * @param patientId the one patient that they are all about; null if that is not known
   */
  @Override
  public void written(String type, List<String> ids, @Nullable String patientId) {
    if (ids.isEmpty()) {
      return;
    }
    Map<DestinationRepository.Config, Map<String, StoredResource>> wanted = new LinkedHashMap<>();
    ChainedSearchTargets targets = new ChainedSearchTargets(reader, ResourceType.of(type), ids);
    List<String> withdrawn = null;
    for (Criteria criteria : current()) {
      if (criteria.search().split("\\?", 2)[0].equals(type)
          && !RecipientPolicy.excludes(criteria.filters(), patientId)) {
        Map<String, StoredResource> found =
            wanted.computeIfAbsent(criteria.config(), key -> new HashMap<>());
        matches(criteria, type, ids, targets).forEach(stored -> found.put(stored.id(), stored));
        String anywhere =
            RecipientPolicy.forWithdrawal(criteria.config().kind(), criteria.search());
        if (!anywhere.equals(criteria.search())) {
          withdrawn = withdrawn == null ? withdrawnResults(ids) : withdrawn;
          if (!withdrawn.isEmpty()) {
            matches(new Criteria(criteria.config(), anywhere, null), type, withdrawn, targets)
                .forEach(stored -> found.put(stored.id(), stored));
          }
        }
      }
    }
    ids.stream()
        .filter(id -> id.startsWith(AlertMapper.ID_PREFIX))
        .forEach(id -> addRecipients(id, wanted));
    wanted.forEach(
        (config, found) -> {
          // A correction follows its result, whether or not it still passes the route's filter.
          List<String> rest =
              config.kind() == DestinationRepository.Kind.ROUTE
                  ? ids.stream().filter(id -> !found.containsKey(id)).toList()
                  : List.of();
          if (!rest.isEmpty()) {
            outbox
                .followed(config.id(), rest)
                .forEach(id -> found.put(id, reader.find(type, id, null).orElseThrow()));
          }
          if (!found.isEmpty()) {
            outbox.add(
                config.id(), type, ids.stream().map(found::get).filter(Objects::nonNull).toList());
            afterCommit();
          }
        });
  }

  /** Alerts are left out, since their recipients are remembered. */
  private List<String> withdrawnResults(List<String> ids) {
    List<String> results =
        ids.stream()
            .filter(id -> ServerIds.isOne(id) && !id.startsWith(AlertMapper.ID_PREFIX))
            .toList();
    List<SearchQuery.Filter> filters =
        List.of(
            new SearchQuery.Ids(results),
            new SearchQuery.Tokens("status", null, "entered-in-error"));
    return results.isEmpty()
        ? results
        : reader
            .search(
                ResourceType.OBSERVATION,
                SearchQuery.first(results.size(), filters).withoutBodies())
            .results()
            .stream()
            .map(StoredResource::id)
            .toList();
  }

  /** Whether the current version of an Observation passes a destination's criteria. */
  public boolean isWanted(String destinationId, String id) {
    ChainedSearchTargets targets =
        new ChainedSearchTargets(reader, ResourceType.OBSERVATION, List.of(id));
    return current().stream()
        .filter(criteria -> criteria.config().id().equals(destinationId))
        .anyMatch(
            criteria ->
                !matches(criteria, ResourceType.OBSERVATION.type(), List.of(id), targets)
                    .isEmpty());
  }

  @Override
  public void alertWidened(String id) {
    String type = ResourceType.OBSERVATION.type();
    List<String> ids = List.of(id);
    Set<String> told = new HashSet<>(recipients.of(id));
    ChainedSearchTargets targets = new ChainedSearchTargets(reader, ResourceType.OBSERVATION, ids);
    for (Criteria criteria : current()) {
      String destinationId = criteria.config().id();
      boolean route = criteria.config().kind() == DestinationRepository.Kind.ROUTE;
      if (!criteria.search().split("\\?", 2)[0].equals(type)
          || told.contains(destinationId)
          || (route && !outbox.followed(destinationId, ids).isEmpty())) {
        continue;
      }
      List<StoredResource> found = matches(criteria, type, ids, targets);
      if (!found.isEmpty()) {
        told.add(destinationId);
        if (!route) {
          recipients.add(id, destinationId);
        }
        outbox.add(destinationId, type, found);
        afterCommit();
      }
    }
  }

  /**
   * Only those who have the alert are sent this version. A pager would take an active one for a
   * second alarm, so a subscriber gets its Encounter with the next version instead.
   */
  @Override
  public void alertRelabelled(StoredResource alert) {
    Set<String> told = alert.status().equals("preliminary") ? Set.of() : recipients.of(alert.id());
    for (DestinationRepository.Config config :
        current().stream().map(Criteria::config).distinct().toList()) {
      if (config.kind() == DestinationRepository.Kind.ROUTE
          ? !outbox.followed(config.id(), List.of(alert.id())).isEmpty()
          : told.contains(config.id()) && !readable(config, alert.id()).isEmpty()) {
        outbox.add(config.id(), ResourceType.OBSERVATION.type(), List.of(alert));
        afterCommit();
      }
    }
  }

  /** Adds the destinations that were told of an alert before, and remembers the new ones. */
  private void addRecipients(
      String alertId, Map<DestinationRepository.Config, Map<String, StoredResource>> wanted) {
    Set<String> told = recipients.of(alertId);
    wanted.forEach(
        (config, found) -> {
          switch (RecipientPolicy.forAlert(
              config.kind(), found.containsKey(alertId), told.contains(config.id()))) {
            case SEND_AND_REMEMBER -> recipients.add(alertId, config.id());
            case SEND_IF_READABLE ->
                readable(config, alertId).forEach(stored -> found.put(alertId, stored));
            case SEND, SKIP -> {}
          }
        });
  }

  private List<StoredResource> readable(DestinationRepository.Config config, String id) {
    return owner(config)
        .limits(ResourceType.OBSERVATION, 'r', fhirSettings.zone())
        .map(
            limits ->
                Stream.concat(limits.stream(), Stream.of(new SearchQuery.Ids(List.of(id))))
                    .toList())
        .map(
            filters ->
                reader.search(ResourceType.OBSERVATION, SearchQuery.first(1, filters)).results())
        .orElse(List.of());
  }

  private static Caller owner(DestinationRepository.Config config) {
    return config.owner().isEmpty() ? Caller.SITE : Caller.restore(config.owner());
  }

  /** Has the listener run once this transaction is committed. */
  public void afterCommit() {
    if (transaction.getResource(SubscriptionMatcher.class) == null) {
      transaction.putResource(SubscriptionMatcher.class, true);
      afterCommit(() -> listener.run());
    }
  }

  private void afterCommit(Runnable step) {
    transaction.registerInterposedSynchronization(
        new Synchronization() {
          @Override
          public void beforeCompletion() {}

          @Override
          public void afterCompletion(int status) {
            if (status == Status.STATUS_COMMITTED) {
              step.run();
            }
          }
        });
  }

  private static Map<String, List<String>> parameters(String criteria) {
    String[] parts = criteria.split("\\?", 2);
    return PlusSignResolver.inText(parts.length == 1 ? "" : parts[1]).either();
  }

  private List<SearchQuery.Filter> filters(
      DestinationRepository.Config config,
      String criteria,
      Map<ResourceType, List<String>> targets) {
    return filters(owner(config), criteria, config.base(), targets);
  }

  private List<StoredResource> matches(
      Criteria criteria, String type, List<String> ids, ChainedSearchTargets targets) {
    try {
      List<SearchQuery.Filter> filters =
          new ArrayList<>(
              Objects.requireNonNullElseGet(
                  criteria.filters(),
                  () ->
                      filters(
                          criteria.config(),
                          criteria.search(),
                          targets.along(parameters(criteria.search()).keySet()))));
      filters.add(new SearchQuery.Ids(ids));
      return reader.search(ResourceType.of(type), SearchQuery.first(ids.size(), filters)).results();
    } catch (RequestException e) {
      // One subscriber's criteria must not stop the writes of all.
      park(criteria.config(), type, ids, "its criteria cannot be tested: " + e.getMessage());
      return List.of();
    }
  }

  /** Parks whatever might have matched, so that nothing is lost and an alert is raised. */
  private void park(
      DestinationRepository.Config config, String type, List<String> ids, String reason) {
    outbox.park(
        config.id(),
        type,
        reader
            .search(
                ResourceType.of(type),
                SearchQuery.first(ids.size(), List.of(new SearchQuery.Ids(ids))))
            .results(),
        reason);
    afterCommit(() -> untestable.put(config.id(), reason));
    afterCommit();
  }

  private Criteria compile(DestinationRepository.Config config, String criteria) {
    boolean chained = parameters(criteria).keySet().stream().anyMatch(name -> name.contains("."));
    try {
      return new Criteria(config, criteria, chained ? null : filters(config, criteria, Map.of()));
    } catch (RequestException e) {
      // The next write meets the same error, and reports it.
      return new Criteria(config, criteria, null);
    }
  }

  private List<Criteria> current() {
    CriteriaSnapshot known = snapshot;
    if (known.revision() != destinations.revision()) {
      long lastMerge = admissions.lastMerge();
      List<DestinationRepository.Destination> all = destinations.all();
      known =
          new CriteriaSnapshot(
              all.stream()
                  .mapToLong(DestinationRepository.Destination::revision)
                  .reduce(lastMerge, (a, b) -> a ^ b),
              all.stream()
                  .map(DestinationRepository.Destination::config)
                  .filter(config -> config.state() != DestinationRepository.State.OFF)
                  .flatMap(
                      config ->
                          config.criteria().stream().map(criteria -> compile(config, criteria)))
                  .toList());
      snapshot = known;
    }
    return known.all();
  }
}
