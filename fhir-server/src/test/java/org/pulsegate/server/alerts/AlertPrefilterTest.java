package org.pulsegate.server.alerts;

import static org.assertj.core.api.Assertions.assertThat;
import static org.pulsegate.server.alerts.Fixtures.S;
import static org.pulsegate.server.alerts.Fixtures.ruleSet;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.pulsegate.computation.signal.Channel;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.persistence.ingest.BatchAppender;

/** Feeds a monitor's batches through the prefilter and the rules, as ingest and the worker do. */
class AlertPrefilterTest {
  private static final RuleSet.Paths PATHS =
      ruleSet("").paths(Set.of(Signal.HEART_RATE, Signal.PULSE_RATE, Signal.SPO2));
  private static final AlertPrefilter FILTER = new AlertPrefilter(PATHS);
  private static final BatchAppender.Standing SETTLED = new BatchAppender.Standing(false, Set.of());

  private static Chunk reading(Signal signal, int second, int value) {
    return new Chunk(Channel.spot(signal, 1), second * S, 0, new int[] {value});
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
    assertThat(IntStream.range(0, 130))
        .allMatch(second -> FILTER.holds(batch(second, 70, 70), SETTLED));
  }

  @Test
  void aDangerousValueIsQueued() {
    assertThat(
            FILTER.holds(
                List.of(reading(Signal.SPO2, 1, 89), reading(Signal.PULSE_RATE, 1, 70)), SETTLED))
        .isFalse();
  }

  @Test
  void normalValuesAreQueuedWhileAnAlertIsActiveOrEarlierSamplesWait() {
    assertThat(
            FILTER.holds(batch(1, 70, 70), new BatchAppender.Standing(false, Set.of("spo2-low#0"))))
        .isFalse();
    assertThat(FILTER.holds(batch(1, 70, 70), new BatchAppender.Standing(true, Set.of())))
        .isFalse();
  }

  @Test
  void aNewSignalNeedsANewFilter() {
    assertThat(FILTER.knows(batch(0, 70, 70))).isTrue();
    assertThat(FILTER.knows(List.of(reading(Signal.ETCO2, 0, 40)))).isFalse();
  }
}
