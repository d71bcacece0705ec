package org.pulsegate.server.http.fhir.endpoint;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.EnumSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Collectors;
import org.pulsegate.adapters.recording.TextFiles;
import org.pulsegate.persistence.db.Schema;
import org.pulsegate.server.audit.AuditRecorder;
import org.pulsegate.server.config.FhirSettings;
import org.pulsegate.server.fhir.format.Json;
import org.pulsegate.server.fhir.search.ResourceType;
import org.pulsegate.server.http.core.ErrorMapper;
import org.pulsegate.server.http.core.ErrorResponse;
import org.pulsegate.server.http.core.WireFormat;
import org.pulsegate.server.http.fhir.operations.BulkExportOperation;
import org.pulsegate.server.http.fhir.operations.CaseSummaryOperation;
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

/** Routes each FHIR request, from HTTP or from a Bundle, to its interaction or operation. */
@ApplicationScoped
class FhirDispatcher {
  private static final Logger LOG = LoggerFactory.getLogger(FhirDispatcher.class);

  @Inject private FhirSettings settings;
  @Inject private ReadInteraction reads;
  @Inject private SearchInteraction searches;
  @Inject private SearchDeadline deadline;
  @Inject private TransactionProcessor transactions;
  @Inject private BundleProcessor bundles;
  @Inject private LastNOperation lastN;
  @Inject private StatsOperation statistics;
  @Inject private WaveformOperation waveforms;
  @Inject private ValidateOperation validation;
  @Inject private BulkExportOperation export;
  @Inject private NotificationOperations notifications;
  @Inject private ProvenanceOperations provenance;
  @Inject private CaseSummaryOperation caseSummaries;
  @Inject private AuditRecorder audit;
  @Inject private Schema schema;

  /** Never throws. A failure becomes an OperationOutcome. */
  FhirResponse answer(FhirRequest request) {
    // A write changes the references in its body, so each attempt works on a copy.
    for (int attempt = 1; ; attempt++) {
      try {
        ObjectNode body = request.body();
        return audited(request.with(body == null ? null : body.deepCopy()));
      } catch (RuntimeException e) {
        Optional<RequestException> refusal = RequestException.of(e);
        if (refusal.isPresent()) {
          auditError(request, refusal.get().status(), String.valueOf(e.getMessage()));
          return errorResponse(e);
        }
        if (!RetryPolicy.repeatsRequest(e, attempt)) {
          FhirResponse error = errorResponse(e);
          // A 503 is not audited, because the database could not record it.
          if (error.status() != 503) {
            auditError(request, error.status(), ErrorMapper.FHIR_FAILED);
          }
          return error;
        }
      }
    }
  }

  FhirResponse errorResponse(RuntimeException failure) {
    ErrorResponse error = ErrorMapper.of(failure, WireFormat.FHIR, schema::isReachable);
    return new FhirResponse(error.status(), error.body(), error.headers());
  }

  /**
   * Returns a response only after it has been audited. A write is audited in its own transaction,
   * and a Bundle entry by entry.
   */
  private FhirResponse audited(FhirRequest request) {
    FhirResponse answer = route(request);
    if (!WriteRequest.isOne(request) && !request.path().isEmpty() && !isOpen(request)) {
      audit.record(request.caller(), List.of(RequestAuditMapper.of(request, answer.status(), "")));
    }
    return answer;
  }

  private void auditError(FhirRequest request, int status, String message) {
    try {
      if (!isOpen(request)) {
        audit.record(request.caller(), List.of(RequestAuditMapper.of(request, status, message)));
      }
    } catch (RuntimeException e) {
      LOG.error("A refusal could not be recorded", e);
    }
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
      WriteRequest write =
          new WriteRequest(
              request, "", request.header(FhirRequest.IN_BUNDLE).isPresent() ? "the entry" : "");
      transactions.apply(List.of(write), request.base());
      return Objects.requireNonNull(write.answer);
    }
    if (path.isEmpty()) {
      return deadline.ofBundle(request, () -> bundle(request));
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
          deadline.ofSearch(request, () -> searches.search(resourceType, request));
      case "GET *" -> reads.read(resourceType, path.get(1), null, request);
      case "GET */_history/*" -> reads.read(resourceType, path.get(1), path.get(3), request);
      case "GET */_history" ->
          resourceType == ResourceType.AUDIT_EVENT
              ? unsupported(request)
              : deadline.ofSearch(request, () -> reads.history(resourceType, path.get(1), request));
      case "GET _history" ->
          EnumSet.of(ResourceType.PROVENANCE, ResourceType.AUDIT_EVENT).contains(resourceType)
              ? unsupported(request)
              : deadline.ofSearch(request, () -> reads.history(resourceType, null, request));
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
      case "Subscription/$status" -> notifications.status(null, request.flattened());
      case "Subscription/*/$status" -> notifications.status(id, request.flattened());
      case "Subscription/*/$events" -> notifications.events(id, request.flattened());
      case "Subscription/*/$get-ws-binding-token" ->
          notifications.bindingToken(id, request.flattened());
      case "Observation/*/$trail" -> provenance.trail(id, request.flattened());
      case "Observation/*/$verify" -> provenance.verify(id, request.flattened());
      case "Observation/*/$acknowledge" -> notifications.acknowledge(id, request.flattened());
      case "Observation/$lastn" ->
          deadline.ofSearch(request, () -> lastN.answer(request.flattened()));
      case "Observation/$stats" ->
          deadline.ofSearch(request, () -> statistics.answer(request.flattened()));
      case "Observation/$waveform" -> waveforms.answer(request.flattened());
      case "Patient/*/$case-summary", "Encounter/*/$case-summary" ->
          deadline.ofSearch(
              request, () -> caseSummaries.answer(resourceType, id, request.flattened()));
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
