package org.pulsegate.server.alerts;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Observation;
import org.pulsegate.adapters.driver.Alarm;
import org.pulsegate.computation.alerts.Spell;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.DeviceCode;
import org.pulsegate.computation.signal.Priority;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.alerts.AlertRepository;
import org.pulsegate.persistence.association.Association;
import org.pulsegate.persistence.association.AssociationRepository;
import org.pulsegate.persistence.samples.ChunkRepository;
import org.pulsegate.server.fhir.mapping.AlertMapper;
import org.pulsegate.server.store.ResourceRegistrar;

/** Passes a device's own alarms on as alerts. */
@ApplicationScoped
class DeviceAlarmForwarder {
  private static final long TAKEN_OVER_US = 3600 * Span.SECOND_US;

  /** These alarms are dropped. The rule sensor-off says the same, and ignores a brief loss. */
  private static final Set<String> COVERED =
      Set.of(Alarm.sensorOff(Signal.SPO2).code().key(), Alarm.sensorOff(Signal.PPG).code().key());

  @Inject private AssociationRepository associations;
  @Inject private ChunkRepository chunks;
  @Inject private RuleResolver ruleResolver;
  @Inject private AlertService alertService;

  /**
   * Passes on the changes within a span, and at the association's start the alarms that were
   * already sounding.
   */
  void passOn(Association association, Span span, List<AlertRepository.Row> known) {
    record(
        association,
        Stream.concat(
                span.startUs() == association.span().startUs()
                    ? sounding(association)
                    : Stream.empty(),
                changes(association, span))
            .toList(),
        known);
  }

  /**
   * Passes on only each alarm's latest state, for a span some of whose changes have yet to arrive.
   */
  void passOnLatest(
      Association association, Span span, List<AlertRepository.Row> known, Set<AlertKey> skipped) {
    record(
        association,
        latest(changes(association, span))
            .filter(
                change ->
                    !skipped.contains(
                        AlertKey.deviceAlarm(Objects.requireNonNull(change.channel().code()))))
            .toList(),
        known);
  }

  private void record(
      Association association, List<Chunk> changes, List<AlertRepository.Row> known) {
    if (changes.isEmpty()) {
      return;
    }
    RuleSet ruleSet = ruleResolver.of(association);
    Map<AlertKey, NavigableMap<Long, AlertRepository.Row>> byKey = new HashMap<>();
    known.forEach(
        row ->
            byKey
                .computeIfAbsent(AlertKey.of(row), absent -> new TreeMap<>())
                .put(row.startUs(), row));
    for (int i = 0; i < changes.size(); i++) {
      Chunk change = changes.get(i);
      DeviceCode code = Objects.requireNonNull(change.channel().code());
      AlertKey key = AlertKey.deviceAlarm(code);
      long timeUs = Math.max(change.timeUs(0), association.span().startUs());
      Priority priority =
          Stream.of(Priority.values())
              .filter(one -> one.count() == change.count(0))
              .findFirst()
              .orElse(null);
      NavigableMap<Long, AlertRepository.Row> rows =
          byKey.computeIfAbsent(key, absent -> new TreeMap<>());
      joinEarlier(rows, timeUs);
      AlertRepository.Row row =
          Optional.ofNullable(rows.floorEntry(timeUs)).map(Map.Entry::getValue).orElse(null);
      if (priority == null
          || COVERED.contains(code.key())
          || (row != null && !row.isOpen() && row.settledUs() > timeUs)) {
        continue;
      }
      if (row != null && row.isOpen()) {
        if (priority == Priority.ENDED) {
          rows.put(
              row.startUs(), alertService.change(row.ended(timeUs, timeUs), timeUs, alert -> {}));
        } else if (!isSuperseded(changes, i)) {
          rows.put(
              row.startUs(),
              alertService.change(row, timeUs, alert -> AlertMapper.prioritise(alert, priority)));
        }
      } else if (priority != Priority.ENDED
          && !ruleSet.isSwitchedOff(key)
          && (row == null || row.startUs() < timeUs)) {
        AlertRepository.Row next =
            Optional.ofNullable(rows.higherEntry(timeUs)).map(Map.Entry::getValue).orElse(null);
        if (next != null && soundsUntil(changes, i, next.startUs())) {
          rows.remove(next.startUs());
          rows.put(timeUs, alertService.backdate(next, timeUs));
        } else {
          rows.put(timeUs, raise(association, change, priority, timeUs));
        }
      }
    }
  }

  private AlertRepository.Row raise(
      Association association, Chunk change, Priority priority, long timeUs) {
    DeviceCode code = Objects.requireNonNull(change.channel().code());
    Observation alert =
        AlertMapper.of(
            ResourceRegistrar.resultContext(association), AlertMapper.of(code, priority));
    AlertMapper.cite(alert, association.deviceId(), Signal.ALARM, change.span());
    return alertService.raise(
        association.id(),
        AlertKey.deviceAlarm(code),
        new Spell(timeUs, Spell.OPEN, Spell.OPEN, List.of()),
        alert,
        timeUs);
  }

  /** An alarm that late data began may run into one that is already known. */
  private void joinEarlier(NavigableMap<Long, AlertRepository.Row> rows, long timeUs) {
    AlertRepository.Row next = rows.get(timeUs);
    Map.Entry<Long, AlertRepository.Row> earlier = rows.lowerEntry(timeUs);
    if (next != null && earlier != null && earlier.getValue().isOpen()) {
      alertService.runInto(earlier.getValue(), next);
      rows.remove(earlier.getKey());
      rows.remove(timeUs);
      rows.put(alertService.current(next).startUs(), alertService.current(next));
    }
  }

  /** Whether the alarm of a change is known to go on, with no end, until a later time. */
  private static boolean soundsUntil(List<Chunk> changes, int at, long untilUs) {
    return changes.subList(at + 1, changes.size()).stream()
        .filter(later -> later.channel().key().equals(changes.get(at).channel().key()))
        .takeWhile(later -> later.count(0) != Priority.ENDED.count())
        .anyMatch(later -> later.timeUs(0) >= untilUs);
  }

  /**
   * A device reports only changes. An alarm that began shortly before the association, and on no
   * other patient, is therefore taken over.
   */
  private Stream<Chunk> sounding(Association association) {
    long startUs = association.span().startUs();
    Span before =
        new Span(
            Math.max(startUs - TAKEN_OVER_US, associations.othersUntilUs(association)), startUs);
    return latest(changes(association, before));
  }

  private static Stream<Chunk> latest(Stream<Chunk> changes) {
    Map<String, Chunk> last = new TreeMap<>();
    changes.forEach(change -> last.put(change.channel().key(), change));
    return last.values().stream();
  }

  /**
   * When late data cause the changes to be read again, an outdated priority must not be sent again.
   */
  private static boolean isSuperseded(List<Chunk> changes, int at) {
    return changes.subList(at + 1, changes.size()).stream()
        .filter(later -> later.channel().key().equals(changes.get(at).channel().key()))
        .findFirst()
        .filter(next -> next.count(0) != Priority.ENDED.count())
        .isPresent();
  }

  /** Returns one chunk for each change, earliest first. */
  private Stream<Chunk> changes(Association association, Span span) {
    return chunks.read(association.deviceId(), Signal.ALARM, span).stream()
        .flatMap(chunk -> chunk.within(span).stream())
        .flatMap(chunk -> IntStream.range(0, chunk.size()).mapToObj(i -> chunk.slice(i, i + 1)))
        .sorted(Comparator.comparingLong(one -> one.timeUs(0)));
  }
}
