package org.pulsegate.server.hl7;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Encounter;
import org.pulsegate.adapters.hl7.Adt;
import org.pulsegate.adapters.hl7.Person;
import org.pulsegate.computation.signal.Sha256;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.AdmissionRepository;
import org.pulsegate.persistence.association.DeviceSessionRepository;
import org.pulsegate.persistence.association.PatientSettingRepository;
import org.pulsegate.persistence.db.ServerIds;
import org.pulsegate.persistence.derivation.EntryRepository;
import org.pulsegate.server.association.AttributionService;
import org.pulsegate.server.association.StayRuleUpdater;
import org.pulsegate.server.config.Hl7Settings;
import org.pulsegate.server.fhir.format.Fhir;
import org.pulsegate.server.fhir.mapping.EncounterMapper;
import org.pulsegate.server.store.ResourceReader;
import org.pulsegate.server.store.ResourceRegistrar;
import org.pulsegate.server.store.ResourceWriter;
import org.pulsegate.server.support.ConflictException;

/**
 * Applies ADT events. They may repeat and come in any order, so all is worked out anew from their
 * times.
 */
@ApplicationScoped
class AdtProcessor {
  private static final String ENCOUNTER = "Encounter";

  @Inject private PatientResolver patients;
  @Inject private AdmissionRepository admissions;
  @Inject private DeviceSessionRepository deviceSessions;
  @Inject private AttributionService attributions;
  @Inject private EntryRepository entries;
  @Inject private ResourceRegistrar registrar;
  @Inject private StayRuleUpdater patientSettings;
  @Inject private ResourceReader reader;
  @Inject private ResourceWriter writer;

  @Inject private Hl7Settings settings;

  /** Gives the patient's id. The caller holds {@link DeviceSessionRepository#lockAll}. */
  String apply(Adt event, boolean simulated) {
    String foundId = patients.find(event.patient(), simulated);
    String patientId = admissions.survivor(foundId);
    patients.update(foundId, event.patient());
    switch (event.kind()) {
      case UPDATE -> {}
      case MERGE -> event.merges().forEach(merge -> merge(merge, simulated));
      case ADMIT -> move(event, patientId, AdmissionRepository.Kind.ADMIT, simulated);
      case TRANSFER -> move(event, patientId, AdmissionRepository.Kind.TRANSFER, simulated);
      case DISCHARGE -> move(event, patientId, AdmissionRepository.Kind.DISCHARGE, simulated);
      case CANCEL_ADMIT -> cancel(event, patientId, AdmissionRepository.Kind.ADMIT);
      case CANCEL_TRANSFER -> cancel(event, patientId, AdmissionRepository.Kind.TRANSFER);
      case CANCEL_DISCHARGE -> cancel(event, patientId, AdmissionRepository.Kind.DISCHARGE);
      case DEPART -> move(event, patientId, AdmissionRepository.Kind.DEPART, simulated);
      case ARRIVE -> move(event, patientId, AdmissionRepository.Kind.ARRIVE, simulated);
      case LEAVE -> move(event, patientId, AdmissionRepository.Kind.LEAVE, simulated);
      case RETURN -> move(event, patientId, AdmissionRepository.Kind.RETURN, simulated);
      case CANCEL_DEPART -> cancelIfAny(event, patientId, AdmissionRepository.Kind.DEPART);
      case CANCEL_ARRIVE -> cancelIfAny(event, patientId, AdmissionRepository.Kind.ARRIVE);
      case CANCEL_LEAVE -> cancelIfAny(event, patientId, AdmissionRepository.Kind.LEAVE);
      case CANCEL_RETURN -> cancelIfAny(event, patientId, AdmissionRepository.Kind.RETURN);
      case REASSIGN -> reassign(event, Objects.requireNonNull(event.prior()), patientId, simulated);
    }
    return patientId;
  }

  private void move(Adt event, String patientId, AdmissionRepository.Kind kind, boolean simulated) {
    String id = encounterId(event, patientId);
    String bed = Objects.toString(settings.name(event.bed()), "");
    patientSettings.moved(patientId, id);
    AdmissionRepository.Movement movement =
        new AdmissionRepository.Movement(id, kind, event.timeUs(), bed, false);
    admissions.add(patientId, movement, event.recordedUs());
    admissions.describe(movement, event.account(), event.roomOnly());
    settle(patientId, Map.of(id, encounter(id, event, simulated)), List.of(), event.timeUs());
  }

  /** The stored Encounter or a new one, with the event's class and visit number. */
  private Encounter encounter(String id, Adt event, boolean simulated) {
    Encounter encounter =
        (Encounter)
            reader
                .read(ENCOUNTER, id, null)
                .orElseGet(() -> Fhir.labelled(new Encounter(), simulated).setId(id));
    EncounterMapper.classify(encounter, event.patientClass());
    Optional.ofNullable(event.visit())
        .filter(visit -> !encounter.hasIdentifier())
        .ifPresent(
            visit ->
                encounter
                    .addIdentifier()
                    .setSystem(EncounterMapper.VISIT_SYSTEM)
                    .setValue(visit.value()));
    return encounter;
  }

  private void cancel(Adt event, String patientId, AdmissionRepository.Kind kind) {
    if (!cancelIfAny(event, patientId, kind)) {
      throw new ConflictException("there is no " + kind.id() + " event of this visit to cancel");
    }
  }

  private boolean cancelIfAny(Adt event, String patientId, AdmissionRepository.Kind kind) {
    boolean found = admissions.cancel(encounterId(event, patientId), kind, event.recordedUs());
    if (found) {
      settle(patientId, Map.of(), List.of(), Long.MIN_VALUE);
    }
    return found;
  }

  /** A visit that we never heard of has nothing to move. */
  private void reassign(Adt event, Adt.Prior prior, String patientId, boolean simulated) {
    Person.Id formerly = prior.patient();
    String priorId =
        formerly == null
            ? patientId
            : admissions.survivor(
                patients.find(new Person(List.of(formerly), null, null, null), simulated));
    Person.Id visit = prior.visit();
    List<String> visits =
        visit == null
            ? admissions.encountersOf(priorId, prior.account())
            : admissions.movements(priorId).stream()
                .map(AdmissionRepository.Movement::encounterId)
                .filter(visitId(visit)::equals)
                .distinct()
                .toList();
    for (String id : visits) {
      Person.Id renamed = event.visit();
      String toId =
          visit == null || renamed == null || visitId(renamed).equals(id)
              ? id
              : encounterId(event, patientId);
      admissions.reassign(id, toId, patientId);
      if (!toId.equals(id)) {
        Encounter emptied = (Encounter) reader.read(ENCOUNTER, id, null).orElseThrow();
        EncounterMapper.fill(emptied, priorId, List.of(), List.of());
        writer.put(emptied, null);
      }
      patientSettings.reassigned(priorId, id, patientId, toId);
      // The other patient's stays go first, so that no bed is seen with both in it.
      List<AdmissionRepository.Stay> vacated =
          admissions.replaceStays(priorId, stays(priorId, admissions.movements(priorId)));
      settle(patientId, Map.of(toId, encounter(toId, event, simulated)), vacated, Long.MIN_VALUE);
      settle(priorId, Map.of(), List.of(), Long.MIN_VALUE);
    }
  }

  private void merge(Adt.Merge merge, boolean simulated) {
    String survivorId = admissions.survivor(patients.find(merge.survivor(), simulated));
    String retiredId =
        patients.find(new Person(List.of(merge.retired()), null, null, null), simulated);
    String mergedInto = admissions.survivor(retiredId);
    if (retiredId.equals(survivorId) || !Set.of(retiredId, survivorId).contains(mergedInto)) {
      throw new ConflictException(
          "the id in MRG-1 is the survivor's own, or has been merged into another patient");
    }
    if (!mergedInto.equals(survivorId)) {
      List<PatientSettingRepository.Row> survivors = patientSettings.of(survivorId);
      List<PatientSettingRepository.Row> retired = patientSettings.of(retiredId);
      admissions.merge(retiredId, survivorId);
      patients.link(retiredId, survivorId);
      entries.touchAll(retiredId);
      settle(survivorId, Map.of(), admissions.replaceStays(retiredId, List.of()), Long.MIN_VALUE);
      patientSettings.merged(survivorId, survivors, retired);
    }
  }

  /**
   * Without a visit number, an admission begins a visit, a discharge is of the one that was in its
   * bed, and anything else is of the one that moved last.
   */
  private String encounterId(Adt event, String patientId) {
    Person.Id visit = event.visit();
    String id = visit != null ? visitId(visit) : visitId(patientId + " " + event.timeUs());
    List<AdmissionRepository.Movement> movements = admissions.movements(patientId);
    if (visit == null && event.kind() != Adt.Kind.ADMIT) {
      boolean leaving =
          event.kind() == Adt.Kind.DISCHARGE || event.kind() == Adt.Kind.CANCEL_DISCHARGE;
      String bed = leaving ? settings.name(event.bed()) : null;
      return movements.stream()
          .filter(move -> !move.cancelled() || event.kind() == Adt.Kind.CANCEL_ADMIT)
          .reduce(
              (earlier, later) ->
                  earlier.bed().equals(bed) && !later.bed().equals(bed) ? earlier : later)
          .map(AdmissionRepository.Movement::encounterId)
          .orElse(id);
    }
    if (movements.stream().noneMatch(move -> move.encounterId().equals(id))
        && reader.read(ENCOUNTER, id, null).isPresent()) {
      throw new ConflictException("the visit number in PV1-19 is that of another patient");
    }
    return id;
  }

  private String visitId(Person.Id visit) {
    return visitId(visit.value() + "^" + settings.system(visit));
  }

  private static String visitId(String key) {
    return ServerIds.of("visit-" + Sha256.hex(key).substring(0, 24));
  }

  /**
   * Rewrites a patient's stays and Encounters, and gives the samples of their beds to whom they now
   * belong.
   */
  private void settle(
      String patientId,
      Map<String, Encounter> changed,
      List<AdmissionRepository.Stay> inherited,
      long fromUs) {
    List<AdmissionRepository.Movement> movements = admissions.movements(patientId);
    List<AdmissionRepository.Stay> stays = stays(patientId, movements);
    Set<String> beds =
        Stream.of(admissions.replaceStays(patientId, stays), stays, inherited)
            .flatMap(List::stream)
            .map(AdmissionRepository.Stay::bed)
            .collect(Collectors.toCollection(TreeSet::new));
    long nowUs = Span.micros(Instant.now());
    for (String bed : beds) {
      List<AdmissionRepository.Stay> last = admissions.inBed(bed, new Span(nowUs, nowUs + 1));
      registrar.registerBed(bed, last.stream().anyMatch(stay -> stay.span().endUs() > nowUs));
    }
    movements.stream()
        .map(AdmissionRepository.Movement::encounterId)
        .distinct()
        .forEach(
            id -> {
              Encounter encounter =
                  changed.containsKey(id)
                      ? changed.get(id)
                      : (Encounter) reader.read(ENCOUNTER, id, null).orElseThrow();
              EncounterMapper.fill(
                  encounter,
                  patientId,
                  movements.stream()
                      .filter(move -> move.encounterId().equals(id) && !move.cancelled())
                      .toList(),
                  stays.stream().filter(stay -> stay.encounterId().equals(id)).toList());
              writer.put(encounter, null);
            });
    attributions.settle(deviceSessions.concerning(beds, admissions.idsOf(patientId), fromUs));
  }

  /**
   * A patient is in one bed at a time. A second visit with no bed, such as to a clinic, frees none,
   * unless its discharge names the very bed: an admission may have come without its visit number.
   */
  private static List<AdmissionRepository.Stay> stays(
      String patientId, List<AdmissionRepository.Movement> movements) {
    List<AdmissionRepository.Stay> stays = new ArrayList<>();
    Set<String> bedded = new HashSet<>();
    AdmissionRepository.Movement current = null;
    for (AdmissionRepository.Movement move :
        movements.stream().filter(one -> !one.cancelled()).toList()) {
      boolean arrives = move.kind() != AdmissionRepository.Kind.DISCHARGE && !move.bed().isEmpty();
      if (current != null
          && (arrives
              || move.encounterId().equals(current.encounterId())
              || (move.bed().equals(current.bed()) && !bedded.contains(move.encounterId())))) {
        stays.add(
            new AdmissionRepository.Stay(
                current.bed(),
                patientId,
                current.encounterId(),
                new Span(current.timeUs(), move.timeUs())));
        current = null;
      }
      if (arrives) {
        current = move;
        bedded.add(move.encounterId());
      }
    }
    if (current != null) {
      stays.add(
          new AdmissionRepository.Stay(
              current.bed(),
              patientId,
              current.encounterId(),
              new Span(current.timeUs(), Long.MAX_VALUE)));
    }
    return stays.stream().filter(stay -> stay.span().endUs() > stay.span().startUs()).toList();
  }
}
