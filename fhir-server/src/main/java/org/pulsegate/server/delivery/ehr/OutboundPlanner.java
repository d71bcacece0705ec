package org.pulsegate.server.delivery.ehr;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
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
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.AdmissionRepository;
import org.pulsegate.persistence.delivery.ForwardedResultRepository;
import org.pulsegate.persistence.delivery.Outbox;
import org.pulsegate.persistence.fhir.HistoryRepository;
import org.pulsegate.persistence.search.SearchQuery;
import org.pulsegate.persistence.search.StoredResource;
import org.pulsegate.server.delivery.outbox.SubscriptionMatcher;
import org.pulsegate.server.fhir.mapping.EncounterMapper;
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
  @Inject private AdmissionRepository admissions;
  @Inject private SubscriptionMatcher matcher;
  @Inject private ForwardedResultRepository forwarded;

  /**
   * A route sends each result's newest version under the event's patient, as {@link
   * ForwardingPolicy} decides. This throws if a result cannot be carried.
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
    for (ChartEntry entry : entries(route, events)) {
      StoredResource stored = entry.version();
      String id = stored.id();
      Observation result =
          (Observation) ResourceReader.render(ResourceType.OBSERVATION.type(), stored);
      ForwardedResultRepository.Versions before = entry.before();
      ForwardingPolicy.Action action =
          ForwardingPolicy.decide(route, result, stored.version(), before);
      if (action == ForwardingPolicy.Action.SKIP
          || (action == ForwardingPolicy.Action.PARK
              && before != null
              && isOnlyRelabelled(route, stored, Math.max(before.first(), before.sent())))
          || (action == ForwardingPolicy.Action.SEND_NEW
              && !forwarded.intend(
                  route.destinationId(),
                  entry.name(),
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
              new Identifier().setSystem(site).setValue(entry.name()),
              patient(route, (Patient) read.apply(result.getSubject().getReference())),
              encounter(route, result, read),
              action == ForwardingPolicy.Action.CORRECT,
              action == ForwardingPolicy.Action.SEND_NEW,
              before != null && before.sent() > 0);
      if (action == ForwardingPolicy.Action.PARK) {
        throw new BadInputException(
            "this route cannot carry a correction: Observation/"
                + id
                + " is now "
                + stored.status()
                + " under "
                + result.getSubject().getReference()
                + ", and must be corrected in the EHR by hand");
      }
      results.add(outbound);
    }
    return results;
  }

  /** One entry for each result and person that the events are about, in the events' order. */
  private List<ChartEntry> entries(EhrRoute route, List<Outbox.Event> events) {
    Map<String, String> survivors = new HashMap<>();
    Function<StoredResource, String> person =
        version ->
            survivors.computeIfAbsent(ResourceReader.patientOf(version), admissions::survivor);
    Map<StoredResource, ChartEntry> entries = new LinkedHashMap<>();
    for (Outbox.Event event : events) {
      String id = event.resourceId();
      ChartEntry entry =
          ChartEntry.of(
              event.version(), versions(id), forwarded.find(route.destinationId(), id), person);
      // A moved result may have been queued only because the route follows what it has sent.
      if (entry.before() != null || !entry.moved() || matcher.isWanted(route.destinationId(), id)) {
        entries.putIfAbsent(entry.version(), entry);
      }
    }
    return List.copyOf(entries.values());
  }

  /** All versions of a result, the newest first. */
  private List<StoredResource> versions(String id) {
    String type = ResourceType.OBSERVATION.type();
    StoredResource current = reader.find(type, id, null).orElseThrow();
    return current.version() == 1
        ? List.of(current)
        : reader
            .versions(
                new HistoryRepository.Range(
                    type, id, new Span(0, Long.MAX_VALUE), false, true, null, Integer.MAX_VALUE))
            .stream()
            .sorted(Comparator.comparingInt(StoredResource::version).reversed())
            .toList();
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

  /** Whether the version that has arrived needs no person to correct it. */
  private boolean isOnlyRelabelled(EhrRoute route, StoredResource stored, int sentVersion) {
    return reader
        .find(ResourceType.OBSERVATION.type(), stored.id(), sentVersion)
        .filter(sent -> !stored.status().equals("entered-in-error"))
        .flatMap(ResourceReader::derived)
        .flatMap(
            sent ->
                ResourceReader.derived(stored)
                    .filter(now -> ForwardingPolicy.isOnlyRelabelled(route, sent, now)))
        .isPresent();
  }

  private String encounter(EhrRoute route, Observation result, Function<String, Resource> read) {
    String system =
        route.encounterSystem().isEmpty() ? EncounterMapper.VISIT_SYSTEM : route.encounterSystem();
    Optional<String> own =
        result.hasEncounter() && route.carriesEncounters()
            ? ((Encounter) read.apply(result.getEncounter().getReference()))
                .getIdentifier().stream()
                    .filter(one -> system.equals(one.getSystem()))
                    .map(Identifier::getValue)
                    .findFirst()
            : Optional.empty();
    return route.encounterSystem().isEmpty()
        ? own.orElse("")
        : own.map(value -> id(value, system)).orElseGet(() -> encounterAtItsTime(route, result));
  }

  /** Finds the EHR's id on an Encounter that a client has written. */
  private String encounterAtItsTime(EhrRoute route, Observation result) {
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
