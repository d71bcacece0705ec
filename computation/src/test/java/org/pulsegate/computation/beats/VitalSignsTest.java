package org.pulsegate.computation.beats;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import java.util.Random;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.pulsegate.computation.Bed;
import org.pulsegate.computation.dsp.Filters;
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

  private static Bed noisy(Signal signal, DoubleUnaryOperator wave) {
    Random random = new Random(1);
    return new Bed()
        .with(signal, 250, 60, t -> wave.applyAsDouble(t) + 0.005 * random.nextGaussian());
  }

  @ParameterizedTest
  @CsvSource({"20,24", "20,45", "0,12", "48,60"})
  void aStandstillDoesNotReadAsTheRateAroundIt(double fromS, double toS) {
    Bed ecg = noisy(Signal.ECG, t -> t >= fromS && t < toS ? 0 : Bed.ecg(t, 60));
    Bed ppg = noisy(Signal.PPG, t -> t >= fromS && t < toS ? 0 : Bed.pulse(t, 60));

    assertThat(ecg.last(Quantity.HEART_RATE).absence()).isNotNull();
    assertThat(ppg.last(Quantity.PULSE_RATE).absence()).isNotNull();
  }

  @Test
  void aGapInTheSamplesIsNoStandstill() {
    Bed bed = noisy(Signal.ECG, t -> t >= 20 && t < 32 ? Double.NaN : Bed.ecg(t, 60));

    assertThat(Bed.value(bed.last(Quantity.HEART_RATE))).isCloseTo(60, within(0.1));
  }

  /** A bump at one phase of each period. */
  private static double every(double timeS, double perMinute, double atS, double widthS) {
    return Bed.bump(Math.IEEEremainder(timeS - atS, 60 / perMinute), widthS);
  }

  @ParameterizedTest
  @CsvSource({"0.15,0.022", "0.25,0.02", "2,0.002"})
  void pWavesOrPacingSpikesAloneAreNoHeartRate(double heightMv, double widthS) {
    Bed bed = noisy(Signal.ECG, t -> heightMv * every(t, 79, 0.3, widthS));

    assertThat(bed.last(Quantity.HEART_RATE).absence()).isNotNull();
  }

  @Test
  void theRoundingStepsOfADriftAreNoHeartRate() {
    Bed bed = new Bed().with(Signal.ECG, 250, 60, t -> 0.005 * Math.floor(t));

    assertThat(bed.last(Quantity.HEART_RATE).absence()).isNotNull();
  }

  @Test
  void inCompleteBlockOnlyTheVentriclesCount() {
    Bed bed =
        noisy(
            Signal.ECG,
            t ->
                every(t, 35, 0.5, 0.028)
                    + 0.25 * every(t, 35, 0.85, 0.06)
                    + 0.25 * every(t, 81, 0.1, 0.02));

    assertThat(Bed.value(bed.last(Quantity.HEART_RATE))).isCloseTo(35, within(0.2));
  }

  @Test
  void pacedAndLowVoltageBeatsCount() {
    Bed paced =
        noisy(
            Signal.ECG,
            t ->
                2 * every(t, 70, 0.2, 0.002)
                    + 2 * every(t, 70, 0.44, 0.002)
                    + every(t, 70, 0.5, 0.03));
    Bed low = noisy(Signal.ECG, t -> 0.15 * Bed.ecg(t, 70));

    assertThat(Bed.value(paced.last(Quantity.HEART_RATE))).isCloseTo(70, within(0.2));
    assertThat(Bed.value(low.last(Quantity.HEART_RATE))).isCloseTo(70, within(0.2));
  }

  @Test
  void aTallNarrowTWaveDoesNotDoubleTheRate() {
    Bed bed = noisy(Signal.ECG, t -> every(t, 75, 0.3, 0.01) + 1.5 * every(t, 75, 0.55, 0.022));

    assertThat(Bed.value(bed.last(Quantity.HEART_RATE))).isCloseTo(75, within(0.2));
  }

  @ParameterizedTest
  @CsvSource({"50", "70"})
  void aTallDicroticWaveDoesNotDoubleTheRate(double perMinute) {
    Bed bed =
        noisy(
            Signal.PPG,
            t -> every(t, perMinute, 0.3, 0.06) + 0.8 * every(t, perMinute, 0.62, 0.07));

    assertThat(Bed.value(bed.last(Quantity.PULSE_RATE))).isCloseTo(perMinute, within(0.2));
  }

  @Test
  void ventricularFibrillationIsNoHeartRate() {
    Random random = new Random(1);
    double[] waves = IntStream.range(0, 75_000).mapToDouble(i -> random.nextGaussian()).toArray();
    double[] band = Filters.bandPass(Filters.bandPass(waves, 250, 4, 6), 250, 4, 6);
    Bed bed = new Bed().with(Signal.ECG, 250, 300, t -> 4 * band[(int) Math.round(250 * t)]);

    assertThat(bed.results(Quantity.HEART_RATE))
        .hasSize(5)
        .allMatch(result -> result.absence() != null);
  }
}
