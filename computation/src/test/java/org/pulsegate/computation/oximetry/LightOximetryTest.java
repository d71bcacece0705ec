package org.pulsegate.computation.oximetry;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.function.DoubleUnaryOperator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.pulsegate.computation.Bed;
import org.pulsegate.computation.signal.Part;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Signal;

class LightOximetryTest {
  private static Bed finger(int seconds, DoubleUnaryOperator ratio) {
    return new Bed()
        .with(Signal.PPG_INFRARED, 50, seconds, t -> 14_000 * (1 - 0.02 * Bed.pulse(t, 75)))
        .with(
            Signal.PPG_RED,
            50,
            seconds,
            t -> 900 * (1 - 0.02 * ratio.applyAsDouble(t) * Bed.pulse(t, 75)));
  }

  @Test
  void withoutTheSensorsCurveItIsOnlyAnEstimate() {
    Bed bed = finger(60, t -> 0.6);

    assertThat(Bed.part(bed.last(Quantity.SPO2_ESTIMATE), Part.RATIO))
        .isCloseTo(0.6, within(0.005));
    assertThat(Bed.value(bed.last(Quantity.SPO2_ESTIMATE))).isCloseTo(95, within(0.15));
    assertThat(bed.results(Quantity.SPO2)).isEmpty();
    assertThat(Bed.value(bed.last(Quantity.PULSE_RATE))).isCloseTo(75, within(0.1));
  }

  @Test
  void theSensorsCurveGivesSpo2WithinItsRangeAlone() {
    String curve = "spo2-ratio.curve=0.5:100,1:82";

    assertThat(Bed.value(finger(60, t -> 0.75).set(curve).last(Quantity.SPO2)))
        .isCloseTo(91, within(0.15));
    assertThat(finger(60, t -> 1.3).set(curve).last(Quantity.SPO2).absence().text())
        .contains("outside the calibration curve");
  }

  @Test
  void aDevicesOwnSpo2IsUsedAsItComes() {
    Bed bed =
        finger(60, t -> 0.6).with(Signal.SPO2, 1, 60, t -> 88).set("spo2-ratio.curve=0.5:100,1:82");

    assertThat(bed.results(Quantity.SPO2)).extracting(Result::number).containsExactly(88.0);
  }

  @Test
  void desaturationsAreCountedFromLight() {
    assertThat(
            Bed.part(
                finger(900, t -> t % 100 > 50 && t % 100 < 80 ? 0.8 : 0.55).last(Quantity.ODI4),
                Part.EVENTS))
        .isEqualTo(9);
  }

  /** Motion changes both colours alike, which draws R from its true 0.5 towards 1. */
  @ParameterizedTest
  @CsvSource({"3,true", "3,false", "0.5,true", "0.2,false"})
  void motionGivesNoSaturation(double size, boolean recorded) {
    DoubleUnaryOperator motion = t -> size * Math.sin(2 * Math.PI * 1.9 * t);
    Bed bed =
        new Bed()
            .with(
                Signal.PPG_INFRARED,
                50,
                60,
                t -> 14_000 * (1 - 0.02 * (Bed.pulse(t, 70) + motion.applyAsDouble(t))))
            .with(
                Signal.PPG_RED,
                50,
                60,
                t -> 900 * (1 - 0.02 * (0.5 * Bed.pulse(t, 70) + motion.applyAsDouble(t))));
    if (recorded) {
      bed.with(Signal.MOTION, 50, 60, motion);
    }

    assertThat(bed.last(Quantity.SPO2_ESTIMATE).absence()).isNotNull();
  }

  @Test
  void theSwayOfBreathingIsNoMotion() {
    DoubleUnaryOperator sway = t -> Math.sin(2 * Math.PI * 0.25 * t);
    Bed bed =
        new Bed()
            .with(
                Signal.PPG_INFRARED,
                50,
                60,
                t -> 14_000 * (1 - 0.02 * (Bed.pulse(t, 70) + sway.applyAsDouble(t))))
            .with(
                Signal.PPG_RED,
                50,
                60,
                t -> 900 * (1 - 0.02 * (0.5 * Bed.pulse(t, 70) + sway.applyAsDouble(t))));

    assertThat(Bed.value(bed.last(Quantity.SPO2_ESTIMATE))).isCloseTo(97.5, within(0.5));
  }
}
