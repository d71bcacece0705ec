package org.pulsegate.adapters.agent;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.pulsegate.computation.signal.Channel;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;

class SampleClockTest {
  private static final long START_US = 1_800_000_000_000_000L;

  private final Channel channel = new Channel(Signal.PPG, 75, 1, 0);
  private final SampleClock clock = new SampleClock(75);

  private Span second(double arrivalS) {
    IntStream.range(0, 75).forEach(i -> clock.add(channel, i, START_US + Span.micros(arrivalS)));
    return clock.take().get(0).span().shifted(-START_US);
  }

  @ParameterizedTest
  @ValueSource(doubles = {1.0002, 0.9998})
  void aDriftingDeviceStaysOnTheHostClockForAWeekWithNoGap(double secondS) {
    Random random = new Random(1);
    Span last = second(secondS);
    long widestStepUs = 0;
    for (int i = 2; i <= 7 * 86_400; i++) {
      Span next = second(i * secondS + 0.1 * random.nextDouble());
      widestStepUs = Math.max(widestStepUs, Math.abs(next.startUs() - last.endUs()));
      last = next;
    }

    assertThat(last.endS()).isCloseTo(7 * 86_400 * secondS, within(0.1));
    assertThat(widestStepUs).isLessThan(1_000_000 / 75 / 2);
  }

  @Test
  void lostTimeStaysAGap() {
    second(1);

    assertThat(second(31)).isEqualTo(new Span(30_000_000, 31_000_000));
  }

  @Test
  void aClockSetBackPutsNoSampleOverAnEarlierOne() {
    second(1);

    assertThat(second(-3600).startS()).isCloseTo(1, within(0.005));
    assertThat(Span.seconds(clock.leadUs())).isGreaterThan(3600);
  }

  @Test
  void aShortLossThatTheDeviceReportsStaysAGap() {
    second(1);
    clock.breakRun();

    assertThat(second(2.5)).isEqualTo(new Span(1_500_000, 2_500_000));
  }

  @Test
  void aChangeOfScaleCutsTheChunkButNotTheCount() {
    IntStream.range(0, 75).forEach(i -> clock.add(channel.doubted(i >= 25), i, Span.SECOND_US));

    assertThat(clock.take())
        .extracting(Chunk::span)
        .containsExactly(new Span(0, 333_333), new Span(333_333, 1_000_000));
  }
}
