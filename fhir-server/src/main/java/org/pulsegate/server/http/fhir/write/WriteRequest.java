package org.pulsegate.server.http.fhir.write;

import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.UUID;
import java.util.function.UnaryOperator;
import org.hl7.fhir.r4.model.Enumerations.SearchParamType;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.ingest.Ids;
import org.pulsegate.adapters.recording.TextFiles;
import org.pulsegate.persistence.db.ServerIds;
import org.pulsegate.persistence.search.StoredResource;
import org.pulsegate.server.audit.AuditAction;
import org.pulsegate.server.audit.AuditRecorder;
import org.pulsegate.server.fhir.format.Json;
import org.pulsegate.server.fhir.search.PlusSignResolver;
import org.pulsegate.server.fhir.search.ResourceType;
import org.pulsegate.server.fhir.search.SearchRequest;
import org.pulsegate.server.http.fhir.request.ElementFilter;
import org.pulsegate.server.http.fhir.request.FhirRequest;
import org.pulsegate.server.http.fhir.request.FhirResponse;
import org.pulsegate.server.store.ResourceReader;
import org.pulsegate.server.store.ResourceWriter;
import org.pulsegate.server.support.RequestException;
import tools.jackson.databind.node.ObjectNode;

/** A create, update or delete, on its way from the request to the answer. */
public final class WriteRequest {
  private static final Map<Integer, String> PHRASES =
      Map.of(
          200,
          " OK",
          201,
          " Created",
          204,
          " No Content",
          304,
          " Not Modified",
          400,
          " Bad Request",
          403,
          " Forbidden",
          404,
          " Not Found",
          410,
          " Gone",
          412,
          " Precondition Failed");

  final FhirRequest request;
  final ResourceType resourceType;

  /** What other entries of its Bundle call it; may be empty. */
  final String fullUrl;

  /** What errors call it; empty if it is alone. */
  final String name;

  /** The search of a conditional write; else empty. */
  final Map<String, List<String>> condition;

  /**
   * The same, unless a plus sign in it may also be a space. It counts if the other finds nothing.
   */
  final Map<String, List<String>> widerCondition;

  /** Empty until it is known, and for a conditional delete that matches nothing. */
  String id;

  /** Whether the id was made just now. */
  boolean fresh;

  /** Whether a conditional create has found its resource, and so writes nothing. */
  boolean matched;

  public @Nullable FhirResponse answer;

  public WriteRequest(FhirRequest request, String fullUrl, String name) {
    this.request = request;
    this.fullUrl = fullUrl;
    this.name = name;
    resourceType = ResourceType.of(request.path().get(0));
    id = request.path().size() == 2 ? request.path().get(1) : "";
    Optional<PlusSignResolver> written =
        (is("POST")
                ? request.header("if-none-exist").map(text -> text.replaceFirst("^[^=]*\\?", ""))
                : request.header(FhirRequest.QUERY_WITH_PLUS))
            .map(
                query ->
                    new PlusSignResolver(
                        query,
                        !is("POST") && request.header(FhirRequest.IN_BUNDLE).isEmpty(),
                        () -> is("DELETE") ? "" : Json.write(body())));
    condition = conditionIn(written.map(PlusSignResolver::literal));
    widerCondition = conditionIn(written.map(PlusSignResolver::either));
    if ((is("POST") || !id.isEmpty())
        ? !request.without(SearchRequest.PRESENTATION).isEmpty()
        : condition.isEmpty()) {
      throw RequestException.invalid(
          is("POST")
              ? "a create takes no parameters; a conditional one has the header If-None-Exist"
              : "give either an id or a search to say which resource");
    }
    if (!is("DELETE") && !Json.text(body().path("resourceType")).equals(resourceType.type())) {
      throw RequestException.invalid(
          "the resourceType must be "
              + resourceType.type()
              + ", not '"
              + TextFiles.excerpt(Json.text(body().path("resourceType")))
              + "'");
    }
    if (!id.isEmpty()) {
      checkId(id);
    }
    if (is("PUT") && !id.isEmpty() && !id.equals(givenId())) {
      throw RequestException.invalid("the resource must have the id of the URL, " + id);
    }
  }

  private Map<String, List<String>> conditionIn(Optional<Map<String, List<String>>> read) {
    return is("POST")
        ? read.orElseGet(TreeMap::new)
        : read.map(request::afresh).orElse(request).without(SearchRequest.PRESENTATION);
  }

  /** Whether a call is a write. */
  public static boolean isOne(FhirRequest request) {
    List<String> path = request.path();
    return !path.isEmpty()
        && path.stream().noneMatch(segment -> segment.matches("[$_].*|metadata"))
        && (request.method().equals("POST")
            ? path.size() == 1
            : request.method().matches("PUT|DELETE") && path.size() <= 2);
  }

  /** The version in an entity tag. */
  public static String version(String tag) {
    return tag.strip().replaceAll("^W/|\"", "");
  }

  public static String statusLine(int status) {
    return status + PHRASES.getOrDefault(status, "");
  }

  /** An id that begins with the time, so that new rows go to the end of their index. */
  static String newId() {
    UUID random = UUID.randomUUID();
    return new UUID(
            System.currentTimeMillis() << 16 | 0x7000 | (random.getMostSignificantBits() & 0xfff),
            random.getLeastSignificantBits())
        .toString();
  }

  static void checkId(String id) {
    if (!Ids.isFhirId(id)) {
      throw RequestException.invalid(
          "an id has 1 to 64 letters, digits, '-' or '.', which '"
              + TextFiles.excerpt(id)
              + "' has not");
    }
    if (ServerIds.isOne(id)) {
      throw new RequestException(
          403,
          "forbidden",
          "ids that start with '"
              + ServerIds.PREFIX
              + "' belong to resources that only the server writes");
    }
  }

  boolean is(String method) {
    return request.method().equals(method);
  }

  ObjectNode body() {
    return Optional.ofNullable(request.body())
        .orElseThrow(() -> RequestException.invalid("the request has no resource"));
  }

  /** Of a SMART scope. An update covers one that creates. */
  char letter() {
    return is("POST") ? 'c' : is("PUT") ? 'u' : 'd';
  }

  /**
   * For the audit trail, once it has its answer. A conditional create that found its resource was a
   * read.
   */
  AuditRecorder.Entry entry() {
    FhirResponse done = Objects.requireNonNull(answer);
    return new AuditRecorder.Entry(
        matched
            ? AuditAction.READ
            : is("DELETE")
                ? AuditAction.DELETE
                : done.status() == 201 ? AuditAction.CREATE : AuditAction.UPDATE,
        done.status(),
        request.seen(),
        id.isEmpty() ? "" : done.headers().getOrDefault(FhirResponse.LOCATION, reference()),
        "",
        "");
  }

  String givenId() {
    return Json.text(body().path("id"));
  }

  String reference() {
    return resourceType.type() + "/" + id;
  }

  /** Has each value of the condition's references replaced. */
  void relink(UnaryOperator<String> link) {
    relink(condition, link);
    relink(widerCondition, link);
  }

  private void relink(Map<String, List<String>> search, UnaryOperator<String> link) {
    search.replaceAll(
        (parameter, values) ->
            Optional.ofNullable(resourceType.parameters().get(parameter.split(":", 2)[0]))
                    .filter(known -> known.type() == SearchParamType.REFERENCE)
                    .isPresent()
                ? values.stream().map(link).toList()
                : values);
  }

  /** The same for the same search, in whatever order its parameters come. */
  String conditionKey() {
    return resourceType.type() + "?" + new TreeMap<>(condition);
  }

  @Nullable String expectedVersion() {
    return request
        .header("if-match")
        .map(WriteRequest::version)
        .or(
            () ->
                request
                    .header("if-none-match")
                    .filter("*"::equals)
                    .map(star -> ResourceWriter.ABSENT))
        .orElse(null);
  }

  /** Runs a step, and says of any refusal which entry it is about. */
  void attempt(Runnable step) {
    try {
      step.run();
    } catch (RuntimeException e) {
      throw RequestException.of(e)
          .<RuntimeException>map(refusal -> name.isEmpty() ? refusal : refusal.in(name))
          .orElse(e);
    }
  }

  /** In a Bundle, the resource comes back only if that is asked for. */
  void answerWith(ResourceWriter.Written written) {
    StoredResource stored = written.stored();
    String location = reference() + "/_history/" + stored.version();
    request.seen().addAll(AuditRecorder.patients(resourceType.type(), stored));
    boolean warned = !written.warning().isEmpty();
    String json = null;
    if (request.prefers("return=OperationOutcome")
        || (warned && !name.isEmpty() && !request.prefers("return=representation"))) {
      String done =
          location
              + (written.created()
                  ? " was created"
                  : written.changed() ? " was updated" : " is unchanged");
      json =
          Json.write(
              FhirResponse.outcome(
                  warned ? "warning" : "information",
                  "informational",
                  List.of(warned ? written.warning() : done)));
    } else if (name.isEmpty()
        ? !request.prefers("return=minimal")
        : request.prefers("return=representation")) {
      json = ElementFilter.of(ResourceReader.json(resourceType.type(), stored), request, false);
    }
    answer =
        FhirResponse.about(written.created() ? 201 : 200, json, stored)
            .with(FhirResponse.LOCATION, location);
    if (warned) {
      answer =
          answer.with(
              "Warning",
              "199 pulsegate \"" + written.warning().replaceAll("[^ !#-\\[\\]-~]", "?") + '"');
    }
  }
}
