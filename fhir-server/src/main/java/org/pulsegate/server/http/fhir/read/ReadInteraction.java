package org.pulsegate.server.http.fhir.read;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.ingest.Ids;
import org.pulsegate.adapters.recording.TextFiles;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.fhir.HistoryRepository;
import org.pulsegate.persistence.search.PageSizeLimit;
import org.pulsegate.persistence.search.StoredResource;
import org.pulsegate.server.audit.AuditRecorder;
import org.pulsegate.server.config.FhirSettings;
import org.pulsegate.server.fhir.format.Fhir;
import org.pulsegate.server.fhir.format.Json;
import org.pulsegate.server.fhir.search.DateRanges;
import org.pulsegate.server.fhir.search.ResourceType;
import org.pulsegate.server.fhir.search.SearchRequest;
import org.pulsegate.server.http.fhir.request.BundleBuilder;
import org.pulsegate.server.http.fhir.request.ElementFilter;
import org.pulsegate.server.http.fhir.request.FhirRequest;
import org.pulsegate.server.http.fhir.request.FhirResponse;
import org.pulsegate.server.http.fhir.write.WriteRequest;
import org.pulsegate.server.security.AuthorizedStore;
import org.pulsegate.server.store.ResourceReader;
import org.pulsegate.server.support.RequestException;
import tools.jackson.databind.node.ObjectNode;

/** Answers FHIR's read, vread and history interactions. */
@ApplicationScoped
@Transactional
public class ReadInteraction {
  @Inject private FhirSettings settings;
  @Inject private AuthorizedStore store;

  /** Reads the given version, or the current one if that is null. */
  public FhirResponse read(
      ResourceType resourceType, String id, @Nullable String version, FhirRequest request) {
    request.allowOnly();
    StoredResource stored = stored(resourceType, id, version, request);
    boolean unchanged =
        request
            .header("if-none-match")
            .map(WriteRequest::version)
            .filter(Integer.toString(stored.version())::equals)
            .isPresent();
    return FhirResponse.about(
        unchanged ? 304 : 200,
        unchanged
            ? null
            : ElementFilter.of(ResourceReader.json(resourceType.type(), stored), request, false),
        stored);
  }

  /**
   * Returns a stored version. Refuses one that is unknown, deleted or outside the caller's scopes.
   */
  public StoredResource stored(
      ResourceType resourceType, String id, @Nullable String version, FhirRequest request) {
    store.limits(request.caller(), resourceType, 'r');
    String name =
        resourceType.type()
            + "/"
            + TextFiles.excerpt(id)
            + (version == null ? "" : "/_history/" + TextFiles.excerpt(version));
    StoredResource stored =
        Optional.of(id)
            .filter(
                given -> Ids.isFhirId(given) && (version == null || version.matches("\\d{1,9}")))
            .flatMap(
                given ->
                    store.find(
                        request.caller(),
                        resourceType,
                        'r',
                        given,
                        version == null ? null : Integer.valueOf(version)))
            .orElseThrow(
                () -> {
                  request
                      .patientsSeen()
                      .addAll(Ids.isFhirId(id) ? store.patients(resourceType, id) : Set.of());
                  return RequestException.notFound(name);
                });
    if (stored.isDeletion()) {
      throw new RequestException(410, "deleted", name + " has been deleted");
    }
    request.patientsSeen().addAll(AuditRecorder.patients(resourceType.type(), stored));
    return stored;
  }

  /** Returns the history of one resource, or of the whole type if the id is null, newest first. */
  public FhirResponse history(ResourceType resourceType, @Nullable String id, FhirRequest request) {
    request.allowOnly("_count", "_since", SearchRequest.CURSOR);
    String type = resourceType.type();
    char permission = id == null ? 's' : 'r';
    // The next links of a type's history would reveal ids outside the caller's scopes.
    if (!store.limits(request.caller(), resourceType, permission).isEmpty() && id == null) {
      throw RequestException.forbidden(
          "the history of a whole type needs a scope with no limits; search by _lastUpdated"
              + " instead");
    }
    if (id != null
        && (!Ids.isFhirId(id)
            || store.find(request.caller(), resourceType, permission, id, null).isEmpty())) {
      throw RequestException.notFound(type + "/" + TextFiles.excerpt(id));
    }
    int count =
        request
            .one("_count")
            .map(text -> SearchRequest.wholeNumber("_count", text, SearchRequest.MOST_COUNT))
            .orElse(SearchRequest.DEFAULT_COUNT);
    long sinceUs =
        request
            .one("_since")
            .map(text -> DateRanges.given("_since", text, settings.zone()))
            .orElse(DateRanges.ALWAYS)
            .startUs();
    StoredResource after =
        request
            .one(SearchRequest.CURSOR)
            .map(SearchRequest::parseCursor)
            .map(ReadInteraction::place)
            .orElse(null);
    List<StoredResource> found =
        store.versions(
            request.caller(),
            resourceType,
            permission,
            new HistoryRepository.Range(
                id == null ? type : ResourceReader.storedAs(type, id),
                id,
                new Span(sinceUs, Long.MAX_VALUE),
                false,
                true,
                after,
                count + 1,
                SearchRequest.MOST_BYTES));
    List<String> shown = shown(type, found.stream().limit(count).toList(), request);
    List<StoredResource> page = found.subList(0, shown.size());
    boolean more = found.size() > page.size();
    StoredResource last = more && count > 0 ? page.get(page.size() - 1) : null;
    BundleBuilder bundle =
        new BundleBuilder(request, "history")
            .total(after == null && !more ? found.size() : null)
            .links(
                request.parameters(),
                last == null
                    ? null
                    : List.of(
                        Long.toString(last.updatedUs()),
                        Integer.toString(last.version()),
                        last.id()));
    for (int i = 0; i < page.size(); i++) {
      addVersion(bundle, type, page.get(i), shown.get(i), request);
    }
    return bundle.answer();
  }

  private static void addVersion(
      BundleBuilder bundle, String type, StoredResource version, String json, FhirRequest request) {
    ObjectNode entry =
        bundle.entry().put("fullUrl", request.base() + "/" + type + "/" + version.id());
    if (!version.isDeletion()) {
      request.patientsSeen().addAll(AuditRecorder.patients(type, version));
      entry.set("resource", Json.raw(json));
    }
    boolean first = version.version() == 1;
    entry
        .putObject("request")
        .put("method", version.isDeletion() ? "DELETE" : first ? "POST" : "PUT")
        .put("url", first ? type : type + "/" + version.id());
    entry
        .putObject("response")
        .put("status", WriteRequest.statusLine(version.isDeletion() ? 204 : first ? 201 : 200))
        .put("etag", "W/\"" + version.version() + '"')
        .put("lastModified", Fhir.text(version.updatedUs()));
  }

  /** Returns the JSON of as many versions as fit on a page, and always of the first. */
  private static List<String> shown(
      String type, List<StoredResource> versions, FhirRequest request) {
    List<String> shown = new ArrayList<>();
    long bytes = 0;
    for (StoredResource version :
        versions.subList(0, PageSizeLimit.fitting(versions, SearchRequest.MOST_BYTES))) {
      String json =
          version.isDeletion()
              ? ""
              : ElementFilter.of(ResourceReader.json(type, version), request, false);
      bytes += BundleBuilder.bytes(request, json);
      if (bytes > SearchRequest.MOST_BYTES && !shown.isEmpty()) {
        break;
      }
      shown.add(json);
    }
    return shown;
  }

  private static StoredResource place(List<String> values) {
    if (values.size() != 3
        || !values.get(0).matches("\\d{1,18}")
        || !values.get(1).matches("\\d{1,9}")
        || !Ids.isFhirId(values.get(2))) {
      throw RequestException.invalid("_cursor must be taken from a next link");
    }
    return new StoredResource(
        values.get(2), Integer.parseInt(values.get(1)), Long.parseLong(values.get(0)), "", "");
  }
}
