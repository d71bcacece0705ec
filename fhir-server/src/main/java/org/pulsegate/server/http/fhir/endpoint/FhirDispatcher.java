package org.pulsegate.server.http.fhir.endpoint;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.EnumSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Collectors;
import org.pulsegate.adapters.recording.TextFiles;
import org.pulsegate.persistence.db.DatabaseFailures;
import org.pulsegate.persistence.db.Schema;
import org.pulsegate.server.audit.AuditRecorder;
import org.pulsegate.server.config.FhirSettings;
import org.pulsegate.server.fhir.format.Json;
import org.pulsegate.server.fhir.search.ResourceType;
import org.pulsegate.server.http.fhir.operations.BulkExportOperation;
import org.pulsegate.server.http.fhir.operations.LastNOperation;
import org.pulsegate.server.http.fhir.operations.NotificationOperations;
import org.pulsegate.server.http.fhir.operations.ProvenanceOperations;
import org.pulsegate.server.http.fhir.operations.StatsOperation;
import org.pulsegate.server.http.fhir.operations.ValidateOperation;
import org.pulsegate.server.http.fhir.operations.WaveformOperation;
import org.pulsegate.server.http.fhir.read.ReadInteraction;
import org.pulsegate.server.http.fhir.read.SearchInteraction;
import org.pulsegate.server.http.fhir.request.ElementFilter;
import org.pulsegate.server.http.fhir.request.FhirRequest;
import org.pulsegate.server.http.fhir.request.FhirResponse;
import org.pulsegate.server.http.fhir.request.SearchDeadline;
import org.pulsegate.server.http.fhir.write.BundleProcessor;
import org.pulsegate.server.http.fhir.write.RequestAuditMapper;
import org.pulsegate.server.http.fhir.write.TransactionProcessor;
import org.pulsegate.server.http.fhir.write.WriteRequest;
import org.pulsegate.server.support.RequestException;
import org.pulsegate.server.support.RetryPolicy;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import tools.jackson.databind.node.ObjectNode;

/** Takes each call, from HTTP or from a Bundle, to whatever answers it. */
@ApplicationScoped
class FhirDispatcher {
  private static final Logger LOG = LoggerFactory.getLogger(FhirDispatcher.class);

  @Inject private FhirSettings settings;
  @Inject private ReadInteraction versions;
  @Inject private SearchInteraction searches;
  @Inject private SearchDeadline time;
  @Inject private TransactionProcessor transactions;
  @Inject private BundleProcessor bundles;
  @Inject private LastNOperation lastN;
  @Inject private StatsOperation statistics;
  @Inject private WaveformOperation waveforms;
  @Inject private ValidateOperation validation;
  @Inject private BulkExportOperation export;
  @Inject private NotificationOperations notificationOperations;
  @Inject private ProvenanceOperations provenanceOperations;
  @Inject private AuditRecorder audit;
  @Inject private Schema schema;

  /** Never throws: a failure is an answer with no SQL and no stack trace in it. */
  FhirResponse answer(FhirRequest request) {
    // A write changes the references in its body, so another attempt needs the body as it came.
    for (int attempt = 1; ; attempt++) {
      try {
        ObjectNode body = request.body();
        return audited(request.with(body == null ? null : body.deepCopy()));
      } catch (RuntimeException e) {
        Optional<RequestException> refusal = RequestException.of(e);
        if (refusal.isPresent()) {
          return refused(request, refusal.get());
        }
        if (!RetryPolicy.repeatsRequest(e, attempt)) {
          LOG.error("A FHIR request failed", e);
          return !DatabaseFailures.isOutage(e)
                  && !DatabaseFailures.isDeadlock(e)
                  && schema.isReachable()
              ? refused(
                  request,
                  new RequestException(
                      500, "exception", "the request failed; the server's log says why"))
              : FhirResponse.of(
                      new RequestException(
                          503,
                          "transient",
                          "the database does not answer, is full or is busy; a write was stored"
                              + " whole or not at all"))
                  .with("Retry-After", "5");
        }
      }
    }
  }

  /**
   * Nothing is given out unless that has been recorded. A write records itself with its commit, and
   * a Bundle its entries.
   */
  private FhirResponse audited(FhirRequest request) {
    FhirResponse answer = route(request);
    if (!WriteRequest.isOne(request) && !request.path().isEmpty() && !isOpen(request)) {
      audit.record(request.caller(), List.of(RequestAuditMapper.of(request, answer.status(), "")));
    }
    return answer;
  }

  private FhirResponse refused(FhirRequest request, RequestException refusal) {
    try {
      if (!isOpen(request)) {
        audit.record(
            request.caller(),
            List.of(
                RequestAuditMapper.of(
                    request, refusal.status(), String.valueOf(refusal.getMessage()))));
      }
    } catch (RuntimeException e) {
      LOG.error("A refusal could not be recorded", e);
    }
    return FhirResponse.of(refusal);
  }

  private static boolean isOpen(FhirRequest request) {
    return request.path().equals(List.of("metadata")) && request.method().matches("GET|HEAD");
  }

  private FhirResponse route(FhirRequest request) {
    List<String> path = request.path();
    request
        .parameters()
        .forEach(
            (name, values) -> {
              if ((name + values).indexOf('\0') >= 0) {
                throw RequestException.invalid(
                    TextFiles.excerpt(name) + " must be text with no NUL");
              }
            });
    if (WriteRequest.isOne(request)) {
      WriteRequest writeRequest =
          new WriteRequest(
              request, "", request.header(FhirRequest.IN_BUNDLE).isPresent() ? "the entry" : "");
      transactions.apply(List.of(writeRequest), request.base());
      return Objects.requireNonNull(writeRequest.answer);
    }
    if (path.isEmpty()) {
      return time.ofBundle(request, () -> bundle(request));
    }
    String method = request.method().equals("HEAD") ? "GET" : request.method();
    if (path.get(0).equals("metadata") && path.size() == 1 && method.equals("GET")) {
      return FhirResponse.ok(
          ElementFilter.of(
              CapabilityStatementBuilder.json(request.base(), settings.zone()), request, false));
    }
    if (path.get(0).startsWith("$export")) {
      return export.answer(method, request);
    }
    ResourceType resourceType = ResourceType.of(path.get(0));
    String last = path.get(path.size() - 1);
    if (last.startsWith("$") && method.matches("GET|POST")) {
      return operation(resourceType, last, request);
    }
    String shape =
        path.stream()
            .skip(1)
            .map(segment -> segment.startsWith("_") ? segment : "*")
            .collect(Collectors.joining("/"));
    return switch (method + " " + shape) {
      case "GET ", "POST _search", "GET _search" ->
          time.ofSearch(request, () -> searches.search(resourceType, request));
      case "GET *" -> versions.read(resourceType, path.get(1), null, request);
      case "GET */_history/*" -> versions.read(resourceType, path.get(1), path.get(3), request);
      case "GET */_history" ->
          resourceType == ResourceType.AUDIT_EVENT
              ? unsupported(request)
              : time.ofSearch(request, () -> versions.history(resourceType, path.get(1), request));
      case "GET _history" ->
          EnumSet.of(ResourceType.PROVENANCE, ResourceType.AUDIT_EVENT).contains(resourceType)
              ? unsupported(request)
              : time.ofSearch(request, () -> versions.history(resourceType, null, request));
      default -> unsupported(request);
    };
  }

  private FhirResponse operation(ResourceType resourceType, String name, FhirRequest request) {
    if (name.equals("$validate") && request.path().size() <= 3) {
      return validation.answer(resourceType, request);
    }
    String id = request.path().get(1);
    return switch (request.path().size() > 3
        ? ""
        : resourceType.type() + (request.path().size() == 2 ? "/" : "/*/") + name) {
      case "Subscription/$status" -> notificationOperations.status(null, request.flattened());
      case "Subscription/*/$status" -> notificationOperations.status(id, request.flattened());
      case "Subscription/*/$events" -> notificationOperations.events(id, request.flattened());
      case "Subscription/*/$get-ws-binding-token" ->
          notificationOperations.bindingToken(id, request.flattened());
      case "Observation/*/$trail" -> provenanceOperations.trail(id, request.flattened());
      case "Observation/*/$verify" -> provenanceOperations.verify(id, request.flattened());
      case "Observation/*/$acknowledge" ->
          notificationOperations.acknowledge(id, request.flattened());
      case "Observation/$lastn" -> time.ofSearch(request, () -> lastN.answer(request.flattened()));
      case "Observation/$stats" ->
          time.ofSearch(request, () -> statistics.answer(request.flattened()));
      case "Observation/$waveform" -> waveforms.answer(request.flattened());
      case "Patient/$export" -> export.start(request.flattened(), true);
      default ->
          throw new RequestException(
              400,
              "not-supported",
              "the operation " + TextFiles.excerpt(name) + " is not supported there");
    };
  }

  private FhirResponse bundle(FhirRequest request) {
    ObjectNode body = request.body();
    if (!request.method().equals("POST")) {
      return unsupported(request);
    }
    String type =
        body == null || !Json.text(body.path("resourceType")).equals("Bundle")
            ? ""
            : Json.text(body.path("type"));
    return switch (type) {
      case "transaction" -> bundles.transaction(request, this::audited);
      case "batch" -> bundles.batch(request, this::answer);
      default ->
          throw RequestException.invalid(
              "what is posted to the base must be a Bundle of the type transaction or batch");
    };
  }

  private static FhirResponse unsupported(FhirRequest request) {
    throw new RequestException(
        request.method().matches("GET|HEAD") ? 400 : 405,
        "not-supported",
        TextFiles.excerpt(request.method())
            + " is not supported on '/"
            + TextFiles.excerpt(String.join("/", request.path()))
            + "'; metadata lists what is");
  }
}
