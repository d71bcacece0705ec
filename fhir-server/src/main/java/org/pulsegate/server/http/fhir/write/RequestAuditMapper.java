package org.pulsegate.server.http.fhir.write;

import java.util.List;
import java.util.Set;
import org.pulsegate.adapters.ingest.Ids;
import org.pulsegate.server.audit.AuditAction;
import org.pulsegate.server.audit.AuditRecorder;
import org.pulsegate.server.fhir.search.ResourceType;
import org.pulsegate.server.http.fhir.request.FhirRequest;

/** Maps a FHIR request to its record in the audit trail. */
public final class RequestAuditMapper {
  private RequestAuditMapper() {}

  /** The detail is empty for a success. */
  public static AuditRecorder.Entry of(FhirRequest request, int status, String detail) {
    List<String> path = request.path();
    Set<String> patients = AuditRecorder.named(path, request.parameters());
    patients.addAll(request.patientsSeen());
    AuditAction action = actionOf(request);
    boolean ofOne =
        path.size() > 1 && ResourceType.find(path.get(0)).isPresent() && Ids.isFhirId(path.get(1));
    boolean plain = status < 400 && (action == AuditAction.READ || action == AuditAction.VREAD);
    return new AuditRecorder.Entry(
        action,
        status,
        patients,
        !ofOne ? "" : String.join("/", plain ? path : path.subList(0, 2)),
        plain ? "" : request.method() + " " + request.url(request.parameters()),
        detail);
  }

  private static AuditAction actionOf(FhirRequest request) {
    List<String> path = request.path();
    if (path.isEmpty() || WriteRequest.isOne(request)) {
      return path.isEmpty()
          ? AuditAction.TRANSACTION
          : request.method().equals("POST")
              ? AuditAction.CREATE
              : request.method().equals("PUT") ? AuditAction.UPDATE : AuditAction.DELETE;
    }
    if (path.stream().anyMatch(segment -> segment.startsWith("$"))) {
      return path.stream().anyMatch(segment -> segment.startsWith("$export"))
          ? AuditAction.EXPORT
          : AuditAction.OPERATION;
    }
    if (path.contains("_history")) {
      return path.size() == 2
          ? AuditAction.HISTORY_TYPE
          : path.size() == 3 ? AuditAction.HISTORY_INSTANCE : AuditAction.VREAD;
    }
    return path.size() == 1 || path.contains("_search")
        ? AuditAction.SEARCH_TYPE
        : AuditAction.READ;
  }
}
