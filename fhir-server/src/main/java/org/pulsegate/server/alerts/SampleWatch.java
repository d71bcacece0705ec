package org.pulsegate.server.alerts;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.LongConsumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Observation;
import org.pulsegate.adapters.driver.Alarm;
import org.pulsegate.computation.alerts.Point;
import org.pulsegate.computation.alerts.Rule;
import org.pulsegate.computation.alerts.Spell;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.DeviceCode;
import org.pulsegate.computation.signal.Priority;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.Alerts;
import org.pulsegate.persistence.Association;
import org.pulsegate.persistence.Associations;
import org.pulsegate.persistence.ChunkStore;
import org.pulsegate.server.resources.AlertResources;
import org.pulsegate.server.store.Catalogue;

/**
 * Holds a device's own readings against the rules as soon as they are stored, and passes its own
 * alarms on.
 */
@ApplicationScoped
public class SampleWatch {
  static final String DEVICE_ALARM = "device ";

  /** A long backlog is watched in turns, so that live beds do not wait for it. */
  private static final long TURN_US = 1800 * Span.SECOND_US;

  private static final long TAKEN_OVER_US = 3600 * Span.SECOND_US;

  /** The rule sensor-off says the same, and waits out a twitch of the finger. */
  private static final Set<String> COVERED =
      Set.of(Alarm.sensorOff(Signal.SPO2).code().key(), Alarm.sensorOff(Signal.PPG).code().key());

  @Inject private Alerts alerts;
  @Inject private Associations associations;
  @Inject private ChunkStore chunks;
  @Inject private Rulebook rulebook;
  @Inject private AlertLog log;

  /** Watches one association, whose id it reports first. Gives false if none has new samples. */
  @Transactional
  public boolean takeTurn(LongConsumer claimed) {
    Optional<Long> id = alerts.claim();
    id.ifPresent(claimed::accept);
    id.flatMap(alerts::take).ifPresent(fromUs -> watch(associations.get(id.orElseThrow()), fromUs));
    return id.isPresent();
  }

  /** By the rules as they are now. */
  public Calm calm(Association association) {
    return new Calm(rulebook.lanes(association));
  }

  private void watch(Association association, long changedUs) {
    long fromUs = Math.max(changedUs, association.span().startUs());
    if (association.isRetired() || fromUs >= association.span().endUs()) {
      return;
    }
    Span span = new Span(fromUs, Math.min(association.span().endUs(), fromUs + TURN_US));
    Rulebook.Lanes lanes = rulebook.lanes(association);
    List<Alerts.Row> known =
        alerts.of(
            association.id(),
            fromUs - lanes.readings().stream().mapToLong(Rule::reachUs).max().orElse(0));
    Map<String, List<Point>> read = new HashMap<>();
    for (Rule rule : lanes.readings()) {
      log.follow(
          association,
          rule,
          span,
          known,
          (series, sinceUs) ->
              read.computeIfAbsent(
                  series.name() + sinceUs,
                  key ->
                      Point.of(
                          read(
                              association,
                              series.numeric().orElseThrow(),
                              new Span(sinceUs, span.endUs())))));
    }
    if (lanes.signals().contains(Signal.ALARM) || fromUs == association.span().startUs()) {
      passOn(association, span, known);
    }
    boolean last = span.endUs() == association.span().endUs();
    if (association.isClosed() || known.stream().anyMatch(Alerts.Row::isOpen)) {
      log.conclude(
          association,
          track ->
              track.startsWith(DEVICE_ALARM)
                  || lanes.readings().stream().anyMatch(rule -> rule.track().equals(track)),
          span.endUs(),
          last);
    }
    if (!last) {
      alerts.watch(association.id(), span.endUs(), 0);
    }
  }

  private void passOn(Association association, Span span, List<Alerts.Row> known) {
    Map<String, NavigableMap<Long, Alerts.Row>> tracks = new HashMap<>();
    known.forEach(
        row -> tracks.computeIfAbsent(row.track(), key -> new TreeMap<>()).put(row.startUs(), row));
    List<Chunk> changes =
        Stream.concat(
                span.startUs() == association.span().startUs()
                    ? sounding(association)
                    : Stream.empty(),
                single(read(association, Signal.ALARM, span)))
            .toList();
    for (int i = 0; i < changes.size(); i++) {
      Chunk change = changes.get(i);
      DeviceCode code = Objects.requireNonNull(change.channel().code());
      long timeUs = Math.max(change.timeUs(0), association.span().startUs());
      Priority priority =
          Stream.of(Priority.values())
              .filter(one -> one.count() == change.count(0))
              .findFirst()
              .orElse(null);
      NavigableMap<Long, Alerts.Row> rows =
          tracks.computeIfAbsent(DEVICE_ALARM + code.key(), key -> new TreeMap<>());
      Alerts.Row row =
          Optional.ofNullable(rows.floorEntry(timeUs)).map(Map.Entry::getValue).orElse(null);
      if (priority == null
          || COVERED.contains(code.key())
          || (row != null && !row.isOpen() && row.settledUs() > timeUs)) {
        continue;
      }
      if (row != null && row.isOpen()) {
        row =
            priority == Priority.ENDED
                ? log.change(row.ended(timeUs, timeUs), timeUs, alert -> {})
                : isSuperseded(changes, i)
                    ? row
                    : log.change(row, timeUs, alert -> AlertResources.prioritise(alert, priority));
      } else if (priority != Priority.ENDED && (row == null || row.startUs() < timeUs)) {
        Observation alert =
            AlertResources.of(
                Catalogue.attribution(association), AlertResources.of(code, priority));
        AlertResources.cite(alert, association.deviceId(), Signal.ALARM, change.span());
        Long nextUs = rows.higherKey(timeUs);
        row =
            log.raise(
                association.id(),
                DEVICE_ALARM + code.key(),
                new Spell(
                    timeUs,
                    nextUs == null ? Spell.OPEN : nextUs,
                    nextUs == null ? Spell.OPEN : nextUs,
                    List.of()),
                alert,
                timeUs);
      }
      Optional.ofNullable(row).ifPresent(now -> rows.put(now.startUs(), now));
    }
  }

  /**
   * A device tells only of changes, so an alarm that began shortly before, on no other patient, is
   * taken over.
   */
  private Stream<Chunk> sounding(Association association) {
    long startUs = association.span().startUs();
    Span before =
        new Span(
            Math.max(startUs - TAKEN_OVER_US, associations.othersUntilUs(association)), startUs);
    Map<String, Chunk> last = new TreeMap<>();
    single(
            chunks.read(association.deviceId(), Signal.ALARM, before).stream()
                .flatMap(chunk -> chunk.within(before).stream())
                .toList())
        .forEach(change -> last.put(change.channel().key(), change));
    return last.values().stream();
  }

  /** When late data have the changes read again, an earlier priority must not be told once more. */
  private static boolean isSuperseded(List<Chunk> changes, int at) {
    return changes.subList(at + 1, changes.size()).stream()
        .filter(later -> later.channel().key().equals(changes.get(at).channel().key()))
        .findFirst()
        .filter(next -> next.count(0) != Priority.ENDED.count())
        .isPresent();
  }

  /** One chunk for each reading, earliest first. */
  private static Stream<Chunk> single(List<Chunk> read) {
    return read.stream()
        .flatMap(chunk -> IntStream.range(0, chunk.size()).mapToObj(i -> chunk.slice(i, i + 1)))
        .sorted(Comparator.comparingLong(one -> one.timeUs(0)));
  }

  private List<Chunk> read(Association association, Signal signal, Span wanted) {
    Span own = new Span(Math.max(wanted.startUs(), association.span().startUs()), wanted.endUs());
    return chunks.read(association.deviceId(), signal, own).stream()
        .flatMap(chunk -> chunk.within(own).stream())
        .toList();
  }
}
