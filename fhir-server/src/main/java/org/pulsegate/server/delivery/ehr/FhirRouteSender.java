package org.pulsegate.server.delivery.ehr;

import java.io.IOException;
import java.net.URI;
import java.net.http.HttpRequest;
import java.time.Duration;
import java.util.List;
import org.hl7.fhir.r4.model.Resource;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.server.delivery.outbox.DeliveryOutcome;
import org.pulsegate.server.fhir.format.Fhir;
import org.pulsegate.server.fhir.format.Json;
import org.pulsegate.server.support.OutboundHttp;
import org.pulsegate.server.support.RequestException;
import tools.jackson.databind.JsonNode;

/** Takes results to a FHIR server, as transactions or as single POSTs. */
record FhirRouteSender(EhrRoute route, RouteAuthenticator authenticator)
    implements EhrRoutes.Transport {
  static final Duration TIMEOUT = Duration.ofSeconds(30);

  private static final String JSON = "application/fhir+json";

  @Override
  public int maxEvents() {
    return route.isSingle() ? 1 : 100;
  }

  @Override
  public DeliveryOutcome carry(List<OutboundResult> results)
      throws IOException, InterruptedException {
    try {
      if (!route.isSingle()) {
        return outcome(send(posting("", new OutboundFhirMapper(route).transaction(results))));
      }
      OutboundResult outbound = results.get(0);
      String patient = OutboundFhirMapper.patient(route, outbound);
      if (patient.contains("?")) {
        OutboundHttp.Reply found =
            send(HttpRequest.newBuilder(URI.create(route.url() + "/" + patient)));
        List<String> ids =
            json(found)
                .path("entry")
                .valueStream()
                .map(entry -> entry.path("resource"))
                .filter(resource -> isPatientOf(outbound, resource))
                .map(resource -> Json.text(resource.path("id")))
                .distinct()
                .toList();
        if (!found.isSuccess() || ids.size() != 1) {
          return found.isSuccess()
              ? DeliveryOutcome.refused(
                  "the EHR has "
                      + ids.size()
                      + " patients with the identifier of "
                      + outbound.result().getSubject().getReference())
              : outcome(found);
        }
        patient = "Patient/" + ids.get(0);
      }
      return outcome(
          send(
              posting("/Observation", new OutboundFhirMapper(route).plain(outbound, patient))
                  .header("If-None-Exist", OutboundFhirMapper.search(outbound.name()))));
    } catch (RouteAuthenticator.Failure e) {
      return DeliveryOutcome.failed(String.valueOf(e.getMessage()));
    }
  }

  /** A server that ignores a parameter it does not know would answer with any patient. */
  private boolean isPatientOf(OutboundResult outbound, JsonNode resource) {
    return Json.text(resource.path("resourceType")).equals("Patient")
        && resource
            .path("identifier")
            .valueStream()
            .anyMatch(
                one ->
                    Json.text(one.path("system")).equals(route.naming().theirs())
                        && Json.text(one.path("value")).equals(outbound.patient()));
  }

  private HttpRequest.Builder posting(String path, Resource resource) {
    return HttpRequest.newBuilder(URI.create(route.url() + path))
        .header("Content-Type", JSON)
        .POST(HttpRequest.BodyPublishers.ofString(Fhir.json(resource)));
  }

  private OutboundHttp.Reply send(HttpRequest.Builder request)
      throws IOException, InterruptedException, RouteAuthenticator.Failure {
    for (int attempt = 1; ; attempt++) {
      String token = authenticator.token();
      if (!token.isEmpty()) {
        request.setHeader("Authorization", "Bearer " + token);
      }
      OutboundHttp.Reply reply =
          OutboundHttp.send(
              request
                  .setHeader("Accept", JSON)
                  .setHeader("Prefer", "return=minimal, handling=strict")
                  .build(),
              TIMEOUT);
      if (reply.status() != 401 || attempt == 2) {
        return token.isEmpty() || reply.isSuccess()
            ? reply
            : new OutboundHttp.Reply(
                reply.status(), reply.body().replace(token, "..."), reply.pauseS());
      }
      authenticator.forget();
    }
  }

  static DeliveryOutcome outcome(OutboundHttp.Reply reply) {
    if (reply.isSuccess()) {
      return DeliveryOutcome.DELIVERED;
    }
    JsonNode issue = json(reply).path("issue").path(0);
    return reply.status() / 100 != 4 || reply.status() == 408 || reply.status() == 429
        ? DeliveryOutcome.failure(reply)
        : DeliveryOutcome.refused(
            "the answer was "
                + reply.status()
                + " "
                + Json.text(issue.path("diagnostics"))
                + " "
                + Json.text(issue.path("details").path("text")));
  }

  private static JsonNode json(OutboundHttp.Reply reply) {
    try {
      return Json.read(reply.body());
    } catch (RequestException | BadInputException e) {
      return Json.object();
    }
  }
}
