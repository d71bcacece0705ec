package org.pulsegate.server.http.admin;

import static org.pulsegate.server.identity.Role.ADMINISTRATOR;
import static org.pulsegate.server.identity.Role.AUDITOR;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.core.Context;
import java.io.IOException;
import java.util.List;
import java.util.OptionalLong;
import java.util.Set;
import org.pulsegate.adapters.ingest.Ids;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.server.audit.AuditAction;
import org.pulsegate.server.audit.AuditRecorder;
import org.pulsegate.server.fhir.search.DateRanges;
import org.pulsegate.server.http.core.LoadClass;
import org.pulsegate.server.http.core.Route;
import org.pulsegate.server.verification.ChainSealer;
import org.pulsegate.server.verification.Recomputer;
import org.pulsegate.server.verification.VerificationReport;
import tools.jackson.databind.JsonNode;

/** Checks the chain, and derives results again. docs/audit.md has the fields. */
@Path("/api/verify")
@Produces(AdminJson.MEDIA_TYPE)
@ApplicationScoped
public class VerifyResource {

  @Inject private ChainSealer sealer;
  @Inject private Recomputer recomputer;

  @POST
  @Route(
      roles = {ADMINISTRATOR, AUDITOR},
      audit = AuditAction.OPERATION,
      load = LoadClass.LENGTHY,
      trailingSlash = true,
      consoleKey = "verify")
  public JsonNode verify(@Context HttpServletRequest request) throws IOException {
    JsonNode body =
        AdminJson.body(
            request,
            List.of("patient", "start", "end", "percent", "chain", "chain-since", "checkpoints"));
    String patient =
        body.hasNonNull("patient")
            ? Ids.patient(body.path("patient").asString("").replaceFirst("^Patient/", ""))
            : "";
    Span span =
        new Span(
            AdminJson.micros(body, "start", DateRanges.ALWAYS.startUs()),
            AdminJson.micros(body, "end", DateRanges.ALWAYS.endUs()));
    double percent = body.has("percent") ? body.path("percent").asDouble(Double.NaN) : 100;
    if (!(percent >= 0 && percent <= 100) || span.endUs() <= span.startUs()) {
      throw new BadInputException(
          "the share must be from 0 to 100 percent, and the end after the start");
    }
    boolean chain = body.path("chain").asBoolean(true);
    OptionalLong sinceUs =
        body.hasNonNull("chain-since")
            ? OptionalLong.of(AdminJson.micros(body, "chain-since", 0))
            : OptionalLong.empty();
    if (!chain && sinceUs.isPresent()) {
      throw new BadInputException("the chain cannot be both left out and checked since a time");
    }
    request.setAttribute(AuditRecorder.PATIENTS, Set.of(patient));
    List<Long> associations = recomputer.associations(patient, span);
    if (associations.isEmpty() && (!patient.isEmpty() || !span.equals(DateRanges.ALWAYS))) {
      throw new BadInputException(
          "there are no samples of that patient or that time, so nothing would be verified");
    }
    VerificationReport findings = new VerificationReport();
    if (chain) {
      sealer.check(
          body.path("checkpoints").valueStream().map(one -> one.asString("")).toList(),
          sinceUs,
          findings);
    }
    associations.forEach(id -> recomputer.all(id, span, percent / 100, findings));
    return findings.json();
  }
}
