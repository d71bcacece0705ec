package org.pulsegate.computation.beats;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.pulsegate.computation.Bed;
import org.pulsegate.computation.dsp.Filters;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;

class BeatsTest {
  private static final Span MIDDLE = new Span(5_000_000, 55_000_000);

  private static double[] timesS(List<? extends Beat> beats) {
    return beats.stream().mapToDouble(Beat::timeS).toArray();
  }

  private static double[] expectedS(double perMinute, double phase) {
    return IntStream.range(0, 300)
        .mapToDouble(i -> (i + phase) * 60 / perMinute)
        .filter(MIDDLE::contains)
        .toArray();
  }

  @ParameterizedTest
  @CsvSource({"25,250,1", "43,100,1", "71,128,-1", "131,360,-1", "181,1000,1", "247,250,1"})
  void rWavesAreTimedFinerThanASample(double perMinute, double rateHz, double polarity) {
    Random random = new Random(1);
    Bed bed =
        new Bed()
            .with(
                Signal.ECG,
                rateHz,
                60,
                t ->
                    polarity * Bed.ecg(t, perMinute)
                        + 0.5 * Math.sin(1.5 * t)
                        + 0.01 * random.nextGaussian());

    List<EcgBeat> beats = bed.derivation().beats().ecg(MIDDLE);

    assertThat(timesS(beats)).containsExactly(expectedS(perMinute, 0.5), within(0.002));
    assertThat(beats).noneMatch(EcgBeat::ectopic);
  }

  @ParameterizedTest
  @CsvSource({"26,125", "43,25", "71,75", "131,25", "181,1000", "247,125"})
  void everyPulseIsFoundOnceAtAnyRate(double perMinute, double rateHz) {
    Random random = new Random(1);
    Bed bed =
        new Bed()
            .with(
                Signal.PPG,
                rateHz,
                60,
                t ->
                    Bed.pulse(t, perMinute)
                        + 0.1 * Math.sin(1.5 * t)
                        + 0.002 * random.nextGaussian());

    List<Pulse> pulses = bed.derivation().beats().ppg(MIDDLE);

    assertThat(timesS(pulses)).containsExactly(expectedS(perMinute, 0.2), within(0.05));
    assertThat(pulses).allMatch(Pulse::isClean);
  }

  @Test
  void aPulseIsMeasuredFromFootToFoot() {
    Bed bed = new Bed().with(Signal.PPG, 250, 60, t -> 3 + 2 * Bed.pulse(t, 60));
    double area =
        IntStream.range(0, 10_000)
            .mapToDouble(i -> 2 * Bed.pulse(i / 10_000.0, 60))
            .average()
            .orElseThrow();

    Pulse pulse = bed.derivation().beats().ppg(MIDDLE).get(0);

    assertThat(pulse.upstrokeS()).isCloseTo(5.1, within(0.01));
    assertThat(pulse.shape().footS()).isCloseTo(5, within(0.02));
    assertThat(pulse.shape().periodS()).isCloseTo(1, within(0.005));
    assertThat(pulse.shape().amplitude()).isCloseTo(2, withinPercentage(3));
    assertThat(pulse.shape().area()).isCloseTo(area, withinPercentage(5));
    assertThat(pulse.shape().notchS()).isBetween(5.38, 5.52);
  }

  @Test
  void anEarlyWideBeatIsFlagged() {
    Bed bed =
        new Bed()
            .with(
                Signal.ECG,
                250,
                60,
                t -> t > 30.9 && t < 32 ? -1.5 * Bed.bump(t - 31.1, 0.025) : Bed.ecg(t, 60));

    assertThat(bed.derivation().beats().ecg(MIDDLE))
        .hasSize(50)
        .filteredOn(EcgBeat::ectopic)
        .singleElement()
        .satisfies(beat -> assertThat(beat.timeS()).isCloseTo(31.1, within(0.08)));
  }

  @Test
  void noIntervalSpansAGapOrAFlatLine() {
    Bed bed =
        new Bed()
            .with(
                Signal.PPG,
                125,
                60,
                t -> t > 20 && t < 21.6 ? Double.NaN : t > 40 && t < 44 ? 0 : Bed.pulse(t, 75));

    double[] intervalsS =
        bed.derivation().beats().ppg(MIDDLE).stream().mapToDouble(Beat::intervalS).toArray();

    assertThat(Arrays.stream(intervalsS).filter(Double::isNaN)).hasSize(2);
    assertThat(Arrays.stream(intervalsS).filter(Double::isFinite))
        .hasSizeGreaterThan(50)
        .allSatisfy(intervalS -> assertThat(intervalS).isCloseTo(0.8, within(0.02)));
  }

  @Test
  void clippedPulsesAreCountedButNotMeasured() {
    Bed bed = new Bed().with(Signal.PPG, 125, 60, t -> Math.min(0.7, Bed.pulse(t, 60)));

    assertThat(bed.derivation().beats().ppg(MIDDLE)).hasSize(50).noneMatch(Pulse::isClean);
  }

  @ParameterizedTest
  @EnumSource(names = {"PPG_BLUE", "MOTION"})
  void smallMotionIsSubtractedByAReferenceChannel(Signal reference) {
    DoubleUnaryOperator motion =
        t -> Math.sin(2 * Math.PI * 1.7 * t) + Math.sin(2 * Math.PI * 2.9 * t + Math.sin(t));
    Bed bed =
        new Bed()
            .with(
                Signal.PPG, 100, 60, t -> Bed.pulse(t, 71) + 0.8 * motion.applyAsDouble(t - 0.02));
    assertThat(bed.derivation().beats().ppg(MIDDLE).size()).isNotCloseTo(59, within(10));

    List<Pulse> pulses =
        bed.with(reference, 50, 60, t -> 5 + 3 * motion.applyAsDouble(t))
            .derivation()
            .beats()
            .ppg(MIDDLE);

    assertThat(timesS(pulses)).containsExactly(expectedS(71, 0.2), within(0.05));
  }

  @Test
  void aDroppedBeatIsNotInventedFromTheRhythm() {
    Random random = new Random(2);
    Bed bed =
        new Bed()
            .with(
                Signal.PPG,
                125,
                60,
                t -> ((int) t % 7 == 3 ? 0 : Bed.pulse(t, 60)) + 0.01 * random.nextGaussian());

    assertThat(timesS(bed.derivation().beats().ppg(MIDDLE)))
        .containsExactly(
            Arrays.stream(expectedS(60, 0.2)).filter(timeS -> (int) timeS % 7 != 3).toArray(),
            within(0.05));
  }

  @ParameterizedTest
  @CsvSource({"PPG,-1", "PPG_2,-1", "PPG_INFRARED,-1", "PPG_INFRARED,1"})
  void lightIsMeasuredUprightWhicheverWayItComes(Signal signal, double polarity) {
    Bed bed = new Bed().with(signal, 125, 60, t -> 5 + polarity * Bed.pulse(t, 71));

    List<Pulse> pulses = bed.derivation().beats().pulses(signal, MIDDLE);

    assertThat(timesS(pulses)).containsExactly(expectedS(71, 0.2), within(0.02));
    assertThat(pulses).allMatch(Pulse::isClean);
  }

  @Test
  void aWaveThatMayBeEitherWayUpIsCountedButNotMeasured() {
    Bed bed = new Bed().with(Signal.PPG, 125, 60, t -> Math.sin(2 * Math.PI * 2 * t));

    assertThat(bed.derivation().beats().ppg(MIDDLE)).hasSize(100).noneMatch(Pulse::isClean);
  }

  @ParameterizedTest
  @ValueSource(doubles = {2, 3, 5})
  void noiseInThePulseBandHasNoPulses(double highestHz) {
    Random random = new Random(1);
    double[] noise =
        Filters.bandPass(
            IntStream.range(0, 30_000).mapToDouble(i -> random.nextGaussian()).toArray(),
            50,
            0.5,
            highestHz);
    Bed bed = new Bed().with(Signal.PPG, 50, 600, t -> noise[(int) Math.round(50 * t)]);

    assertThat(bed.derivation().beats().ppg(bed.span())).isEmpty();
  }
}
