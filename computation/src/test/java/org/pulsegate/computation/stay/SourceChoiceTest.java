package org.pulsegate.computation.stay;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.pulsegate.computation.stay.TestStay.at;

import java.util.List;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.DoubleStream;
import org.junit.jupiter.api.Test;
import org.pulsegate.computation.Bed;
import org.pulsegate.computation.signal.Event;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.stay.TestStay.Published;

/** Which of two oximeters is the source shows in which publishes the estimates. */
class SourceChoiceTest {
  private static final DoubleUnaryOperator PULSE = timeS -> Bed.pulse(timeS, 72);

  private final TestStay stay = new TestStay();

  private List<String> sourcesAt(double... timesS) {
    List<Published> estimates = stay.results(Quantity.BLOOD_PRESSURE_ESTIMATE);
    return DoubleStream.of(timesS).mapToObj(timeS -> at(estimates, timeS).by().deviceId()).toList();
  }

  @Test
  void theFirstDeviceStaysTheSourceAndNoTickIsPublishedTwice() {
    stay.device("z-first", 0, 300).with(Signal.PPG, 100, PULSE);
    stay.device("a-second", 43.7, 300).with(Signal.PPG, 100, PULSE);

    assertThat(stay.results(Quantity.BLOOD_PRESSURE_ESTIMATE))
        .hasSize(30)
        .allMatch(one -> one.by().deviceId().equals("z-first"));
  }

  @Test
  void aSourceThatGoesFlatIsReplacedAndDoesNotTakeItsPlaceBack() {
    stay.device("a", 0, 600)
        .with(
            Signal.PPG, 100, timeS -> timeS > 200 && timeS < 260 ? 0 : PULSE.applyAsDouble(timeS));
    stay.device("b", 43.7, 600).with(Signal.PPG, 100, PULSE);

    assertThat(sourcesAt(190, 240, 590)).containsExactly("a", "b", "b");
  }

  @Test
  void aSourceThatFallsSilentIsReplacedAtOnce() {
    stay.device("a", 0, 200).with(Signal.PPG, 100, PULSE);
    stay.device("b", 43.7, 400).with(Signal.PPG, 100, PULSE);

    assertThat(sourcesAt(200, 205)).containsExactly("a", "b");
  }

  @Test
  void aPreferredDeviceTakesOverOnceItHasBeenGoodForAMinute() {
    stay.set("stay.prefer=a;stay.prefer-pleth=Other, RADICAL*-2");
    stay.device("a", 0, 400).with(Signal.PPG, 100, PULSE);
    stay.device("radical-7-2", 100, 400).with(Signal.PPG, 100, PULSE);

    assertThat(sourcesAt(150, 180, 390)).containsExactly("a", "radical-7-2", "radical-7-2");
  }

  @Test
  void aPreferredDeviceWithNoPulseIsPassedOver() {
    stay.set("stay.prefer=b");
    stay.device("a", 0, 300).with(Signal.PPG, 100, PULSE);
    stay.device("b", 0, 300).with(Signal.PPG, 100, timeS -> Double.NaN);

    assertThat(sourcesAt(30, 290)).containsOnly("a");
  }

  @Test
  void anEmptyNameIsRefused() {
    assertThatThrownBy(() -> stay.set("stay.prefer=a,,b"))
        .hasMessageContaining("stay.prefer must be names joined by commas");
  }

  @Test
  void aDeviceThatAddsNothingChangesNoResult() {
    TestStay.Part monitor =
        stay.event(Event.INDUCTION, 100)
            .device("monitor", 0, 400)
            .with(Signal.PPG, 100, PULSE)
            .with(Signal.ECG, 200, timeS -> Bed.ecg(timeS, 72))
            .with(Signal.SPO2, 1, timeS -> 97)
            .cuff(60, 120, 80);
    List<Result> alone = stay.resultsOf(monitor);
    stay.device("thermometer", 20, 300).with(Signal.BODY_TEMPERATURE, 1, timeS -> 37);
    stay.device("spare", 150, 380).with(Signal.PPG, 100, PULSE).with(Signal.SPO2, 1, timeS -> 93);
    stay.device("monitor", 9000, 9100)
        .with(Signal.PPG, 100, PULSE)
        .with(Signal.SPO2, 1, timeS -> 97)
        .cuff(9050, 120, 80);

    assertThat(stay.resultsOf(monitor))
        .isEqualTo(alone)
        .anyMatch(
            result -> result.quantity() == Quantity.ANESTHESIA_DEPTH && result.value() != null);
  }
}
