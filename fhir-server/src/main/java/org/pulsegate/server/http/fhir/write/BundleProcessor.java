package org.pulsegate.server.http.fhir.write;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.pulsegate.server.audit.AuditRecorder;
import org.pulsegate.server.fhir.format.Json;
import org.pulsegate.server.http.fhir.request.BundleBuilder;
import org.pulsegate.server.http.fhir.request.FhirRequest;
import org.pulsegate.server.http.fhir.request.FhirResponse;
import org.pulsegate.server.support.RequestException;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Processes transaction and batch Bundles. */
@ApplicationScoped
public class BundleProcessor {
  private static final Set<String> REQUEST_TEXTS =
      Set.of("method", "url", "ifMatch", "ifNoneExist", "ifNoneMatch", "ifModifiedSince", "id");
  public static final int MOST_ENTRIES = 10_000;

  /** Limits the characters in a Bundle's responses, which are all held in memory together. */
  private static final long LONGEST_ANSWER = 64 << 20;

  @Inject private TransactionProcessor transactions;
  @Inject private AuditRecorder audit;

  /** Processes a transaction, all or nothing. Reads run last, so they see the writes. */
  @Transactional
  public FhirResponse transaction(
      FhirRequest request, Function<FhirRequest, FhirResponse> dispatcher) {
    List<JsonNode> entries = entries(request);
    Map<Integer, WriteRequest> writes = new TreeMap<>();
    Map<Integer, FhirRequest> reads = new TreeMap<>();
    for (int i = 0; i < entries.size(); i++) {
      int at = i;
      forEntry(
          at,
          () -> {
            FhirRequest inner = inner(request, entries.get(at));
            return WriteRequest.isOne(inner)
                ? writes.put(
                    at,
                    new WriteRequest(inner, Json.text(entries.get(at).path("fullUrl")), name(at)))
                : reads.put(at, inner);
          });
    }
    try {
      transactions.apply(List.copyOf(writes.values()), request.base());
    } finally {
      // A refused transaction gets a single audit event, which must name every patient it touched.
      writes.values().forEach(write -> request.patientsSeen().addAll(write.request.patientsSeen()));
    }
    return respond(
        request,
        "transaction-response",
        entries.size(),
        at ->
            writes.containsKey(at)
                ? Objects.requireNonNull(writes.get(at).answer)
                : forEntry(at, () -> dispatcher.apply(reads.get(at))));
  }

  /**
   * Processes each entry on its own. The dispatcher must return a failure as a response, not throw
   * it.
   */
  public FhirResponse batch(FhirRequest request, Function<FhirRequest, FhirResponse> dispatcher) {
    List<JsonNode> entries = entries(request);
    return respond(
        request,
        "batch-response",
        entries.size(),
        at -> {
          try {
            return dispatcher.apply(inner(request, entries.get(at)));
          } catch (RequestException e) {
            audit.record(
                request.caller(),
                List.of(
                    RequestAuditMapper.of(request, e.status(), name(at) + ": " + e.getMessage())));
            return FhirResponse.of(e);
          }
        });
  }

  private static List<JsonNode> entries(FhirRequest request) {
    JsonNode entries = Objects.requireNonNull(request.body()).path("entry");
    if (entries.size() > MOST_ENTRIES) {
      throw new RequestException(
          413, "too-long", "a Bundle may have at most " + MOST_ENTRIES + " entries");
    }
    if (!entries.isMissingNode() && !entries.isArray()) {
      throw RequestException.invalid("Bundle.entry must be an array");
    }
    return entries.valueStream().toList();
  }

  private static FhirRequest inner(FhirRequest outer, JsonNode entry) {
    JsonNode given = entry.path("request");
    // Refuse unknown fields: ignoring a misspelt ifNoneExist would create a duplicate.
    if (!given.properties().stream()
        .allMatch(
            field ->
                REQUEST_TEXTS.contains(field.getKey())
                    ? field.getValue().isString()
                    : field.getKey().matches("extension|_.*"))) {
      throw RequestException.invalid(
          "an entry's request has only strings in method, url, ifMatch, ifNoneExist, ifNoneMatch"
              + " and ifModifiedSince");
    }
    Map<String, String> headers = new HashMap<>(Map.of(FhirRequest.IN_BUNDLE, "true"));
    outer.header("prefer").ifPresent(prefer -> headers.put("prefer", prefer));
    Map.of("ifMatch", "if-match", "ifNoneExist", "if-none-exist", "ifNoneMatch", "if-none-match")
        .forEach(
            (field, header) -> {
              if (given.has(field)) {
                headers.put(header, Json.text(given.path(field)));
              }
            });
    FhirRequest inner =
        outer.entry(
            Json.text(given.path("method")),
            Json.text(given.path("url")),
            headers,
            entry.get("resource") instanceof ObjectNode body ? body : null);
    if (inner.method().isEmpty()
        || inner.path().isEmpty()
        || inner.path().stream().anyMatch(segment -> segment.matches("\\$(export.*|verify)"))) {
      throw RequestException.invalid(
          "an entry needs a request with a method and a url, and can be no Bundle, export or"
              + " verification");
    }
    return inner;
  }

  private static FhirResponse respond(
      FhirRequest request, String type, int count, IntFunction<FhirResponse> answers) {
    BundleBuilder bundle = new BundleBuilder(request, type);
    long length = 0;
    for (int i = 0; i < count; i++) {
      FhirResponse answer = answers.apply(i);
      length += Objects.toString(answer.json(), "").length();
      if (length > LONGEST_ANSWER && !answer.headers().containsKey(FhirResponse.LOCATION)) {
        answer =
            FhirResponse.of(
                RequestException.tooCostly(
                    "the answers of one Bundle may have at most "
                        + LONGEST_ANSWER
                        + " characters"));
      }
      String json = answer.json();
      boolean outcome = json != null && json.startsWith("{\"resourceType\":\"OperationOutcome\"");
      ObjectNode entry = bundle.entry();
      Map<String, String> headers = answer.headers();
      if (json != null && !outcome) {
        Optional.ofNullable(headers.get(FhirResponse.LOCATION))
            .ifPresent(
                location ->
                    entry.put(
                        "fullUrl",
                        request.base() + "/" + location.replaceFirst("/_history/.*", "")));
        entry.set("resource", Json.raw(json));
      }
      ObjectNode response =
          entry.putObject("response").put("status", WriteRequest.statusLine(answer.status()));
      Stream.of(
              Map.entry(FhirResponse.LOCATION, "location"),
              Map.entry(FhirResponse.ETAG, "etag"),
              Map.entry(FhirResponse.LAST_MODIFIED, "lastModified"))
          .filter(field -> headers.containsKey(field.getKey()))
          .forEach(field -> response.put(field.getValue(), headers.get(field.getKey())));
      if (json != null && outcome) {
        response.set("outcome", Json.raw(json));
      }
    }
    return bundle.answer();
  }

  private static <T> T forEntry(int at, Supplier<T> step) {
    try {
      return step.get();
    } catch (RequestException e) {
      throw e.in(name(at));
    }
  }

  private static String name(int at) {
    return "entry " + (at + 1);
  }
}
