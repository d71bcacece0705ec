package org.pulsegate.server.delivery.ehr;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Device;
import org.hl7.fhir.r4.model.Encounter;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Provenance;
import org.hl7.fhir.r4.model.Resource;
import org.pulsegate.adapters.ingest.Ids;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.persistence.delivery.ForwardedResultRepository;
import org.pulsegate.persistence.delivery.Outbox;
import org.pulsegate.persistence.search.SearchQuery;
import org.pulsegate.persistence.search.StoredResource;
import org.pulsegate.server.fhir.search.ResourceType;
import org.pulsegate.server.identity.Caller;
import org.pulsegate.server.security.AuthorizedStore;
import org.pulsegate.server.store.ResourceReader;

/** Prepares what an EHR route is to send for some events, and records that before it is sent. */
@ApplicationScoped
@Transactional
class OutboundPlanner {
  @Inject private ResourceReader reader;
  @Inject private AuthorizedStore store;
  @Inject private ForwardedResultRepository forwarded;

  /**
   * A route sends each result's current version, as {@link ForwardingPolicy} decides. This throws
   * if a result cannot be carried.
   */
  List<OutboundResult> plan(EhrRoute route, List<Outbox.Event> events) {
    List<OutboundResult> results = new ArrayList<>();
    String site = "urn:uuid:" + forwarded.site();
    Map<String, Resource> linked = new HashMap<>();
    Function<String, Resource> read =
        reference ->
            linked.computeIfAbsent(
                reference,
                key ->
                    reader
                        .read(key.split("/", 2)[0], key.split("/", 2)[1], null)
                        .orElseThrow(() -> new BadInputException(key + " is not known")));
    for (String id : events.stream().map(Outbox.Event::resourceId).distinct().toList()) {
      StoredResource stored = reader.find(ResourceType.OBSERVATION.type(), id, null).orElseThrow();
      Observation result =
          (Observation) ResourceReader.render(ResourceType.OBSERVATION.type(), stored);
      ForwardedResultRepository.Versions before =
          forwarded.find(route.destinationId(), id).orElse(null);
      ForwardingPolicy.Action action =
          ForwardingPolicy.decide(route, result, stored.version(), before);
      if (action == ForwardingPolicy.Action.SKIP
          || (action == ForwardingPolicy.Action.SEND_NEW
              && !forwarded.intend(
                  route.destinationId(),
                  id,
                  stored.version(),
                  ForwardingPolicy.slot(route, result)))) {
        continue;
      }
      OutboundResult outbound =
          new OutboundResult(
              result,
              (Provenance) ResourceReader.render(ResourceType.PROVENANCE.type(), stored),
              (Device)
                  read.apply(
                      "Device/"
                          + result
                              .getDevice()
                              .getReferenceElement()
                              .getIdPart()
                              .split("\\.", 2)[0]),
              new Identifier().setSystem(site).setValue(id),
              patient(route, (Patient) read.apply(result.getSubject().getReference())),
              encounter(route, result),
              action == ForwardingPolicy.Action.CORRECT,
              action == ForwardingPolicy.Action.SEND_NEW,
              before != null && before.sent() > 0);
      if (action == ForwardingPolicy.Action.PARK) {
        throw new BadInputException(
            "this route cannot carry a correction: Observation/"
                + id
                + " is now "
                + stored.status()
                + ", and must be corrected in the EHR by hand");
      }
      results.add(outbound);
    }
    return results;
  }

  /** Returns the value by which the EHR knows the patient. It throws rather than guess. */
  static String patient(EhrRoute route, Patient patient) {
    String system = route.naming().ours();
    String value =
        system.isEmpty()
            ? patient.getIdPart()
            : only(
                patient.getIdentifier().stream()
                    .filter(one -> one.getUse() != Identifier.IdentifierUse.OLD),
                system,
                "Patient/" + patient.getIdPart());
    return route.naming().theirs().isEmpty() && !route.isHl7() ? id(value, system) : value;
  }

  private String encounter(EhrRoute route, Observation result) {
    if (route.encounterSystem().isEmpty()) {
      return "";
    }
    String time = OutboundResult.time(result).toString();
    SearchQuery search =
        store
            .request(
                Caller.SITE,
                ResourceType.ENCOUNTER,
                Map.of(
                    "subject",
                    List.of(result.getSubject().getReference()),
                    "date",
                    List.of("ge" + time, "le" + time),
                    "status:not",
                    List.of("cancelled,entered-in-error")),
                "",
                false)
            .search();
    return id(
        only(
            reader.search(ResourceType.ENCOUNTER, search).results().stream()
                .flatMap(
                    stored ->
                        ((Encounter) ResourceReader.render(ResourceType.ENCOUNTER.type(), stored))
                            .getIdentifier().stream()),
            route.encounterSystem(),
            "the Encounter of " + result.getSubject().getReference() + " at " + time),
        route.encounterSystem());
  }

  private static String only(Stream<Identifier> identifiers, String system, String whose) {
    List<String> values =
        identifiers
            .filter(one -> system.equals(one.getSystem()) && one.hasValue())
            .map(Identifier::getValue)
            .distinct()
            .toList();
    if (values.size() != 1) {
      throw new BadInputException(
          whose + " has " + values.size() + " identifiers in " + system + ", and needs one");
    }
    return values.get(0);
  }

  private static String id(String value, String system) {
    if (!Ids.isFhirId(value)) {
      throw new BadInputException("its identifier in " + system + " cannot be a FHIR id");
    }
    return value;
  }
}
