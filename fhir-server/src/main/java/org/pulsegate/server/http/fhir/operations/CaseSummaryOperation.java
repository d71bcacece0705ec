package org.pulsegate.server.http.fhir.operations;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.util.List;
import java.util.Optional;
import org.pulsegate.adapters.ingest.Ids;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.AdmissionRepository;
import org.pulsegate.persistence.db.DatabaseClock;
import org.pulsegate.persistence.search.StoredResource;
import org.pulsegate.server.audit.AuditRecorder;
import org.pulsegate.server.config.FhirSettings;
import org.pulsegate.server.fhir.search.DateRanges;
import org.pulsegate.server.fhir.search.ResourceType;
import org.pulsegate.server.http.fhir.read.ReadInteraction;
import org.pulsegate.server.http.fhir.request.FhirRequest;
import org.pulsegate.server.http.fhir.request.FhirResponse;
import org.pulsegate.server.summary.CaseSummaryService;
import org.pulsegate.server.summary.StayOutline;
import org.pulsegate.server.support.RequestException;

/** {@code $case-summary}, on a Patient or an Encounter: the summary of a stay as of now. */
@ApplicationScoped
@Transactional
public class CaseSummaryOperation {
  @Inject private FhirSettings settings;
  @Inject private DatabaseClock clock;
  @Inject private ReadInteraction reads;
  @Inject private AdmissionRepository admissions;
  @Inject private CaseSummaryService summaries;

  /** Gives the latest stay of those that the parameters leave. */
  public FhirResponse answer(ResourceType type, String id, FhirRequest request) {
    request.allowOnly("date", "stay");
    Optional<Span> date =
        request.one("date").map(text -> DateRanges.given("date", text, settings.zone()));
    Optional<String> number = request.one("stay");
    StoredResource stored = reads.stored(type, id, null, request);
    String patientId =
        admissions.survivor(
            type == ResourceType.PATIENT
                ? id
                : AuditRecorder.patients(type.type(), stored).stream().findFirst().orElse(""));
    Optional.of(patientId).filter(Ids::isFhirId).ifPresent(request.patientsSeen()::add);
    if (!request.caller().mayReadStaysOf(patientId)) {
      throw RequestException.forbidden(
          "a case summary needs Observation.rs, Procedure.r, Patient.r and Encounter.r for this"
              + " patient, with no query in the scopes");
    }
    List<StayOutline> all = summaries.outlines(patientId, clock.nowUs());
    StayOutline chosen =
        all.stream()
            .filter(one -> type == ResourceType.PATIENT || one.encounterIds().contains(id))
            .filter(one -> date.map(one.span()::overlaps).orElse(true))
            .filter(one -> number.map(Long.toString(one.number())::equals).orElse(true))
            .max(StayOutline.RECENCY)
            .orElseThrow(
                () ->
                    new RequestException(
                        404,
                        "not-found",
                        type.type()
                            + "/"
                            + id
                            + " has no monitored stay"
                            + (date.isPresent() || number.isPresent() ? " that fits" : "")));
    return FhirResponse.ok(summaries.current(all, chosen));
  }
}
