package org.pulsegate.server.http.fhir.request;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import org.jspecify.annotations.Nullable;
import org.pulsegate.persistence.search.StoredResource;
import org.pulsegate.server.fhir.format.Json;
import org.pulsegate.server.fhir.search.SearchRequest;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** Builds a Bundle from resources that are already JSON text. */
public final class BundleBuilder {
  /** An upper bound on the size of an entry, apart from its resource and the base URL. */
  private static final int ENTRY_BYTES = 400;

  private final FhirRequest request;
  private final ObjectNode bundle;
  private long bytes;

  public BundleBuilder(FhirRequest request, String type) {
    this.request = request;
    bundle = Json.resource("Bundle").put("id", UUID.randomUUID().toString()).put("type", type);
  }

  public BundleBuilder total(@Nullable Number total) {
    Optional.ofNullable(total).ifPresent(known -> bundle.put("total", known.longValue()));
    return this;
  }

  /**
   * Adds the self link and, unless {@code next} is null, a next link with those sort values as its
   * cursor.
   */
  public BundleBuilder links(Map<String, List<String>> parameters, @Nullable List<String> next) {
    ArrayNode links = bundle.putArray("link");
    links.addObject().put("relation", "self").put("url", request.url(parameters));
    if (next != null) {
      Map<String, List<String>> following = new LinkedHashMap<>(parameters);
      following.put(SearchRequest.CURSOR, List.of(SearchRequest.cursor(next)));
      links.addObject().put("relation", "next").put("url", request.url(following));
    }
    return this;
  }

  public ObjectNode entry() {
    return bundle.withArrayProperty("entry").addObject();
  }

  /** Adds a stored resource. The search mode is "match" or "include". */
  public void found(String type, StoredResource stored, String mode) {
    String json = ElementFilter.of(request.show(type, stored), request, mode.equals("include"));
    bytes += bytes(request, json);
    entry()
        .put("fullUrl", request.base() + "/" + type + "/" + stored.id())
        .set("resource", Json.raw(json))
        .putObject("search")
        .put("mode", mode);
  }

  /** Whether the stored resources added so far exceed the size limit of a page. */
  public boolean isOverfull() {
    return bytes > SearchRequest.MOST_BYTES;
  }

  /** Returns an upper bound on the size of the entry that holds this resource. */
  public static long bytes(FhirRequest request, String json) {
    return (long) json.getBytes(UTF_8).length + request.base().length() + ENTRY_BYTES;
  }

  /** Adds a resource that is not stored, and so has no URL. */
  public void made(String json, String mode) {
    entry()
        .put("fullUrl", "urn:uuid:" + UUID.randomUUID())
        .set("resource", Json.raw(json))
        .putObject("search")
        .put("mode", mode);
  }

  public void warn(List<String> messages) {
    if (!messages.isEmpty()) {
      made(
          Json.write(
              FhirResponse.outcome(
                  "warning",
                  "not-supported",
                  messages.stream().map(message -> "Ignored: " + message).toList())),
          "outcome");
    }
  }

  public FhirResponse answer() {
    return FhirResponse.ok(Json.write(bundle));
  }
}
