package org.pulsegate.server.hl7;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.time.Instant;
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
import org.pulsegate.persistence.association.AdmissionRepository.BedStay;
import org.pulsegate.persistence.association.AdmissionRepository.Movement;
import org.pulsegate.persistence.association.DeviceSessionRepository;
import org.pulsegate.persistence.association.PatientSettingRepository;
import org.pulsegate.persistence.db.ServerIds;
import org.pulsegate.persistence.derivation.EntryRepository;
import org.pulsegate.persistence.derivation.StayChangeQueue;
import org.pulsegate.server.association.AttributionService;
import org.pulsegate.server.association.StayRuleUpdater;
import org.pulsegate.server.config.Hl7Settings;
import org.pulsegate.server.config.StaySettings;
import org.pulsegate.server.fhir.format.Fhir;
import org.pulsegate.server.fhir.mapping.EncounterMapper;
import org.pulsegate.server.store.ResourceReader;
import org.pulsegate.server.store.ResourceRegistrar;
import org.pulsegate.server.store.ResourceWriter;
import org.pulsegate.server.support.ConflictException;

/**
 * Stores what {@link AdtRules} says an ADT event does. Events may repeat and come in any order, so
 * each one has the stays of its patient worked out anew from all movements.
 */
@ApplicationScoped
class AdtProcessor {
  private static final String ENCOUNTER = "Encounter";

  @Inject private PatientResolver patients;
  @Inject private AdmissionRepository admissions;
  @Inject private DeviceSessionRepository deviceSessions;
  @Inject private AttributionService attributions;
  @Inject private EntryRepository entries;
  @Inject private StayChangeQueue stayChanges;
  @Inject private StaySettings staySettings;
  @Inject private EncounterChangeTracker encounterChanges;
  @Inject private ResourceRegistrar registrar;
  @Inject private StayRuleUpdater stayRules;
  @Inject private ResourceReader reader;
  @Inject private ResourceWriter writer;

  @Inject private Hl7Settings settings;

  /**
   * Applies an event, and returns its patient's id. The caller holds {@link
   * DeviceSessionRepository#lockAll}.
   */
  String apply(Adt event, boolean simulated) {
    String foundId = patients.find(event.patient(), simulated);
    String patientId = admissions.survivor(foundId);
    patients.update(foundId, event.patient());
    AdtRules.Effect effect = AdtRules.effectOf(event.kind());
    if (effect instanceof AdtRules.Move move) {
      encounterChanges.track(
          List.of(patientId), () -> move(event, patientId, move.kind(), simulated));
    } else if (effect instanceof AdtRules.Cancel cancel) {
      encounterChanges.track(List.of(patientId), () -> cancel(event, patientId, cancel));
    } else if (effect instanceof AdtRules.Merge) {
      event.merges().forEach(merge -> merge(merge, simulated));
    } else if (effect instanceof AdtRules.Reassign) {
      reassign(event, Objects.requireNonNull(event.prior()), patientId, simulated);
    }
    return patientId;
  }

  private void move(Adt event, String patientId, AdmissionRepository.Kind kind, boolean simulated) {
    String id = encounterId(event, patientId);
    String bed = Objects.toString(settings.name(event.bed()), "");
    stayRules.moved(patientId, id);
    Movement movement = new Movement(id, kind, event.timeUs(), bed, false);
    admissions.add(patientId, movement, event.recordedUs());
    admissions.describe(movement, event.account(), event.roomOnly());
    rebuild(patientId, Map.of(id, encounter(id, event, simulated)), List.of(), event.timeUs());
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

  private void cancel(Adt event, String patientId, AdtRules.Cancel cancel) {
    if (admissions.cancel(encounterId(event, patientId), cancel.kind(), event.recordedUs())) {
      rebuild(patientId, Map.of(), List.of(), Long.MIN_VALUE);
    } else if (cancel.mustExist()) {
      throw new ConflictException(
          "there is no " + cancel.kind().id() + " event of this visit to cancel");
    }
  }

  /** Moves the visits that an MRG segment names. If none of them is known, nothing changes. */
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
                .map(Movement::encounterId)
                .filter(visitId(visit)::equals)
                .distinct()
                .toList();
    encounterChanges.track(
        List.of(priorId, patientId),
        () -> moveVisits(event, visits, priorId, patientId, simulated));
  }

  private void moveVisits(
      Adt event, List<String> visits, String priorId, String patientId, boolean simulated) {
    Person.Id visit = Objects.requireNonNull(event.prior()).visit();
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
      stayRules.reassigned(priorId, id, patientId, toId);
      // The other patient's stays go first, so that no bed is seen with both in it.
      List<BedStay> vacated =
          admissions.replaceStays(priorId, AdtRules.stays(priorId, admissions.movements(priorId)));
      rebuild(patientId, Map.of(toId, encounter(toId, event, simulated)), vacated, Long.MIN_VALUE);
      rebuild(priorId, Map.of(), List.of(), Long.MIN_VALUE);
    }
  }

  private void merge(Adt.Merge merge, boolean simulated) {
    String survivorId = admissions.survivor(patients.find(merge.survivor(), simulated));
    String retiredId =
        patients.find(new Person(List.of(merge.retired()), null, null, null), simulated);
    if (AdtRules.isNewMerge(retiredId, admissions.survivor(retiredId), survivorId)) {
      List<PatientSettingRepository.Row> survivors = stayRules.of(survivorId);
      List<PatientSettingRepository.Row> retired = stayRules.of(retiredId);
      encounterChanges.track(
          List.of(retiredId, survivorId),
          () -> {
            List<String> retiredIds = admissions.idsOf(retiredId);
            admissions.merge(retiredId, survivorId);
            patients.link(retiredId, survivorId);
            entries.touchAll(retiredIds);
            rebuild(
                survivorId,
                Map.of(),
                admissions.replaceStays(retiredId, List.of()),
                Long.MIN_VALUE);
          });
      stayRules.merged(survivorId, survivors, retired);
    }
  }

  /** The Encounter that an event is about. An admission without a visit number begins a new one. */
  private String encounterId(Adt event, String patientId) {
    Person.Id visit = event.visit();
    String id = visit != null ? visitId(visit) : visitId(patientId + " " + event.timeUs());
    List<Movement> movements = admissions.movements(patientId);
    if (visit == null && event.kind() != Adt.Kind.ADMIT) {
      return AdtRules.impliedVisit(event.kind(), settings.name(event.bed()), movements).orElse(id);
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
   * Rewrites a patient's stays and Encounters, and attributes the samples of their beds again.
   *
   * @param changed Encounters to use in place of the stored ones
   * @param vacated stays that another patient has just lost, whose beds are concerned too
   * @param fromUs no earlier samples are concerned
   */
  private void rebuild(
      String patientId, Map<String, Encounter> changed, List<BedStay> vacated, long fromUs) {
    List<Movement> movements = admissions.movements(patientId);
    List<BedStay> stays = AdtRules.stays(patientId, movements);
    Set<String> beds =
        Stream.of(admissions.replaceStays(patientId, stays), stays, vacated)
            .flatMap(List::stream)
            .map(BedStay::bed)
            .collect(Collectors.toCollection(TreeSet::new));
    long nowUs = Span.micros(Instant.now());
    for (String bed : beds) {
      List<BedStay> last = admissions.inBed(bed, new Span(nowUs, nowUs + 1));
      registrar.registerBed(bed, last.stream().anyMatch(stay -> stay.span().endUs() > nowUs));
    }
    movements.stream()
        .map(Movement::encounterId)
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
    attributions.reconcile(deviceSessions.concerning(beds, admissions.idsOf(patientId), fromUs));
    // Monitoring that shortly precedes an admission belongs to it too.
    stayChanges.regroup(
        patientId, fromUs == Long.MIN_VALUE ? fromUs : fromUs - staySettings.gapUs());
  }
}
