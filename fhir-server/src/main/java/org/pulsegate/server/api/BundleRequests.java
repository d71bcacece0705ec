package org.pulsegate.server.api;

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
import org.pulsegate.server.Refusal;
import org.pulsegate.server.audit.Audit;
import org.pulsegate.server.resources.Json;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Transactions and batches. */
@ApplicationScoped
class BundleRequests {
  private static final Set<String> REQUEST_TEXTS =
      Set.of("method", "url", "ifMatch", "ifNoneExist", "ifNoneMatch", "ifModifiedSince", "id");
  static final int MOST_ENTRIES = 10_000;

  /** The reads of one Bundle are held in memory together. */
  private static final long LONGEST_ANSWER = 64 << 20;

  @Inject private Changes changes;
  @Inject private Audit audit;

  /** All or nothing. Reads come last, and see the writes. */
  @Transactional
  Answer transaction(Call call, Function<Call, Answer> dispatcher) {
    List<JsonNode> entries = entries(call);
    Map<Integer, Change> writes = new TreeMap<>();
    Map<Integer, Call> reads = new TreeMap<>();
    for (int i = 0; i < entries.size(); i++) {
      int at = i;
      naming(
          at,
          () -> {
            Call inner = inner(call, entries.get(at));
            return Change.isOne(inner)
                ? writes.put(
                    at, new Change(inner, Json.text(entries.get(at).path("fullUrl")), name(at)))
                : reads.put(at, inner);
          });
    }
    try {
      changes.apply(List.copyOf(writes.values()), call.base());
    } finally {
      // Should it be refused, its one event must name all whom it touched.
      writes.values().forEach(change -> call.seen().addAll(change.call.seen()));
    }
    return respond(
        call,
        "transaction-response",
        entries.size(),
        at ->
            writes.containsKey(at)
                ? Objects.requireNonNull(writes.get(at).answer)
                : naming(at, () -> dispatcher.apply(reads.get(at))));
  }

  /** Each entry on its own. The dispatcher answers a failure rather than throwing it. */
  Answer batch(Call call, Function<Call, Answer> dispatcher) {
    List<JsonNode> entries = entries(call);
    return respond(
        call,
        "batch-response",
        entries.size(),
        at -> {
          try {
            return dispatcher.apply(inner(call, entries.get(at)));
          } catch (Refusal e) {
            audit.record(
                call.caller(),
                List.of(Deeds.of(call, e.status(), name(at) + ": " + e.getMessage())));
            return Answer.of(e);
          }
        });
  }

  private static List<JsonNode> entries(Call call) {
    JsonNode entries = Objects.requireNonNull(call.body()).path("entry");
    if (entries.size() > MOST_ENTRIES) {
      throw new Refusal(413, "too-long", "a Bundle may have at most " + MOST_ENTRIES + " entries");
    }
    if (!entries.isMissingNode() && !entries.isArray()) {
      throw Refusal.invalid("Bundle.entry must be an array");
    }
    return entries.valueStream().toList();
  }

  private static Call inner(Call outer, JsonNode entry) {
    JsonNode request = entry.path("request");
    // A condition that is misspelt, and so passed over, would make a duplicate.
    if (!request.properties().stream()
        .allMatch(
            field ->
                REQUEST_TEXTS.contains(field.getKey())
                    ? field.getValue().isString()
                    : field.getKey().matches("extension|_.*"))) {
      throw Refusal.invalid(
          "an entry's request has only strings in method, url, ifMatch, ifNoneExist, ifNoneMatch"
              + " and ifModifiedSince");
    }
    Map<String, String> headers = new HashMap<>(Map.of(Call.IN_BUNDLE, "true"));
    outer.header("prefer").ifPresent(prefer -> headers.put("prefer", prefer));
    Map.of("ifMatch", "if-match", "ifNoneExist", "if-none-exist", "ifNoneMatch", "if-none-match")
        .forEach(
            (field, header) -> {
              if (request.has(field)) {
                headers.put(header, Json.text(request.path(field)));
              }
            });
    Call inner =
        outer.entry(
            Json.text(request.path("method")),
            Json.text(request.path("url")),
            headers,
            entry.get("resource") instanceof ObjectNode body ? body : null);
    if (inner.method().isEmpty()
        || inner.path().isEmpty()
        || inner.path().stream().anyMatch(segment -> segment.matches("\\$(export.*|verify)"))) {
      throw Refusal.invalid(
          "an entry needs a request with a method and a url, and can be no Bundle, export or"
              + " verification");
    }
    return inner;
  }

  private static Answer respond(Call call, String type, int count, IntFunction<Answer> answers) {
    Bundles bundle = new Bundles(call, type);
    long length = 0;
    for (int i = 0; i < count; i++) {
      Answer answer = answers.apply(i);
      length += Objects.toString(answer.json(), "").length();
      if (length > LONGEST_ANSWER && !answer.headers().containsKey(Answer.LOCATION)) {
        answer =
            Answer.of(
                Refusal.tooCostly(
                    "the answers of one Bundle may have at most "
                        + LONGEST_ANSWER
                        + " characters"));
      }
      String json = answer.json();
      boolean outcome = json != null && json.startsWith("{\"resourceType\":\"OperationOutcome\"");
      ObjectNode entry = bundle.entry();
      Map<String, String> headers = answer.headers();
      if (json != null && !outcome) {
        Optional.ofNullable(headers.get(Answer.LOCATION))
            .ifPresent(
                location ->
                    entry.put(
                        "fullUrl", call.base() + "/" + location.replaceFirst("/_history/.*", "")));
        entry.set("resource", Json.raw(json));
      }
      ObjectNode response =
          entry.putObject("response").put("status", Change.statusLine(answer.status()));
      Stream.of(
              Map.entry(Answer.LOCATION, "location"),
              Map.entry(Answer.ETAG, "etag"),
              Map.entry(Answer.LAST_MODIFIED, "lastModified"))
          .filter(field -> headers.containsKey(field.getKey()))
          .forEach(field -> response.put(field.getValue(), headers.get(field.getKey())));
      if (json != null && outcome) {
        response.set("outcome", Json.raw(json));
      }
    }
    return bundle.answer();
  }

  private static <T> T naming(int at, Supplier<T> step) {
    try {
      return step.get();
    } catch (Refusal e) {
      throw e.in(name(at));
    }
  }

  private static String name(int at) {
    return "entry " + (at + 1);
  }
}
