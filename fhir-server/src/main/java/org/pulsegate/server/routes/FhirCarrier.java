package org.pulsegate.server.routes;

import java.io.IOException;
import java.net.URI;
import java.net.http.HttpRequest;
import java.time.Duration;
import java.util.List;
import org.hl7.fhir.r4.model.Resource;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.server.Refusal;
import org.pulsegate.server.delivery.Http;
import org.pulsegate.server.delivery.Outcome;
import org.pulsegate.server.resources.Fhir;
import org.pulsegate.server.resources.Json;
import tools.jackson.databind.JsonNode;

/** Takes results to a FHIR server, as transactions or as single POSTs. */
record FhirCarrier(Route route, SignIn signIn) implements Routes.Carrier {
  static final Duration PATIENCE = Duration.ofSeconds(30);

  private static final String JSON = "application/fhir+json";

  @Override
  public int most() {
    return route.isSingle() ? 1 : 100;
  }

  @Override
  public Outcome carry(List<Parcel> parcels) throws IOException, InterruptedException {
    try {
      if (!route.isSingle()) {
        return outcome(send(posting("", new Copies(route).transaction(parcels))));
      }
      Parcel parcel = parcels.get(0);
      String patient = Copies.patient(route, parcel);
      if (patient.contains("?")) {
        Http.Reply found = send(HttpRequest.newBuilder(URI.create(route.url() + "/" + patient)));
        List<String> ids =
            json(found)
                .path("entry")
                .valueStream()
                .map(entry -> entry.path("resource"))
                .filter(resource -> isThe(parcel, resource))
                .map(resource -> Json.text(resource.path("id")))
                .distinct()
                .toList();
        if (!found.isSuccess() || ids.size() != 1) {
          return found.isSuccess()
              ? Outcome.refused(
                  "the EHR has "
                      + ids.size()
                      + " patients with the identifier of "
                      + parcel.result().getSubject().getReference())
              : outcome(found);
        }
        patient = "Patient/" + ids.get(0);
      }
      return outcome(
          send(
              posting("/Observation", new Copies(route).plain(parcel, patient))
                  .header("If-None-Exist", Copies.search(parcel.name()))));
    } catch (SignIn.Failure e) {
      return Outcome.failed(String.valueOf(e.getMessage()));
    }
  }

  /** A server that ignores a parameter it does not know would answer with any patient. */
  private boolean isThe(Parcel parcel, JsonNode resource) {
    return Json.text(resource.path("resourceType")).equals("Patient")
        && resource
            .path("identifier")
            .valueStream()
            .anyMatch(
                one ->
                    Json.text(one.path("system")).equals(route.naming().theirs())
                        && Json.text(one.path("value")).equals(parcel.patient()));
  }

  private HttpRequest.Builder posting(String path, Resource resource) {
    return HttpRequest.newBuilder(URI.create(route.url() + path))
        .header("Content-Type", JSON)
        .POST(HttpRequest.BodyPublishers.ofString(Fhir.json(resource)));
  }

  private Http.Reply send(HttpRequest.Builder request)
      throws IOException, InterruptedException, SignIn.Failure {
    for (int attempt = 1; ; attempt++) {
      String token = signIn.token();
      if (!token.isEmpty()) {
        request.setHeader("Authorization", "Bearer " + token);
      }
      Http.Reply reply =
          Http.send(
              request
                  .setHeader("Accept", JSON)
                  .setHeader("Prefer", "return=minimal, handling=strict")
                  .build(),
              PATIENCE);
      if (reply.status() != 401 || attempt == 2) {
        return token.isEmpty() || reply.isSuccess()
            ? reply
            : new Http.Reply(reply.status(), reply.body().replace(token, "..."), reply.pauseS());
      }
      signIn.forget();
    }
  }

  private static Outcome outcome(Http.Reply reply) {
    if (reply.isSuccess()) {
      return Outcome.DELIVERED;
    }
    JsonNode issue = json(reply).path("issue").path(0);
    return reply.status() / 100 != 4 || reply.status() == 408 || reply.status() == 429
        ? reply.failure()
        : Outcome.refused(
            "the answer was "
                + reply.status()
                + " "
                + Json.text(issue.path("diagnostics"))
                + " "
                + Json.text(issue.path("details").path("text")));
  }

  private static JsonNode json(Http.Reply reply) {
    try {
      return Json.read(reply.body());
    } catch (Refusal | BadInputException e) {
      return Json.object();
    }
  }
}
