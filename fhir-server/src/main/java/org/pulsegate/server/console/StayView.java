package org.pulsegate.server.console;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.util.Comparator;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.Association;
import org.pulsegate.persistence.db.DatabaseClock;
import org.pulsegate.persistence.operations.WardQueries;
import org.pulsegate.persistence.samples.ChunkRepository;
import org.pulsegate.server.fhir.format.Json;
import org.pulsegate.server.identity.Caller;
import org.pulsegate.server.store.ResourceReader;
import org.pulsegate.server.summary.CaseSummaryService;
import org.pulsegate.server.summary.StayEntries;
import org.pulsegate.server.summary.StayOutline;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** A patient's stays, and for one of them its beds, devices, events and missing results. */
@ApplicationScoped
@Transactional
public class StayView {
  private static final int MOST_STAYS = 200;

  /**
   * A signal counts as sent while its last samples are no older. A number may come every 5 minutes.
   */
  private static final long WAVE_US = 90 * Span.SECOND_US;

  private static final long NUMERIC_US = 360 * Span.SECOND_US;

  @Inject private DatabaseClock clock;
  @Inject private CaseSummaryService summaries;
  @Inject private WardQueries ward;
  @Inject private ChunkRepository chunks;

  /**
   * Describes the stay with a number. If none has it, as after a correction, it is the one that is
   * monitored now, or else the latest.
   */
  public ObjectNode of(Caller caller, String patientId, String number) {
    ConsoleAccess.check(caller);
    long nowUs = clock.nowUs();
    List<StayOutline> all = summaries.outlines(patientId, nowUs);
    ObjectNode view = Json.object().put("patient", patientId);
    ArrayNode stays = view.putArray("stays");
    all.stream()
        .skip(Math.max(0, all.size() - MOST_STAYS))
        .forEach(one -> describe(one, stays.addObject()));
    all.stream()
        .filter(one -> Long.toString(one.number()).equals(number))
        .findFirst()
        .or(
            () ->
                all.stream()
                    .max(Comparator.comparing(StayView::isLive).thenComparing(StayOutline.RECENCY)))
        .ifPresent(chosen -> detail(chosen, nowUs, describe(chosen, view.putObject("chosen"))));
    return view;
  }

  private static boolean isLive(StayOutline outline) {
    return !outline.over()
        && outline.stay().associations().stream().anyMatch(one -> !one.isClosed());
  }

  private static ObjectNode describe(StayOutline outline, ObjectNode view) {
    return times(view, outline.span())
        .put("number", outline.number())
        .put("over", outline.over())
        .put("live", isLive(outline))
        .put("simulated", outline.isSimulated())
        .put("assumedTime", outline.hasAssumedTime());
  }

  private void detail(StayOutline outline, long nowUs, ObjectNode view) {
    StayEntries entries = summaries.entries(outline);
    times(view, entries.span());
    Optional.ofNullable(outline.dischargeUs())
        .ifPresent(us -> view.put("discharged", Span.seconds(us)));
    ArrayNode beds = view.putArray("beds");
    outline.beds().forEach(bed -> times(beds.addObject(), bed.span()).put("name", bed.name()));
    ArrayNode devices = view.putArray("devices");
    outline
        .stay()
        .associations()
        .forEach(one -> times(devices.addObject(), one.span()).put("name", one.deviceId()));
    ArrayNode events = view.putArray("events");
    entries
        .events()
        .forEach(
            event ->
                events
                    .addObject()
                    .put("time", Span.seconds(event.timeUs()))
                    .put("title", event.event().title()));
    ArrayNode needs = view.putArray("needs");
    needs(outline, nowUs)
        .forEach(
            need ->
                needs
                    .addObject()
                    .put("quantity", need.quantity().id())
                    .put("title", need.title())
                    .put("action", need.action())
                    .put("reason", need.reason()));
  }

  /**
   * Ages count from each device's own last sample and its arrival, since its clock can be wrong.
   */
  private List<ResultNeeds.Need> needs(StayOutline outline, long nowUs) {
    List<Association> all = outline.stay().associations();
    long lastSampleUs = outline.stay().span().endUs();
    boolean live = isLive(outline);
    Set<Signal> signals = EnumSet.noneOf(Signal.class);
    Map<Long, Long> presentUs = new HashMap<>();
    for (Association one : all) {
      Span own = one.span();
      long atUs =
          live && !one.isClosed()
              ? own.endUs() + Math.max(0, nowUs - one.arrivedUs())
              : live ? Math.max(nowUs, lastSampleUs) : lastSampleUs;
      presentUs.put(one.id(), atUs);
      signalsSince(one, atUs - WAVE_US).filter(Signal::isWave).forEach(signals::add);
      signalsSince(one, atUs - NUMERIC_US).filter(signal -> !signal.isWave()).forEach(signals::add);
    }
    return ResultNeeds.of(
        ward.newest(all).stream()
            .flatMap(stored -> ResourceReader.derived(stored).stream())
            .map(
                found ->
                    new ResultNeeds.Newest(
                        found.result(),
                        Span.seconds(
                            presentUs.getOrDefault(found.context().associationId(), lastSampleUs)
                                - found.context().startUs()
                                - found.result().span().endUs())))
            .toList(),
        signals);
  }

  private Stream<Signal> signalsSince(Association one, long sinceUs) {
    Span own = one.span();
    return sinceUs >= own.endUs()
        ? Stream.empty()
        : chunks
            .signalsWithin(one.deviceId(), new Span(Math.max(own.startUs(), sinceUs), own.endUs()))
            .stream();
  }

  private static ObjectNode times(ObjectNode view, Span span) {
    return view.put("start", Span.seconds(span.startUs())).put("end", Span.seconds(span.endUs()));
  }
}
