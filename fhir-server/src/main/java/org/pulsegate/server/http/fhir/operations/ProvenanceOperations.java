package org.pulsegate.server.http.fhir.operations;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import org.hl7.fhir.r4.model.CodeType;
import org.hl7.fhir.r4.model.Parameters;
import org.pulsegate.server.fhir.format.Fhir;
import org.pulsegate.server.fhir.format.Json;
import org.pulsegate.server.fhir.search.ResourceType;
import org.pulsegate.server.http.fhir.read.ReadInteraction;
import org.pulsegate.server.http.fhir.request.FhirRequest;
import org.pulsegate.server.http.fhir.request.FhirResponse;
import org.pulsegate.server.verification.ProvenanceTrail;
import org.pulsegate.server.verification.RecomputeVerdict;
import org.pulsegate.server.verification.Recomputer;

/** {@code $trail} and {@code $verify}, on an Observation. */
@ApplicationScoped
public class ProvenanceOperations {
  @Inject private ReadInteraction reads;
  @Inject private ProvenanceTrail trail;
  @Inject private Recomputer recomputer;

  public FhirResponse trail(String id, FhirRequest request) {
    request.allowOnly();
    return FhirResponse.ok(
        Json.write(
            trail.of(request.caller(), reads.stored(ResourceType.OBSERVATION, id, null, request))));
  }

  public FhirResponse verify(String id, FhirRequest request) {
    request.allowOnly();
    reads.stored(ResourceType.OBSERVATION, id, null, request);
    RecomputeVerdict verdict = recomputer.one(id);
    Parameters answer = new Parameters().addParameter("outcome", new CodeType(verdict.kind().id()));
    return FhirResponse.ok(
        Fhir.json(
            verdict.reason().isEmpty() ? answer : answer.addParameter("reason", verdict.reason())));
  }
}
