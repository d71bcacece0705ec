package org.pulsegate.server.alerts;

import static org.assertj.core.api.Assertions.assertThat;
import static org.pulsegate.server.alerts.Fixtures.S;
import static org.pulsegate.server.alerts.Fixtures.ruleSet;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.pulsegate.computation.alerts.Point;
import org.pulsegate.computation.alerts.Rule;
import org.pulsegate.computation.alerts.Series;
import org.pulsegate.computation.signal.Channel;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.persistence.ingest.BatchAppender;

/** Feeds a monitor's batches through the prefilter and the rules, as ingest and the worker do. */
class AlertPrefilterTest {
  private static final RuleSet.Paths PATHS =
      ruleSet("").paths(Set.of(Signal.HEART_RATE, Signal.PULSE_RATE, Signal.SPO2));
  private static final AlertPrefilter FILTER = new AlertPrefilter(PATHS);
  private static final BatchAppender.AlertState SETTLED =
      new BatchAppender.AlertState(false, Set.of());

  private static Chunk reading(Signal signal, int second, int value) {
    return new Chunk(Channel.spot(signal, 1), second * S, 0, new int[] {value});
  }

  private static boolean canSkip(List<Chunk> chunks, BatchAppender.AlertState standing) {
    return !FILTER.mayAlert(chunks) && !FILTER.awaitsSamples(standing);
  }

  /** The oximeter's numbers come each second, and the heart rate once a minute. */
  private static List<Chunk> batch(int second, int heartRate, int pulse) {
    List<Chunk> chunks =
        new ArrayList<>(
            List.of(reading(Signal.SPO2, second, 97), reading(Signal.PULSE_RATE, second, pulse)));
    if (second % 60 == 0) {
      chunks.add(reading(Signal.HEART_RATE, second, heartRate));
    }
    return chunks;
  }

  @Test
  void aHealthyBedsBatchesStayOutOfTheQueue() {
    assertThat(IntStream.range(0, 130)).allMatch(second -> canSkip(batch(second, 70, 70), SETTLED));
  }

  /** Returns the index of the batch that raises the rule pulse-rate, or -1. */
  private static int raisedBy(List<List<Chunk>> batches) {
    List<Rule> sides =
        PATHS.readings().stream().filter(rule -> rule.track().startsWith("pulse-rate#")).toList();
    List<Chunk> stored = new ArrayList<>();
    BiFunction<Series, Long, List<Point>> values =
        (series, sinceUs) ->
            DeviceReadings.points(
                series.numeric().orElseThrow(),
                stored.stream().filter(chunk -> chunk.timeUs(0) >= sinceUs).toList());
    for (int i = 0; i < batches.size(); i++) {
      List<Chunk> batch = batches.get(i);
      stored.addAll(batch);
      if (!canSkip(batch, SETTLED)
          && sides.stream()
              .anyMatch(
                  side ->
                      !PulseFallback.changes(side, values, batch.get(0).timeUs(0), List.of())
                          .isEmpty())) {
        return i;
      }
    }
    return -1;
  }

  /** The pulse has some rate from one second up to another, and is otherwise normal. */
  private static List<List<Chunk>> leadsOff(int pulse, int fromS, int untilS) {
    return IntStream.range(0, 130)
        .mapToObj(
            second -> batch(second, Chunk.MISSING, second >= fromS && second < untilS ? pulse : 70))
        .toList();
  }

  @Test
  void withTheLeadsOffAFastPulseAlertsAfterItsDelayAndNotWithTheNextHeartRate() {
    // The readings of seconds 70 to 79 stand for ten seconds.
    assertThat(raisedBy(leadsOff(170, 70, 130))).isEqualTo(79);
  }

  @Test
  void withTheLeadsOffAFastPulseBetweenTwoHeartRatesIsNotMissed() {
    assertThat(raisedBy(leadsOff(170, 70, 100))).isEqualTo(79);
  }

  @Test
  void withTheLeadsOffASlowPulseBetweenTwoHeartRatesIsNotMissed() {
    assertThat(raisedBy(leadsOff(30, 70, 100))).isEqualTo(79);
  }

  @Test
  void aHeartRateThatReturnsAtTheEndOfABatchDoesNotHideAFastPulseBeforeIt() {
    List<List<Chunk>> seconds = leadsOff(170, 70, 100);
    List<Chunk> last = new ArrayList<>();
    seconds.subList(61, 120).forEach(last::addAll);
    last.addAll(batch(120, 70, 70));
    assertThat(raisedBy(List.of(seconds.get(0), seconds.get(60), last))).isEqualTo(2);
  }

  @Test
  void withTheLeadsOnAFastPulseDoesNotRaiseTheRuleOnThePulse() {
    assertThat(
            raisedBy(IntStream.range(0, 130).mapToObj(second -> batch(second, 70, 170)).toList()))
        .isEqualTo(-1);
  }

  @Test
  void aDangerousValueIsQueued() {
    assertThat(
            canSkip(
                List.of(reading(Signal.SPO2, 1, 89), reading(Signal.PULSE_RATE, 1, 70)), SETTLED))
        .isFalse();
  }

  @Test
  void normalValuesAreQueuedWhileAnAlertIsActiveOrEarlierSamplesWait() {
    assertThat(canSkip(batch(1, 70, 70), new BatchAppender.AlertState(false, Set.of("spo2-low#0"))))
        .isFalse();
    assertThat(canSkip(batch(1, 70, 70), new BatchAppender.AlertState(true, Set.of()))).isFalse();
  }

  @Test
  void aNewSignalNeedsANewFilter() {
    assertThat(FILTER.knows(batch(0, 70, 70))).isTrue();
    assertThat(FILTER.knows(List.of(reading(Signal.ETCO2, 0, 40)))).isFalse();
  }
}
