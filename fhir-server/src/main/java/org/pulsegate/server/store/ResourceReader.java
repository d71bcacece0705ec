package org.pulsegate.server.store;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Resource;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.audit.AuditLog;
import org.pulsegate.persistence.db.BodyFormat;
import org.pulsegate.persistence.db.ServerIds;
import org.pulsegate.persistence.fhir.HistoryRepository;
import org.pulsegate.persistence.fhir.ObservationRepository;
import org.pulsegate.persistence.fhir.ObservationSearch;
import org.pulsegate.persistence.fhir.ResourceRepository;
import org.pulsegate.persistence.search.SearchPage;
import org.pulsegate.persistence.search.SearchQuery;
import org.pulsegate.persistence.search.StoredResource;
import org.pulsegate.server.audit.AuditEventMapper;
import org.pulsegate.server.fhir.format.Fhir;
import org.pulsegate.server.fhir.format.Json;
import org.pulsegate.server.fhir.mapping.AlertMapper;
import org.pulsegate.server.fhir.mapping.ProvenanceMapper;
import org.pulsegate.server.fhir.mapping.ResultMapper;
import org.pulsegate.server.fhir.search.ResourceType;

/**
 * Reads stored resources as FHIR. The Provenance of an Observation that the server made has no row
 * of its own; it is built from the Observation's row.
 */
@ApplicationScoped
@Transactional
public class ResourceReader {
  private static final String OBSERVATION = ResourceType.OBSERVATION.type();
  private static final String PROVENANCE = ResourceType.PROVENANCE.type();

  /**
   * A Provenance search lists clients' resources first and then the server's. This value starts the
   * cursor once paging has reached the server's.
   */
  private static final String SERVER_CURSOR = "ours";

  @Inject private ResourceRepository resources;
  @Inject private ObservationRepository observations;
  @Inject private ObservationSearch observationSearch;
  @Inject private HistoryRepository history;
  @Inject private AuditLog audit;

  /** Returns the resource type under which a resource's versions are stored. */
  public static String storedAs(String type, String id) {
    return type.equals(PROVENANCE) && ServerIds.isOne(id) ? OBSERVATION : type;
  }

  /** Finds the given version, or the latest if that is null. The version may be a deletion. */
  public Optional<StoredResource> find(String type, String id, @Nullable Integer version) {
    if (type.equals(ResourceType.AUDIT_EVENT.type())) {
      return search(
              ResourceType.AUDIT_EVENT,
              SearchQuery.first(1, List.of(new SearchQuery.Ids(List.of(id)))))
          .results()
          .stream()
          .filter(only -> version == null || version == 1)
          .findFirst();
    }
    String table = storedAs(type, id);
    return (table.equals(OBSERVATION) ? observations.find(id) : resources.find(type, id))
        .filter(current -> version == null || version == current.version())
        .or(() -> version == null ? history.last(table, id) : history.find(table, id, version));
  }

  public Optional<Resource> read(String type, String id, @Nullable Integer version) {
    return find(type, id, version)
        .filter(stored -> !stored.isDeletion())
        .map(stored -> render(type, stored));
  }

  public List<StoredResource> versions(HistoryRepository.Range range) {
    return history.versions(range);
  }

  public boolean hasDeletion(String type, Span time) {
    return history.hasDeletion(type, time);
  }

  public SearchPage search(ResourceType resourceType, SearchQuery search) {
    return switch (resourceType) {
      case OBSERVATION -> observationSearch.search(search);
      case PROVENANCE -> provenance(search);
      case AUDIT_EVENT -> audit.search(search, AuditEventMapper::body);
      default -> resources.search(resourceType.type(), search);
    };
  }

  /** Decodes a row that is known to be a derived result. */
  public static Result result(StoredResource stored) {
    return ResultCodec.read(stored.body()).result();
  }

  /** The id of the patient whom a version that the server made is about; empty if there is none. */
  public static String patientOf(StoredResource stored) {
    return ResultCodec.isOne(stored.body())
        ? BodyFormat.RESULT.patients(stored.body()).iterator().next()
        : stored.isDeletion()
            ? ""
            : Json.text(Json.read(stored.body()).path("subject").path("reference"))
                .replaceFirst("^Patient/", "");
  }

  /** Decodes a row if it is a derived result. */
  public static Optional<ResultMapper> derived(StoredResource stored) {
    return Optional.of(stored.body()).filter(ResultCodec::isOne).map(ResultCodec::read);
  }

  public static Resource render(String type, StoredResource stored) {
    if (ResultCodec.isOne(stored.body())) {
      ResultMapper result = ResultCodec.read(stored.body());
      return type.equals(PROVENANCE)
          ? result.provenance(stored.id(), stored.version(), stored.updatedUs())
          : Fhir.stamp(
              result.observation(stored.status()),
              stored.id(),
              stored.version(),
              stored.updatedUs());
    }
    Resource resource =
        Fhir.stamp(
            (Resource) Fhir.CONTEXT.newJsonParser().parseResource(stored.body()),
            stored.id(),
            stored.version(),
            stored.updatedUs());
    return resource instanceof Observation given && type.equals(PROVENANCE)
        ? (stored.id().startsWith(AlertMapper.ID_PREFIX)
            ? AlertMapper.provenance(given)
            : ProvenanceMapper.ofGiven(given))
        : resource;
  }

  /** Returns a version as FHIR JSON. What a client wrote comes back as the client's own text. */
  public static String json(String type, StoredResource stored) {
    return ResultCodec.isOne(stored.body()) || !storedAs(type, stored.id()).equals(type)
        ? Fhir.json(render(type, stored))
        : Json.stamped(stored.body(), stored.version(), stored.updatedUs());
  }

  private SearchPage provenance(SearchQuery search) {
    List<String> after = search.after();
    boolean inServerPart = after != null && after.get(0).equals(SERVER_CURSOR);
    SearchPage ofClients =
        resources.search(
            PROVENANCE,
            new SearchQuery(
                search.filters(),
                List.of(),
                inServerPart ? null : after,
                inServerPart ? 0 : search.count(),
                search.counted(),
                search.mostBytes()));
    boolean full = ofClients.next() != null;
    int left = full ? 0 : search.count() - ofClients.results().size();
    List<SearchQuery.Filter> filters =
        Stream.concat(
                Stream.of(new SearchQuery.Own(ServerIds.PREFIX)),
                search.filters().stream().map(ResourceReader::ofResult))
            .toList();
    SearchPage ofServer =
        observationSearch.search(
            new SearchQuery(
                filters,
                List.of(new SearchQuery.Sort("date", true, true)),
                inServerPart && after != null && after.size() > 1
                    ? after.subList(1, after.size())
                    : null,
                left,
                search.counted(),
                search.mostBytes()));
    List<String> next =
        full || search.count() == 0
            ? ofClients.next()
            : left == 0
                ? List.of(SERVER_CURSOR)
                : ofServer.next() == null
                    ? null
                    : Stream.concat(Stream.of(SERVER_CURSOR), ofServer.next().stream()).toList();
    return new SearchPage(
        Stream.concat(ofClients.results().stream(), ofServer.results().stream()).toList(),
        next,
        ofClients.total() == null || ofServer.total() == null
            ? null
            : Long.valueOf(ofClients.total() + ofServer.total()));
  }

  /**
   * Translates a filter on the server's Provenances into one on the Observations that they are
   * built from.
   */
  private static SearchQuery.Filter ofResult(SearchQuery.Filter filter) {
    if (filter instanceof SearchQuery.Any any) {
      return new SearchQuery.Any(
          any.alternatives().stream()
              .map(filters -> filters.stream().map(ResourceReader::ofResult).toList())
              .toList());
    }
    if (filter instanceof SearchQuery.Tokens tokens && tokens.parameter().equals("target")) {
      return new SearchQuery.Ids(
          tokens.anyOf().stream()
              .filter(match -> match.system() == null || match.system().equals(OBSERVATION))
              .map(match -> String.valueOf(match.code()))
              .toList());
    }
    return filter instanceof SearchQuery.Dates dates
        ? new SearchQuery.Dates(SearchQuery.LAST_UPDATED, dates.anyOf())
        : filter;
  }
}
