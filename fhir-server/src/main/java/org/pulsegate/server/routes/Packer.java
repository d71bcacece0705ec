package org.pulsegate.server.routes;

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
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.ingest.Ids;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.Forwarded;
import org.pulsegate.persistence.Outbox;
import org.pulsegate.persistence.Search;
import org.pulsegate.persistence.Stored;
import org.pulsegate.server.access.Caller;
import org.pulsegate.server.access.Gate;
import org.pulsegate.server.resources.AlertResources;
import org.pulsegate.server.search.Served;
import org.pulsegate.server.store.Reads;

/** Decides what a route is to send for some events, and notes it before it is sent. */
@ApplicationScoped
@Transactional
class Packer {
  @Inject private Reads reads;
  @Inject private Gate gate;
  @Inject private Forwarded forwarded;

  /**
   * Each result goes as it is now: one that has been taken back before its turn never leaves.
   * Throws for one that cannot be carried.
   */
  List<Parcel> pack(Route route, List<Outbox.Event> events) {
    List<Parcel> parcels = new ArrayList<>();
    String site = "urn:uuid:" + forwarded.site();
    Map<String, Resource> linked = new HashMap<>();
    Function<String, Resource> read =
        reference ->
            linked.computeIfAbsent(
                reference,
                key ->
                    reads
                        .read(key.split("/", 2)[0], key.split("/", 2)[1], null)
                        .orElseThrow(() -> new BadInputException(key + " is not known")));
    for (String id : events.stream().map(Outbox.Event::resourceId).distinct().toList()) {
      Stored stored = reads.find(Served.OBSERVATION.type(), id, null).orElseThrow();
      Observation result = (Observation) Reads.render(Served.OBSERVATION.type(), stored);
      Forwarded.Versions before = forwarded.find(route.outlet(), id).orElse(null);
      // The settings may have changed since the event was queued.
      if (!route.mayCarry(result)) {
        continue;
      }
      if (before == null
          ? !isWanted(route, result)
              || !forwarded.intend(route.outlet(), id, stored.version(), slot(route, result))
          : before.sent() >= stored.version()) {
        continue;
      }
      boolean correction = before != null && before.first() < stored.version();
      Parcel parcel =
          new Parcel(
              result,
              (Provenance) Reads.render(Served.PROVENANCE.type(), stored),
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
              correction,
              before == null,
              before != null && before.sent() > 0);
      if (correction && !route.carriesCorrections() && !parcel.isAlert()) {
        throw new BadInputException(
            "this route cannot carry a correction: Observation/"
                + id
                + " is now "
                + stored.status()
                + ", and must be corrected in the EHR by hand");
      }
      parcels.add(parcel);
    }
    return parcels;
  }

  private static boolean isWanted(Route route, Observation result) {
    return result.getStatus() != Observation.ObservationStatus.ENTEREDINERROR
        && (!result.hasDataAbsentReason() || (!route.isSingle() && route.intervalUs() == 0));
  }

  /** Null for one that is never thinned out. */
  private static @Nullable String slot(Route route, Observation result) {
    String metric = result.getDevice().getReference();
    return route.intervalUs() == 0
            || metric.endsWith(".cuff")
            || result.getIdPart().startsWith(AlertResources.ID_PREFIX)
        ? null
        : result.getSubject().getReference()
            + " "
            + metric
            + " "
            + result.getStatus().toCode().equals("preliminary")
            + " "
            + Math.floorDiv(Span.micros(Parcel.time(result)), route.intervalUs());
  }

  private static String patient(Route route, Patient patient) {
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

  private String encounter(Route route, Observation result) {
    if (route.encounterSystem().isEmpty()) {
      return "";
    }
    String time = Parcel.time(result).toString();
    Search search =
        gate.request(
                Caller.SITE,
                Served.ENCOUNTER,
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
            reads.search(Served.ENCOUNTER, search).results().stream()
                .flatMap(
                    stored ->
                        ((Encounter) Reads.render(Served.ENCOUNTER.type(), stored))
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
