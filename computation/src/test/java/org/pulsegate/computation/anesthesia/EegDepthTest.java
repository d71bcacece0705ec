package org.pulsegate.computation.anesthesia;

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
import org.pulsegate.computation.dsp.Regression;
import org.pulsegate.computation.signal.Part;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Signal;

class EegDepthTest {
  private static final Quantity DEPTH = Quantity.ANESTHESIA_DEPTH_EEG;

  /** Sines up to 45 Hz with seeded phases, whose amplitude falls with frequency by a power. */
  private static DoubleUnaryOperator eeg(double fall, double rmsUv) {
    double[] phases = new Random(1).doubles(120, 0, 2 * Math.PI).toArray();
    double[] amplitudes =
        IntStream.range(0, 120)
            .mapToDouble(i -> Math.pow(Math.max(3, 0.7 + 0.371 * i), -fall))
            .toArray();
    double scale = rmsUv / Math.sqrt(Regression.dot(amplitudes, amplitudes) / 2);
    return t ->
        scale
            * IntStream.range(0, 120)
                .mapToDouble(
                    i -> amplitudes[i] * Math.sin(2 * Math.PI * (0.7 + 0.371 * i) * t + phases[i]))
                .sum();
  }

  private static double index(double rateHz, DoubleUnaryOperator wave) {
    return Bed.value(new Bed().with(Signal.EEG, rateHz, 80, wave).last(DEPTH));
  }

  @Test
  void slowWavesReadDeeperThanFastActivity() {
    assertThat(index(125, eeg(0.5, 15))).isGreaterThan(70);
    assertThat(index(125, eeg(1.6, 15))).isLessThan(55);
  }

  @ParameterizedTest
  @CsvSource({"125,4", "128,1", "250,1", "500,1"})
  void gainAndSamplingRateHardlyMatter(double rateHz, double gain) {
    assertThat(index(rateHz, eeg(1.2, 15 * gain))).isCloseTo(index(125, eeg(1.2, 15)), within(4.0));
  }

  @Test
  void anImpedanceCheckIsArtefactAndNotDeepAnesthesia() {
    DoubleUnaryOperator brain = eeg(1.2, 15);
    Random random = new Random(1);
    List<Result> results =
        new Bed()
            .with(
                Signal.EEG,
                125,
                200,
                t -> t > 100 && t < 121 ? 0.2 * random.nextGaussian() : brain.applyAsDouble(t))
            .results(DEPTH);

    assertThat(results.get(11).absence()).isNotNull();
    assertThat(results.subList(5, 20))
        .filteredOn(result -> result.absence() == null)
        .hasSizeGreaterThan(10)
        .allSatisfy(
            result -> assertThat(result.number()).isCloseTo(results.get(9).number(), within(5.0)));
  }

  @Test
  void burstSuppressionReadsLowHoweverFastItsBursts() {
    DoubleUnaryOperator burst = eeg(0.6, 10);
    DoubleUnaryOperator quiet = eeg(0.6, 1);

    Result result =
        new Bed()
            .with(Signal.EEG, 125, 120, t -> (t % 10 < 2 ? burst : quiet).applyAsDouble(t))
            .last(DEPTH);

    assertThat(Bed.part(result, Part.SUPPRESSION)).isCloseTo(80, within(5.0));
    assertThat(Bed.value(result)).isLessThan(15);
  }

  @ParameterizedTest
  @CsvSource({"30,4.5,55", "30,3,70", "80,4,60"})
  void largeBurstsAreNotTakenForArtefact(double burstUv, double burstS, double percent) {
    DoubleUnaryOperator burst = eeg(0.6, burstUv);
    DoubleUnaryOperator quiet = eeg(0.6, 1);
    Bed bed =
        new Bed()
            .with(Signal.EEG, 125, 120, t -> (t % 10 < burstS ? burst : quiet).applyAsDouble(t));

    // Each end of a burst spoils a piece of 0.4 s, which is 4 points.
    assertThat(Bed.part(bed.last(DEPTH), Part.SUPPRESSION)).isCloseTo(percent, within(8.0));
  }
}
