package org.pulsegate.server.alerts.technical;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.OptionalLong;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.pulsegate.computation.signal.Span;

class ClockEstimateTest {
  private final ClockEstimate estimate = new ClockEstimate();

  private OptionalLong arrived(double nowS, double sampleS) {
    return estimate.arrived(Span.micros(1e9 + nowS), Span.micros(1e9 + sampleS));
  }

  @ParameterizedTest
  @CsvSource({"1, 10", "5, 10", "60, 120", "900, 1800"})
  void aSlowClockKeepsPaceAtAnyRateOfMessages(int periodS, int knownAtS) {
    for (int nowS = 0; nowS < knownAtS; nowS += periodS) {
      assertThat(arrived(nowS, nowS - 3600 - nowS % 2)).isEmpty();
    }
    assertThat(arrived(knownAtS, knownAtS - 3600)).hasValue(3600 * Span.SECOND_US);
  }

  @ParameterizedTest
  @ValueSource(doubles = {1.5, 2, 10, 500})
  void aBacklogCatchesUp(double speed) {
    assertThat(IntStream.range(0, 3000).mapToObj(sample -> arrived(sample / speed, sample - 7200)))
        .allMatch(OptionalLong::isEmpty);
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1200})
  void aBacklogBesideLiveSamplesChangesNothing(int lagS) {
    OptionalLong last = OptionalLong.empty();
    for (int nowS = 0; nowS < 30; nowS++) {
      last = arrived(nowS, nowS - lagS);
      // Even one that drains at the pace of a clock.
      assertThat(arrived(nowS + 0.5, nowS - 9000)).isEmpty();
    }
    assertThat(last).hasValue(lagS * Span.SECOND_US);
  }

  @Test
  void aClockThatIsSetBackAndMendedIsFollowed() {
    assertThat(arrived(0, 0)).hasValue(0);
    IntStream.range(1, 20).forEach(nowS -> arrived(nowS, nowS - 3600));
    assertThat(arrived(20, 20 - 3600)).hasValue(3600 * Span.SECOND_US);
    assertThat(arrived(21, 21)).hasValue(0);
  }

  @Test
  void aFastClockIsKnownAtOnce() {
    assertThat(arrived(0, 600)).hasValue(-600 * Span.SECOND_US);
  }

  @Test
  void aClockThatHasStoppedIsWrong() {
    IntStream.range(0, 200).forEach(nowS -> arrived(nowS, 0));
    assertThat(arrived(200, 0)).hasValue(200 * Span.SECOND_US);
  }

  @Test
  void spotChecksThatAreHandedInLateAreNoWrongClock() {
    assertThat(
            List.of(
                arrived(0, -600), arrived(3600, 2100), arrived(7200, 6900), arrived(10_800, 9000)))
        .allMatch(OptionalLong::isEmpty);
  }
}
