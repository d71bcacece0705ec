package org.pulsegate.computation.pressure;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Random;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.pulsegate.computation.Bed;
import org.pulsegate.computation.signal.Part;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Signal;

class ArterialPressureTest {
  @ParameterizedTest
  @CsvSource({"120,80", "45,28", "260,150"})
  void shockAndCrisisAreReportedLikeAnyPressure(double systolic, double diastolic) {
    DoubleUnaryOperator wave = t -> diastolic + (systolic - diastolic) * Bed.pulse(t, 75);
    double mean =
        IntStream.range(0, 800)
            .mapToDouble(i -> wave.applyAsDouble(i / 1000.0))
            .average()
            .orElseThrow();

    Result result = new Bed().with(Signal.ABP, 125, 40, wave).endingAt(Quantity.BLOOD_PRESSURE, 20);

    assertThat(Bed.part(result, Part.SYSTOLIC)).isCloseTo(systolic, within(0.3));
    assertThat(Bed.part(result, Part.DIASTOLIC)).isCloseTo(diastolic, within(0.3));
    assertThat(Bed.part(result, Part.MEAN)).isCloseTo(mean, within(0.3));
  }

  @Test
  void aFlushOrAZeroingGivesNoPressure() {
    Random random = new Random(1);
    Bed bed =
        new Bed()
            .with(
                Signal.ABP,
                125,
                80,
                t ->
                    t > 19 && t < 31
                        ? 300
                        : t > 49 && t < 61
                            ? 0.2 * random.nextGaussian()
                            : 80 + 40 * Bed.pulse(t, 75));

    assertThat(bed.endingAt(Quantity.BLOOD_PRESSURE, 30).absence()).isNotNull();
    assertThat(bed.endingAt(Quantity.BLOOD_PRESSURE, 60).absence()).isNotNull();
    assertThat(bed.results(Quantity.BLOOD_PRESSURE))
        .filteredOn(result -> result.absence() == null)
        .hasSizeGreaterThan(4)
        .allSatisfy(
            result -> assertThat(Bed.part(result, Part.SYSTOLIC)).isCloseTo(120, within(1.0)));
  }
}
