package org.pulsegate.computation.breathing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.List;
import java.util.Random;
import java.util.function.DoubleUnaryOperator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.pulsegate.computation.Bed;
import org.pulsegate.computation.signal.Event;
import org.pulsegate.computation.signal.Part;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Signal;

class PleuralPressureTest {
  private static final Quantity SWING = Quantity.PLEURAL_PRESSURE;

  /** Each breath pulls the wave down by a depth, in pulse heights. */
  private static double ppg(double timeS, double perMinute, double depth) {
    return Bed.pulse(timeS, 100) - depth * (1 - Math.cos(2 * Math.PI * perMinute / 60 * timeS)) / 2;
  }

  private static Bed patient(int seconds, DoubleUnaryOperator depth) {
    return new Bed().with(Signal.PPG, 50, seconds, t -> ppg(t, 12, depth.applyAsDouble(t)));
  }

  @ParameterizedTest
  @ValueSource(doubles = {8, 15, 27, 40})
  void theRespiratoryRateIsThatOfTheBreaths(double perMinute) {
    assertThat(
            Bed.value(
                new Bed()
                    .with(Signal.PPG, 50, 120, t -> ppg(t, perMinute, 0.2))
                    .last(Quantity.RESPIRATORY_RATE)))
        .isCloseTo(perMinute, within(0.5));
  }

  @Test
  void aPulseThatNoBreathMovesGivesNoRateAndNoSwing() {
    Random random = new Random(1);
    Bed bed =
        new Bed().with(Signal.PPG, 50, 600, t -> Bed.pulse(t, 100) + 0.002 * random.nextGaussian());

    assertThat(bed.results(Quantity.RESPIRATORY_RATE))
        .hasSize(10)
        .allMatch(result -> result.absence() != null);
  }

  @ParameterizedTest
  @ValueSource(strings = {"pleural-envelope", "pleural-ratio", "pleural-band"})
  void theSwingIsTheBreathsDepthInPulseHeights(String method) {
    Bed bed =
        patient(300, t -> t < 120 ? 0.2 : 0.4)
            .set("pleural-envelope.enabled=false;" + method + ".enabled=true");

    // The band-pass takes about a fifth off the pulse, and a little off the breath.
    assertThat(Bed.value(bed.endingAt(SWING, 120))).isBetween(0.18, 0.27);
    assertThat(Bed.value(bed.endingAt(SWING, 240)) / Bed.value(bed.endingAt(SWING, 120)))
        .isCloseTo(2, within(0.12));
    assertThat(Bed.part(bed.endingAt(SWING, 240), Part.BREATHS)).isEqualTo(12);
    assertThat(bed.endingAt(SWING, 240).parts()).doesNotContainKey(Part.SWING_CMH2O);
  }

  @ParameterizedTest
  @ValueSource(strings = {"amplitude", "spectrum"})
  void motionIsDroppedAndWhatFollowsIsRescaled(String test) {
    double calm = Bed.value(patient(180, t -> 0.2).endingAt(SWING, 180));
    Bed bed =
        new Bed()
            .with(
                Signal.PPG,
                50,
                200,
                t ->
                    t > 140 && t < 146
                        ? 5 * Bed.pulse(t, 100) + 4 * Math.sin(2 * Math.PI * 0.5 * (t - 140))
                        : (t < 143 ? 1 : 0.6) * ppg(t, 12, 0.2))
            .set("pleural.motion=" + test);

    assertThat(Bed.value(bed.endingAt(SWING, 180))).isCloseTo(calm, withinPercentage(30));
  }

  /** Every 200 s, five breaths that sink step by step to about -17 cmH2O. */
  private static double obstruction(double timeS) {
    double step = Math.floor((timeS % 200 - 100) / 5);
    return step >= 0 && step < 5 ? 0.2 + 0.07 * (step + 1) : 0.1;
  }

  @ParameterizedTest
  @CsvSource({"5,1,0", "0,0,1"})
  void sinkingTroughsAreCountedOnceCalibratedAndToldApartByTheSaturation(
      double fall, int apnea, int resistance) {
    Bed bed =
        patient(2400, PleuralPressureTest::obstruction)
            .with(Signal.SPO2, 1, 2400, t -> t % 200 > 130 && t % 200 < 150 ? 96 - fall : 96);
    assertThat(bed.results(Quantity.OBSTRUCTIVE_INDEX)).isEmpty();

    Result result = bed.set("pleural.cmh2o-per-unit=30").last(Quantity.OBSTRUCTIVE_INDEX);

    assertThat(Bed.value(result)).isEqualTo(18);
    assertThat(List.of(result.number(Part.SUGGESTS_APNEA), result.number(Part.SUGGESTS_RESISTANCE)))
        .containsExactly((double) apnea, (double) resistance);
  }

  @Test
  void treatmentIsComparedPerPressureAndTheLowestThatWorksIsNamed() {
    double[] depths = {0.4, 0.3, 0.16, 0.12};
    Bed bed =
        patient(2400, t -> depths[(int) t / 600])
            .with(Signal.AIRWAY_PRESSURE, 1, 2400, t -> t < 600 ? 0 : 2 + 2 * ((int) t / 600))
            .event(Event.CPAP_START, 600);
    List<Result> levels = bed.results(Quantity.CPAP_LEVEL_EFFECT);

    assertThat(
            levels.subList(levels.size() - 3, levels.size()).stream()
                .mapToDouble(Result::number)
                .toArray())
        .containsExactly(new double[] {70, 60, 25}, within(4.0));
    assertThat(Bed.part(bed.last(Quantity.CPAP_EFFECT), Part.LOWEST_EFFECTIVE_PRESSURE))
        .isEqualTo(6);
    assertThat(Bed.value(bed.last(Quantity.CPAP_EFFECT))).isCloseTo(51.7, within(4.0));
  }
}
