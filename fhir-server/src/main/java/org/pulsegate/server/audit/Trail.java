package org.pulsegate.server.audit;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.hl7.fhir.r4.model.IdType;
import org.hl7.fhir.r4.model.Provenance;
import org.pulsegate.adapters.ingest.Ids;
import org.pulsegate.computation.signal.Named;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.Alerts;
import org.pulsegate.persistence.Assignment;
import org.pulsegate.persistence.Assignments;
import org.pulsegate.persistence.Association;
import org.pulsegate.persistence.Associations;
import org.pulsegate.persistence.ChunkStore;
import org.pulsegate.persistence.Derivations;
import org.pulsegate.persistence.Expiries;
import org.pulsegate.persistence.Sighting;
import org.pulsegate.persistence.Sightings;
import org.pulsegate.persistence.Stored;
import org.pulsegate.server.access.Caller;
import org.pulsegate.server.access.Gate;
import org.pulsegate.server.association.Attributions;
import org.pulsegate.server.association.Tenure;
import org.pulsegate.server.resources.Fhir;
import org.pulsegate.server.resources.Json;
import org.pulsegate.server.search.Served;
import org.pulsegate.server.store.Reads;
import tools.jackson.databind.node.ObjectNode;

/** All that one of our Observations was made from, as one Parameters resource. */
@ApplicationScoped
public class Trail {
  /** More than a night's, at a chunk a second. */
  private static final int MOST_CHUNKS = 100_000;

  @Inject private Gate gate;
  @Inject private Derivations derivations;
  @Inject private Associations associations;
  @Inject private Alerts alerts;
  @Inject private Sightings sightings;
  @Inject private Assignments assignments;
  @Inject private Attributions attributions;
  @Inject private ChunkStore chunks;
  @Inject private Expiries expiries;

  /**
   * The caller may read the Observation. Of what it points to, they are given what they may read.
   */
  @Transactional
  public ObjectNode of(Caller caller, Stored stored) {
    ObjectNode trail = Json.resource("Parameters");
    add(trail, "observation")
        .set("resource", Json.raw(Reads.json(Served.OBSERVATION.type(), stored)));
    Optional<Stored> own =
        stored.id().startsWith(Ids.RESERVED_PREFIX)
            ? gate.find(caller, Served.PROVENANCE, 'r', stored.id(), stored.version())
            : Optional.empty();
    if (own.isEmpty()) {
      return trail;
    }
    Provenance provenance = (Provenance) Reads.render(Served.PROVENANCE.type(), own.get());
    add(trail, "provenance").set("resource", Json.raw(Fhir.json(provenance)));
    Optional<Derivations.Place> place = derivations.place(stored.id());
    place.ifPresent(
        at -> {
          Result result = Reads.result(stored);
          parts(
              add(trail, "method"),
              "id",
              result.method(),
              "version",
              Integer.toString(result.methodVersion()),
              "settings",
              result.settings(),
              "all-settings",
              Optional.ofNullable(derivations.tunings(at.associationId()).floorEntry(at.tick()))
                  .map(Map.Entry::getValue)
                  .orElse(""));
        });
    List<String[]> stretches =
        provenance.getEntity().stream()
            .map(entity -> entity.getWhat().getIdentifier())
            .filter(name -> "urn:pulsegate:samples".equals(name.getSystem()))
            .map(name -> name.getValue().split("/", -1))
            .toList();
    Span read = stretches.stream().map(Trail::span).reduce(Span::hull).orElse(null);
    Optional<Long> associationId =
        place
            .map(Derivations.Place::associationId)
            .or(() -> alerts.find(stored.id()).map(Alerts.Row::associationId));
    associationId
        .filter(id -> caller.limits(Served.DEVICE, 'r').isPresent())
        .map(associations::get)
        .ifPresent(
            association -> origin(trail, association, read == null ? association.span() : read));
    provenance.getEntity().stream()
        .map(entity -> entity.getWhat().getReferenceElement())
        .filter(IdType.class::isInstance)
        .filter(cited -> cited.hasVersionIdPart())
        .forEach(
            cited -> {
              Served served = Served.of(cited.getResourceType());
              Optional.of(served)
                  .filter(type -> caller.limits(type, 'r').isPresent())
                  .flatMap(
                      type ->
                          gate.find(
                              caller,
                              type,
                              'r',
                              cited.getIdPart(),
                              Integer.valueOf(cited.getVersionIdPart())))
                  .ifPresent(
                      used ->
                          add(trail, "used")
                              .set("resource", Json.raw(Reads.json(served.type(), used))));
            });
    Optional<Expiries.Loss> loss = associationId.flatMap(expiries::of);
    stretches.forEach(stretch -> samples(add(trail, "samples"), stretch, loss));
    return trail;
  }

  private void origin(ObjectNode trail, Association association, Span read) {
    Sighting sighting = sightings.of(association);
    parts(
        add(trail, "device"),
        "reference",
        "Device/" + association.deviceId(),
        "model",
        sighting.model(),
        "serial-number",
        sighting.serial(),
        "firmware",
        sighting.firmware());
    sighting
        .carriers(read)
        .forEach(
            carrier ->
                parts(
                    add(trail, "agent"),
                    "from",
                    Fhir.text(carrier.fromUs()),
                    "credential",
                    carrier.credential(),
                    "software",
                    carrier.software()));
    parts(
        add(trail, "association"),
        "patient",
        "Patient/" + association.patientId(),
        "start",
        Fhir.text(association.span().startUs()),
        "end",
        Fhir.text(association.span().endUs()),
        "withdrawn",
        association.isRetired() ? "true" : "");
    for (Tenure period :
        association.isRetired() ? List.<Tenure>of() : attributions.periods(sighting)) {
      if (period.span().overlaps(read) && association.patientId().equals(period.patientId())) {
        Optional<Assignment> said =
            assignments.of(association.deviceId(), period.span()).stream().findFirst();
        parts(
            add(trail, "basis"),
            "start",
            Fhir.text(period.span().startUs()),
            "end",
            Fhir.text(period.span().endUs()),
            "kind",
            period.basis().id(),
            "bed",
            Objects.toString(period.bed(), ""),
            "made-by",
            said.map(Assignment::madeBy)
                .orElse(
                    period.basis() == Tenure.Basis.BED
                        ? "the admissions"
                        : sighting.carriers(period.span()).stream()
                            .map(Sighting.Carrier::credential)
                            .findFirst()
                            .orElse("")),
            "made",
            said.map(one -> Fhir.text(one.madeUs())).orElse(""),
            "reason",
            said.map(Assignment::reason).orElse(""));
      }
    }
  }

  /** The stretch is the device, the signal, the start and the end. */
  private void samples(ObjectNode samples, String[] stretch, Optional<Expiries.Loss> loss) {
    List<ChunkStore.Digest> digests =
        chunks.digests(
            stretch[0], Named.parse(Signal.class, stretch[1]), span(stretch), MOST_CHUNKS + 1);
    parts(
        samples,
        "device",
        "Device/" + stretch[0],
        "signal",
        stretch[1],
        "start",
        stretch[2],
        "end",
        stretch[3],
        "expired",
        loss.filter(lost -> isTouched(span(stretch), digests, lost))
            .map(
                lost ->
                    "The samples that began before "
                        + Span.instant(lost.beforeUs())
                        + " have expired by retention, and were dropped.")
            .orElse(""),
        "cut-off",
        digests.size() > MOST_CHUNKS ? "after " + MOST_CHUNKS + " chunks" : "");
    digests.stream()
        .limit(MOST_CHUNKS)
        .forEach(
            digest ->
                parts(
                    samples,
                    "chunk",
                    Span.instant(digest.span().startUs())
                        + " "
                        + Span.instant(digest.span().endUs())
                        + " "
                        + digest.sha256()));
  }

  /** Just after a dropped month, it depends on where the chunk with the first sample began. */
  private static boolean isTouched(Span stretch, List<ChunkStore.Digest> left, Expiries.Loss loss) {
    return stretch.startUs() < loss.wholeFromUs()
        && (left.isEmpty() || left.get(0).span().startUs() > stretch.startUs());
  }

  private static Span span(String[] stretch) {
    return new Span(Span.micros(Instant.parse(stretch[2])), Span.micros(Instant.parse(stretch[3])));
  }

  private static ObjectNode add(ObjectNode trail, String name) {
    return trail.withArrayProperty("parameter").addObject().put("name", name);
  }

  /** Pairs of name and text. An empty one is left out. */
  private static void parts(ObjectNode parameter, String... pairs) {
    for (int i = 0; i < pairs.length; i += 2) {
      if (!pairs[i + 1].isEmpty()) {
        parameter
            .withArrayProperty("part")
            .addObject()
            .put("name", pairs[i])
            .put("valueString", pairs[i + 1]);
      }
    }
  }
}
