package org.pulsegate.server.console;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.pulsegate.adapters.ingest.Bed;
import org.pulsegate.computation.alerts.Rules;
import org.pulsegate.computation.analysis.Archive;
import org.pulsegate.computation.analysis.Figure;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.AdmissionRepository;
import org.pulsegate.persistence.association.Association;
import org.pulsegate.persistence.association.AssociationRepository;
import org.pulsegate.persistence.db.ServerIds;
import org.pulsegate.persistence.derivation.DerivationLog;
import org.pulsegate.persistence.derivation.EntryRepository;
import org.pulsegate.persistence.samples.ChunkRepository;
import org.pulsegate.persistence.search.SearchPage;
import org.pulsegate.persistence.search.SearchQuery;
import org.pulsegate.server.association.AttributedPeriod;
import org.pulsegate.server.association.AttributionService;
import org.pulsegate.server.association.PatientSettingsService;
import org.pulsegate.server.derivation.EpisodeLoader;
import org.pulsegate.server.derivation.StayMembers;
import org.pulsegate.server.fhir.format.Json;
import org.pulsegate.server.fhir.mapping.ResultMapper;
import org.pulsegate.server.fhir.search.DateRanges;
import org.pulsegate.server.fhir.search.ResourceType;
import org.pulsegate.server.identity.Caller;
import org.pulsegate.server.identity.Role;
import org.pulsegate.server.security.AuthorizedStore;
import org.pulsegate.server.store.ResourceReader;
import org.pulsegate.server.store.ResultPublisher;
import org.pulsegate.server.store.StandingResults;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** One patient's page: who they are, their results over time, and the samples behind those. */
@ApplicationScoped
@Transactional
public class PatientChartView {
  private static final int PAGE = 2000;
  private static final int MOST_RESULTS = 100_000;
  private static final int LONGEST_S = 25 * 3600;
  private static final int LONGEST_WAVE_S = 1800;
  private static final int MOST_ASSOCIATIONS = 200;

  @Inject private AuthorizedStore store;
  @Inject private AssociationRepository associations;
  @Inject private EntryRepository entries;
  @Inject private ChunkRepository chunks;
  @Inject private AdmissionRepository admissions;
  @Inject private AttributionService attributions;
  @Inject private DerivationLog derivations;
  @Inject private EpisodeLoader loader;
  @Inject private ResultPublisher publisher;
  @Inject private PatientSettingsService patientSettings;

  @Inject private Settings site;

  /** Empty if there is no such patient. */
  public Optional<ObjectNode> summary(Caller caller, String patientId) {
    ConsoleAccess.check(caller);
    ObjectNode view =
        WardView.identity(store, caller, patientId)
            .put("now", Span.seconds(Span.micros(Instant.now())));
    List<Association> all = associations.of(patientId, DateRanges.ALWAYS);
    ArrayNode stays = view.putArray("stays");
    for (Association one : all.subList(Math.max(0, all.size() - MOST_ASSOCIATIONS), all.size())) {
      ArrayNode signals =
          stays
              .addObject()
              .put("device", one.deviceId())
              .put("start", Span.seconds(one.span().startUs()))
              .put("end", Span.seconds(one.span().endUs()))
              .put("open", !one.isClosed())
              .put("simulated", one.isSimulated())
              .put("assumedTime", one.hasAssumedTime())
              .putArray("signals");
      chunks.signalsWithin(one.deviceId(), one.span()).stream()
          .sorted()
          .filter(signal -> !signal.isCoded())
          .forEach(
              signal -> signals.addObject().put("id", signal.id()).put("wave", signal.isWave()));
    }
    String bed =
        all.stream()
            .filter(one -> !one.isClosed())
            .sorted(Comparator.comparingLong(one -> -one.span().startUs()))
            .map(one -> attributions.current(one.deviceId()))
            .filter(now -> patientId.equals(now.patientId()))
            .map(AttributedPeriod::bed)
            .filter(Objects::nonNull)
            .findFirst()
            .or(() -> admissions.bedOf(patientId))
            .orElse("");
    view.put("bed", bed);
    if (caller.role() != Role.INTEGRATION) {
      Map<String, String> own = patientSettings.values(patientId);
      ObjectNode settings = view.putObject("settings");
      own.forEach(settings::put);
      ObjectNode rules = view.putObject("rules");
      Rules.of(site, bed.isEmpty() ? "" : Bed.parse(bed).unit(), own)
          .forEach(rule -> rules.put(rule.name(), rule.text()));
    }
    return Optional.of(view).filter(found -> found.has("who"));
  }

  public ObjectNode trends(Caller caller, String patientId, Span span) {
    check(caller, span, LONGEST_S);
    List<SearchQuery.Filter> filters = StandingResults.within(patientId, span);
    TrendSeries trends = new TrendSeries();
    List<String> after = null;
    int count = 0;
    do {
      SearchPage page =
          store.search(
              caller,
              ResourceType.OBSERVATION,
              's',
              new SearchQuery(
                  filters, List.of(new SearchQuery.Sort("date", true, false)), after, PAGE, false));
      page.results()
          .forEach(
              stored ->
                  ResourceReader.derived(stored)
                      .ifPresent(found -> trends.add(stored.id(), found)));
      after = page.next();
      count += PAGE;
      if (after != null && count >= MOST_RESULTS) {
        throw new BadInputException(
            "this time holds over " + MOST_RESULTS + " results; choose a shorter one");
      }
    } while (after != null);
    entries.within(patientId, span).forEach(trends::add);
    return trends.json().put("patient", patientId);
  }

  /**
   * One run of samples for each association that has the signal. An empty device id means all
   * devices.
   */
  public ObjectNode samples(
      Caller caller, String patientId, String deviceId, Signal signal, Span span) {
    check(caller, span, signal.isWave() ? LONGEST_WAVE_S : LONGEST_S);
    if (signal.isCoded()) {
      throw new BadInputException(
          signal.id() + " holds many parameters, which cannot be drawn as one");
    }
    ObjectNode view = Json.object().put("patient", patientId);
    ArrayNode runs = view.putArray("runs");
    associations.of(patientId, span).stream()
        .filter(one -> deviceId.isEmpty() || one.deviceId().equals(deviceId))
        .map(
            one ->
                WaveformDecimator.of(
                        (wanted, page) -> chunks.read(one.deviceId(), wanted, page),
                        signal,
                        new Span(
                            Math.max(span.startUs(), one.span().startUs()),
                            Math.min(span.endUs(), one.span().endUs())),
                        0)
                    .put("device", one.deviceId()))
        .filter(run -> !run.path("time").isEmpty())
        .forEach(runs::add);
    return view;
  }

  /** The figures that explain a result; empty if it is not one of this patient's results. */
  public Optional<ObjectNode> figures(Caller caller, String patientId, String resultId) {
    ConsoleAccess.check(caller);
    return store
        .find(caller, ResourceType.OBSERVATION, 'r', resultId, null)
        .flatMap(
            stored ->
                ResourceReader.derived(stored)
                    .filter(found -> found.context().patientId().equals(patientId))
                    .map(
                        found ->
                            Json.object()
                                .put("patient", patientId)
                                .set(
                                    "figures",
                                    TrendSeries.json(
                                        stored.status().equals("entered-in-error")
                                            ? List.of()
                                            : draw(resultId, found)))));
  }

  private List<Figure> draw(String resultId, ResultMapper found) {
    DerivationLog.Place place = derivations.place(resultId).orElseThrow();
    DerivationLog.Setup setup = derivations.setup(place);
    Archive all = publisher.archive(found.context());
    List<String> ofStay =
        Stream.concat(
                Stream.of(place.associationId()),
                StayMembers.parse(setup.stay()).otherIds(place.associationId()).stream())
            .map(id -> "Observation/" + ServerIds.of(id + "-"))
            .toList();
    return loader
        .recorded(associations.get(place.associationId()), setup, all)
        .figures(
            place.tick(),
            found.result(),
            (quantity, span) ->
                all.find(quantity, span).stream()
                    .filter(item -> ofStay.stream().anyMatch(item.source()::startsWith))
                    .toList());
  }

  private static void check(Caller caller, Span span, int longestS) {
    ConsoleAccess.check(caller);
    if (span.endUs() <= span.startUs() || span.lengthS() > longestS) {
      throw new BadInputException(
          "the end must come after the start, and at most " + longestS + " s after it");
    }
  }
}
