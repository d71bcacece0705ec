package org.pulsegate.server.api;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import org.hl7.fhir.r4.model.CodeType;
import org.hl7.fhir.r4.model.Parameters;
import org.pulsegate.server.audit.Recomputer;
import org.pulsegate.server.audit.Trail;
import org.pulsegate.server.audit.Verdict;
import org.pulsegate.server.resources.Fhir;
import org.pulsegate.server.resources.Json;
import org.pulsegate.server.search.Served;

/** {@code $trail} and {@code $verify}, on an Observation. */
@ApplicationScoped
class Proofs {
  @Inject private Versions versions;
  @Inject private Trail trail;
  @Inject private Recomputer recomputer;

  Answer trail(String id, Call call) {
    call.allowOnly();
    return Answer.ok(
        Json.write(trail.of(call.caller(), versions.stored(Served.OBSERVATION, id, null, call))));
  }

  Answer verify(String id, Call call) {
    call.allowOnly();
    versions.stored(Served.OBSERVATION, id, null, call);
    Verdict verdict = recomputer.one(id);
    Parameters answer = new Parameters().addParameter("outcome", new CodeType(verdict.kind().id()));
    return Answer.ok(
        Fhir.json(
            verdict.reason().isEmpty() ? answer : answer.addParameter("reason", verdict.reason())));
  }
}
