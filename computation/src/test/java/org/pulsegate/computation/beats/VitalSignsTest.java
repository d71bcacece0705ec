package org.pulsegate.computation.beats;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.pulsegate.computation.Bed;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Signal;

class VitalSignsTest {
  @Test
  void ratesAreCountedPerMinuteAndTheLastSlotEndsWithTheSignal() {
    Bed bed =
        new Bed()
            .with(Signal.ECG, 250, 95, t -> Bed.ecg(t, 83))
            .with(Signal.PPG, 125, 95, t -> Bed.pulse(t, 83));

    for (Quantity quantity : List.of(Quantity.HEART_RATE, Quantity.PULSE_RATE)) {
      assertThat(bed.results(quantity))
          .extracting(result -> result.span().endS())
          .containsExactly(60.0, 95.0);
      assertThat(bed.results(quantity))
          .allSatisfy(result -> assertThat(Bed.value(result)).isCloseTo(83, within(0.11)));
    }
  }

  @Test
  void theDevicesOwnPulseRateIsPreferredToOurs() {
    Result result =
        new Bed()
            .with(Signal.PPG, 125, 60, t -> Bed.pulse(t, 83))
            .with(Signal.PULSE_RATE, 1, 60, t -> 140)
            .last(Quantity.PULSE_RATE);

    assertThat(Bed.value(result)).isEqualTo(140);
    assertThat(result.method()).isEqualTo("device-mean");
  }

  @Test
  void aSensorThatIsOffGivesNoNumber() {
    List<Result> results =
        new Bed().with(Signal.SPO2, 1, 120, t -> t < 60 ? 94 + t % 2 : 127).results(Quantity.SPO2);

    assertThat(Bed.value(results.get(0))).isEqualTo(94.5);
    assertThat(results.get(1).absence().text()).contains("sensor is off");
  }

  @Test
  void theSummaryCanBeAsShortAsASecond() {
    List<Result> results =
        new Bed().with(Signal.SPO2, 1, 15, t -> 80 + t).set("summary-s=1").results(Quantity.SPO2);

    assertThat(results.stream().mapToDouble(Bed::value).toArray())
        .isEqualTo(IntStream.range(80, 95).asDoubleStream().toArray());
  }
}
