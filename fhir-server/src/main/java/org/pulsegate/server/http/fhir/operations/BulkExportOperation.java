package org.pulsegate.server.http.fhir.operations;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.io.IOException;
import java.io.Writer;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.recording.TextFiles;
import org.pulsegate.persistence.fhir.ExportJobRepository;
import org.pulsegate.persistence.fhir.HistoryRepository;
import org.pulsegate.persistence.search.StoredResource;
import org.pulsegate.server.audit.AuditAction;
import org.pulsegate.server.audit.AuditRecorder;
import org.pulsegate.server.config.FhirSettings;
import org.pulsegate.server.fhir.format.Fhir;
import org.pulsegate.server.fhir.format.Json;
import org.pulsegate.server.fhir.search.DateRanges;
import org.pulsegate.server.fhir.search.ResourceType;
import org.pulsegate.server.http.fhir.request.FhirRequest;
import org.pulsegate.server.http.fhir.request.FhirResponse;
import org.pulsegate.server.http.fhir.write.RequestAuditMapper;
import org.pulsegate.server.identity.Caller;
import org.pulsegate.server.security.AuthorizedStore;
import org.pulsegate.server.store.ResourceReader;
import org.pulsegate.server.support.RequestException;
import tools.jackson.databind.node.ObjectNode;

/**
 * Bulk Data {@code $export}. A job stores no data, only a point in time. Its files are read from
 * the versions that were current then, so they take no disk space, never change and survive a
 * restart.
 */
@ApplicationScoped
public class BulkExportOperation {
  public static final String NDJSON = "application/fhir+ndjson";

  private static final String STATUS = "$export-status";
  private static final String FILE = "$export-file";
  private static final String DELETED = "deleted-";
  private static final int PAGE = 1000;
  private static final Set<ResourceType> OF_PATIENTS =
      EnumSet.of(
          ResourceType.PATIENT,
          ResourceType.OBSERVATION,
          ResourceType.ENCOUNTER,
          ResourceType.PROCEDURE,
          ResourceType.DIAGNOSTIC_REPORT,
          ResourceType.DEVICE,
          ResourceType.PROVENANCE);

  /** A file that is ready to be sent. */
  public interface File {
    void writeTo(Writer out) throws IOException;
  }

  @Inject private FhirSettings settings;
  @Inject private ExportJobRepository exports;
  @Inject private ResourceReader reader;
  @Inject private AuthorizedStore store;
  @Inject private AuditRecorder audit;

  public static boolean isFile(FhirRequest request) {
    return request.method().equals("GET")
        && request.path().size() == 3
        && request.path().get(0).equals(FILE);
  }

  public FhirResponse answer(String method, FhirRequest request) {
    List<String> path = request.path();
    return switch (method + " " + path.get(0) + " " + path.size()) {
      case "GET $export 1", "POST $export 1" -> start(request.flattened(), false);
      case "GET " + STATUS + " 2" -> status(job(path.get(1), request), request);
      case "DELETE " + STATUS + " 2" -> {
        exports.remove(job(path.get(1), request).id());
        yield new FhirResponse(202, null, Map.of());
      }
      default -> throw RequestException.notFound("/" + TextFiles.excerpt(String.join("/", path)));
    };
  }

  public FhirResponse start(FhirRequest request, boolean patientsOnly) {
    request.allowOnly("_outputFormat", "_since", "_type");
    if (!request.prefers("respond-async")) {
      throw RequestException.invalid("$export needs the header Prefer: respond-async");
    }
    if (!request.one("_outputFormat").orElse(NDJSON).matches("(application/(fhir[+ ])?)?ndjson")) {
      throw new RequestException(400, "not-supported", "the only _outputFormat is " + NDJSON);
    }
    List<String> offered =
        Stream.of(ResourceType.values())
            .filter(
                resourceType ->
                    patientsOnly
                        ? OF_PATIENTS.contains(resourceType)
                        : resourceType != ResourceType.AUDIT_EVENT)
            .map(ResourceType::type)
            .toList();
    List<String> asked =
        request.all("_type").stream()
            .flatMap(list -> Stream.of(list.split(",", -1)))
            .map(String::strip)
            .distinct()
            .toList();
    asked.stream()
        .filter(type -> !offered.contains(type) && !request.isLenient())
        .findFirst()
        .ifPresent(
            type -> {
              throw new RequestException(
                  400,
                  "not-supported",
                  "the type '"
                      + TextFiles.excerpt(type)
                      + "' is not exported here; these are: "
                      + String.join(", ", offered));
            });
    // Export only what changed strictly after _since. A client that passes the last
    // transactionTime then misses nothing and gets nothing twice.
    long sinceUs =
        request
            .one("_since")
            .map(text -> DateRanges.given("_since", text, settings.zone()).startUs() + 1)
            .orElse(0L);
    List<String> types =
        offered.stream()
            .filter(
                type ->
                    asked.isEmpty()
                        ? request.caller().may(ResourceType.of(type), 's')
                        : asked.contains(type))
            .toList();
    (types.isEmpty() ? offered : types)
        .forEach(type -> store.limits(request.caller(), ResourceType.of(type), 's'));
    UUID id =
        exports.start(
            request.caller().name(),
            request.url(request.parameters()),
            types,
            patientsOnly,
            sinceUs);
    return new FhirResponse(
        202, null, Map.of("Content-Location", request.base() + "/" + STATUS + "/" + id));
  }

  public File open(FhirRequest request) {
    ExportJobRepository.Job job = job(request.path().get(1), request);
    String name = request.path().get(2).replaceFirst("\\.ndjson$", "");
    String type = name.replaceFirst("^" + DELETED, "");
    if (!job.ready() || type.isEmpty() || !job.types().contains(type)) {
      throw RequestException.notFound("the file " + TextFiles.excerpt(name));
    }
    store.limits(request.caller(), ResourceType.of(type), 's');
    audit.record(request.caller(), List.of(RequestAuditMapper.of(request, 200, "")));
    return out -> {
      for (String table : tables(type)) {
        for (List<StoredResource> page = page(job, table, null);
            !page.isEmpty();
            page = page(job, table, page.get(page.size() - 1))) {
          List<StoredResource> sent =
              store.within(
                  request.caller(),
                  ResourceType.of(type),
                  's',
                  page.stream().filter(belongs(job, type, table, !name.equals(type))).toList());
          Set<String> patients =
              sent.stream()
                  .flatMap(version -> AuditRecorder.patients(type, version).stream())
                  .filter(request.patientsSeen()::add)
                  .collect(Collectors.toSet());
          audit.record(
              request.caller(),
              patients.isEmpty()
                  ? List.of()
                  : List.of(
                      new AuditRecorder.Entry(
                          AuditAction.EXPORT,
                          200,
                          patients,
                          "",
                          "GET " + request.url(Map.of()),
                          "")));
          for (StoredResource version : sent) {
            out.write(
                (version.isDeletion()
                        ? deletion(type, version)
                        : ResourceReader.json(type, version))
                    + "\n");
          }
        }
      }
    };
  }

  private FhirResponse status(ExportJobRepository.Job job, FhirRequest request) {
    if (!job.ready()) {
      return new FhirResponse(
          202, null, Map.of("X-Progress", "waiting for earlier writes to end", "Retry-After", "1"));
    }
    ObjectNode manifest =
        Json.object()
            .put("transactionTime", Fhir.text(job.time().endUs() - 1000))
            .put("request", job.request())
            .put("requiresAccessToken", true);
    Stream.of("output", "deleted", "error").forEach(manifest::putArray);
    String files = request.base() + "/" + FILE + "/" + job.id() + "/";
    for (String type : job.types().stream().filter(one -> !one.isEmpty()).toList()) {
      if (hasAny(job, type, false, request.caller())) {
        manifest
            .withArrayProperty("output")
            .addObject()
            .put("type", type)
            .put("url", files + type + ".ndjson");
      }
      if (job.time().startUs() > 0 && hasAny(job, type, true, request.caller())) {
        manifest
            .withArrayProperty("deleted")
            .addObject()
            .put("type", "Bundle")
            .put("url", files + DELETED + type + ".ndjson");
      }
    }
    return FhirResponse.ok(Json.write(manifest))
        .with("Content-Type", "application/json;charset=UTF-8");
  }

  private boolean hasAny(
      ExportJobRepository.Job job, String type, boolean deletions, Caller caller) {
    if (deletions) {
      return store.limits(caller, ResourceType.of(type), 's').isEmpty()
          && reader.hasDeletion(type, job.time());
    }
    for (String table : tables(type)) {
      for (List<StoredResource> page = page(job, table, null);
          !page.isEmpty();
          page = page(job, table, page.get(page.size() - 1))) {
        if (!store
            .within(
                caller,
                ResourceType.of(type),
                's',
                page.stream().filter(belongs(job, type, table, false)).toList())
            .isEmpty()) {
          return true;
        }
      }
    }
    return false;
  }

  /**
   * Reads one page in a transaction of its own, so that a slow client keeps no transaction open.
   */
  private List<StoredResource> page(
      ExportJobRepository.Job job, String table, @Nullable StoredResource after) {
    return reader.versions(
        new HistoryRepository.Range(table, null, job.time(), true, false, after, PAGE));
  }

  private static List<String> tables(String type) {
    return type.equals(ResourceType.PROVENANCE.type())
        ? List.of(type, ResourceType.OBSERVATION.type())
        : List.of(type);
  }

  private static Predicate<StoredResource> belongs(
      ExportJobRepository.Job job, String type, String table, boolean deletions) {
    return version ->
        version.isDeletion() == deletions
            && ResourceReader.storedAs(type, version.id()).equals(table)
            && (deletions
                || !job.patientsOnly()
                || type.equals(ResourceType.PATIENT.type())
                || Objects.requireNonNull(ResourceType.of(table).parameters().get("patient"))
                    .isIn(ResourceReader.render(table, version)));
  }

  private static String deletion(String type, StoredResource version) {
    ObjectNode bundle = Json.resource("Bundle").put("type", "transaction");
    bundle
        .putArray("entry")
        .addObject()
        .putObject("request")
        .put("method", "DELETE")
        .put("url", type + "/" + version.id());
    return Json.write(bundle);
  }

  private ExportJobRepository.Job job(String id, FhirRequest request) {
    return Optional.of(id)
        .filter(text -> text.matches("\\p{XDigit}{8}(-\\p{XDigit}{4}){3}-\\p{XDigit}{12}"))
        .flatMap(text -> exports.find(UUID.fromString(text), request.caller().name()))
        .orElseThrow(() -> RequestException.notFound("the export " + TextFiles.excerpt(id)));
  }
}
