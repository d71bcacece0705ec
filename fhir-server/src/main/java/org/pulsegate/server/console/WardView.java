package org.pulsegate.server.console;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.time.Instant;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import org.pulsegate.adapters.ingest.Bed;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.Entry;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.alerts.AlertRepository;
import org.pulsegate.persistence.association.Association;
import org.pulsegate.persistence.association.AssociationRepository;
import org.pulsegate.persistence.derivation.EntryRepository;
import org.pulsegate.persistence.operations.WardQueries;
import org.pulsegate.persistence.samples.DeviceClockRepository;
import org.pulsegate.server.association.AttributionService;
import org.pulsegate.server.audit.AuditRecorder;
import org.pulsegate.server.fhir.format.Json;
import org.pulsegate.server.fhir.search.ResourceType;
import org.pulsegate.server.identity.Caller;
import org.pulsegate.server.security.AuthorizedStore;
import org.pulsegate.server.store.ResourceReader;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** A tile for each patient who is on a device now, and every alert that is active. */
@ApplicationScoped
public class WardView {
  static final int MOST_TILES = 100;
  private static final long DAY_US = 86_400 * Span.SECOND_US;
  private static final long LAG_JITTER_US = 60 * Span.SECOND_US;

  @Inject private WardQueries ward;
  @Inject private DeviceClockRepository clocks;
  @Inject private AssociationRepository associations;
  @Inject private AttributionService attributions;
  @Inject private EntryRepository entries;
  @Inject private AlertRepository alerts;
  @Inject private AuthorizedStore store;
  @Inject private ConsoleAccess access;

  /** The tiles and alerts of one unit, or of all if the unit is empty. */
  @Transactional
  public ObjectNode of(Caller caller, String unit) {
    ConsoleAccess.check(caller);
    long nowUs = Span.micros(Instant.now());
    Map<String, Long> lagsUs = lagsUs();
    List<WardQueries.Watched> all =
        recent(nowUs, lagsUs).stream().map(this::withAssignedBed).toList();
    ObjectNode view = Json.object().put("now", Span.seconds(nowUs));
    all.stream()
        .map(WardView::unit)
        .filter(name -> !name.isEmpty())
        .distinct()
        .sorted()
        .forEach(view.putArray("units")::add);
    // A device that names no bed is still on its patient's tile.
    Set<String> inUnit = patientsIn(unit, all);
    Map<String, List<WardQueries.Watched>> byPatient =
        all.stream()
            .filter(one -> inUnit.contains(one.patientId()))
            .sorted(
                Comparator.comparing((WardQueries.Watched one) -> one.bed().isEmpty())
                    .thenComparing(WardQueries.Watched::bed))
            .collect(
                Collectors.groupingBy(
                    WardQueries.Watched::patientId, LinkedHashMap::new, Collectors.toList()));
    view.put("notShown", Math.max(0, byPatient.size() - MOST_TILES));
    ArrayNode tiles = view.putArray("tiles");
    Set<String> patients = new HashSet<>();
    byPatient.values().stream()
        .limit(MOST_TILES)
        .flatMap(own -> tile(caller, own, nowUs, lagsUs).stream())
        .forEach(
            tile -> {
              tiles.add(tile);
              patients.add(tile.path("patient").asString());
            });
    Set<Long> elsewhere =
        all.stream()
            .filter(one -> !unit.isEmpty() && !byPatient.containsKey(one.patientId()))
            .map(WardQueries.Watched::associationId)
            .collect(Collectors.toCollection(HashSet::new));
    ArrayNode active = view.putArray("alerts");
    active().stream()
        .filter(row -> !elsewhere.contains(row.associationId()))
        .flatMap(row -> store.find(caller, ResourceType.OBSERVATION, 'r', row.id(), null).stream())
        .forEach(
            alert -> {
              active.add(Json.raw(ResourceReader.json(ResourceType.OBSERVATION.type(), alert)));
              patients.addAll(AuditRecorder.patients(ResourceType.OBSERVATION.type(), alert));
            });
    access.shown(caller, patients);
    return view;
  }

  /** One patient's tile, which is left out if no device is on them. */
  @Transactional
  public ObjectNode bedside(Caller caller, String patientId) {
    ConsoleAccess.check(caller);
    if (patientId.isEmpty()) {
      throw new BadInputException("patient must be given");
    }
    long nowUs = Span.micros(Instant.now());
    ObjectNode view = Json.object().put("now", Span.seconds(nowUs));
    List<WardQueries.Watched> own =
        ward.watched(0).stream()
            .filter(one -> one.patientId().equals(patientId))
            .map(this::withAssignedBed)
            .toList();
    tile(caller, own, nowUs, lagsUs())
        .ifPresent(
            tile -> {
              view.set("tile", tile);
              access.shown(caller, Set.of(patientId));
            });
    return view;
  }

  /**
   * The active alerts, each with its patient and bed. If a unit is given, those of other units are
   * only counted. The times of the samples play no part, since a sender's clock can be wrong.
   */
  @Transactional
  public ObjectNode alerts(Caller caller, String unit) {
    ConsoleAccess.check(caller);
    ObjectNode view = Json.object().put("now", Span.seconds(Span.micros(Instant.now())));
    List<WardQueries.Watched> all = ward.watched(0).stream().map(this::withAssignedBed).toList();
    Map<Long, WardQueries.Watched> byAssociation = new HashMap<>();
    Map<String, String> bedOfPatient = new HashMap<>();
    all.forEach(one -> byAssociation.put(one.associationId(), one));
    all.stream()
        .filter(one -> !one.bed().isEmpty())
        .forEach(one -> bedOfPatient.put(one.patientId(), one.bed()));
    Set<String> inUnit = patientsIn(unit, all);
    ArrayNode list = view.putArray("alerts");
    Map<String, ObjectNode> identities = new HashMap<>();
    int elsewhere = 0;
    for (AlertRepository.Row row : active()) {
      WardQueries.Watched place = byAssociation.get(row.associationId());
      if (place != null && !inUnit.contains(place.patientId())) {
        elsewhere++;
        continue;
      }
      store
          .find(caller, ResourceType.OBSERVATION, 'r', row.id(), null)
          .ifPresent(
              alert -> {
                ObjectNode item = list.addObject().put("bed", place == null ? "" : place.bed());
                item.set(
                    "alert", Json.raw(ResourceReader.json(ResourceType.OBSERVATION.type(), alert)));
                for (String id : AuditRecorder.patients(ResourceType.OBSERVATION.type(), alert)) {
                  item.setAll(
                      identities.computeIfAbsent(id, unused -> identity(store, caller, id)));
                  if (place == null || place.bed().isEmpty()) {
                    item.put("bed", bedOfPatient.getOrDefault(id, ""));
                  }
                }
              });
    }
    access.shown(caller, identities.keySet());
    return view.put("elsewhere", elsewhere);
  }

  /** The lag of each device whose clock is wrong, by its id. */
  private Map<String, Long> lagsUs() {
    return clocks.all().stream()
        .collect(
            Collectors.toMap(
                DeviceClockRepository.Lag::deviceId, DeviceClockRepository.Lag::lagUs));
  }

  /**
   * The open associations with samples in the last day, even if a slow clock has dated them
   * earlier.
   */
  private List<WardQueries.Watched> recent(long nowUs, Map<String, Long> lagsUs) {
    List<WardQueries.Watched> byDate = ward.watched(nowUs - DAY_US);
    if (lagsUs.values().stream().allMatch(lagUs -> lagUs < DAY_US / 2)) {
      return byDate;
    }
    Set<WardQueries.Watched> dated = new HashSet<>(byDate);
    return ward.watched(0).stream()
        .filter(
            one ->
                dated.contains(one) || hasSlowClock(associations.get(one.associationId()), lagsUs))
        .toList();
  }

  /**
   * Whether the device's lag explains the association's newest samples, which may date from before
   * the clock was set back.
   */
  private static boolean hasSlowClock(Association one, Map<String, Long> lagsUs) {
    long lagUs = lagsUs.getOrDefault(one.deviceId(), 0L);
    return lagUs > 0 && Math.abs(one.arrivedUs() - one.span().endUs() - lagUs) <= LAG_JITTER_US;
  }

  private List<AlertRepository.Row> active() {
    return alerts.active().stream()
        .filter(row -> row.audience() != AlertRepository.Audience.NOBODY)
        .toList();
  }

  /** The fields that identify a patient. If there is no such patient, only the id. */
  static ObjectNode identity(AuthorizedStore store, Caller caller, String patientId) {
    ObjectNode view = Json.object().put("patient", patientId);
    store
        .find(caller, ResourceType.PATIENT, 'r', patientId, null)
        .filter(stored -> !stored.isDeletion())
        .ifPresent(
            stored ->
                view.set(
                    "who",
                    JsonMapper.shared()
                        .readValue(stored.body(), ObjectNode.class)
                        .retain("name", "identifier", "birthDate", "gender", "link")));
    return view;
  }

  private WardQueries.Watched withAssignedBed(WardQueries.Watched one) {
    String bed =
        one.placed()
            ? attributions.current(associations.get(one.associationId()).deviceId()).bed()
            : null;
    return bed == null
        ? one
        : new WardQueries.Watched(one.associationId(), one.patientId(), bed, true);
  }

  private Optional<ObjectNode> tile(
      Caller caller, List<WardQueries.Watched> watched, long nowUs, Map<String, Long> lagsUs) {
    // A device that has been handed on keeps its association open until its next sample comes.
    List<Association> own =
        watched.stream()
            .map(one -> associations.get(one.associationId()))
            .filter(one -> one.patientId().equals(attributions.current(one.deviceId()).patientId()))
            .toList();
    if (own.isEmpty()) {
      return Optional.empty();
    }
    ObjectNode tile =
        identity(store, caller, own.get(0).patientId())
            .put(
                "bed",
                watched.stream()
                    .filter(one -> own.stream().anyMatch(kept -> kept.id() == one.associationId()))
                    // After a transfer the monitor that was left behind still names the old bed.
                    .max(
                        Comparator.comparing((WardQueries.Watched one) -> !one.bed().isEmpty())
                            .thenComparingLong(
                                one -> associations.get(one.associationId()).span().startUs()))
                    .orElseThrow()
                    .bed())
            .put("simulated", own.stream().anyMatch(Association::isSimulated));
    own.forEach(
        one ->
            tile.withArrayProperty("feeds")
                .addObject()
                .put("id", one.id())
                .put("device", one.deviceId())
                .put("last", Span.seconds(one.span().endUs()))
                .put("arrived", Span.seconds(one.arrivedUs()))
                .put("slowClock", hasSlowClock(one, lagsUs)));
    TrendSeries trends = new TrendSeries();
    ward.newest(own).stream()
        .map(stored -> Map.entry(stored.id(), ResourceReader.derived(stored).orElseThrow()))
        .sorted(
            Comparator.comparingLong(
                found ->
                    found.getValue().context().startUs()
                        + found.getValue().result().span().endUs()))
        .forEach(found -> trends.add(found.getKey(), found.getValue()));
    entries.of(own.get(0).patientId(), own.get(0).id(), new Span(nowUs, nowUs)).stream()
        .filter(entry -> entry instanceof Entry.Cuff && entry.timeUs() > nowUs - DAY_US)
        .max(Comparator.comparingLong(Entry::timeUs))
        .ifPresent(trends::add);
    return Optional.of(tile.setAll(trends.json()));
  }

  private static Set<String> patientsIn(String unit, List<WardQueries.Watched> all) {
    return all.stream()
        .filter(one -> unit.isEmpty() || unit(one).equals(unit))
        .map(WardQueries.Watched::patientId)
        .collect(Collectors.toSet());
  }

  private static String unit(WardQueries.Watched one) {
    return one.bed().isEmpty() ? "" : Bed.parse(one.bed()).unit();
  }
}
