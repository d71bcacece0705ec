package org.pulsegate.computation;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.DoubleUnaryOperator;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Tag;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.pulsegate.computation.analysis.Ticks;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Event;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;

class DerivationTest {
  private static final int SECONDS = 420;

  /** Every method has something to say about this patient. */
  private static Bed patient(double ppgGain, double ppgOffset) {
    DoubleUnaryOperator warp =
        t -> t + 0.03 * Math.sin(0.6 * t) + 0.01 * Math.sin(1.6 * t) + t * t / 9000;
    return entries(new Bed())
        .with(Signal.ECG, 180, SECONDS, t -> Bed.ecg(warp.applyAsDouble(t), 70))
        .with(
            Signal.PPG,
            75,
            SECONDS,
            t ->
                t > 200 && t < 204
                    ? Double.NaN
                    : ppgOffset
                        + ppgGain
                            * ((1 + t / 900) * Bed.pulse(warp.applyAsDouble(t) + 0.2, 70)
                                + 0.1 * Math.sin(1.6 * t)))
        .with(Signal.ABP, 125, SECONDS, t -> 70 + 50 * Bed.pulse(warp.applyAsDouble(t) + 0.3, 70))
        .with(
            Signal.EEG,
            128,
            SECONDS,
            t -> 20 * Math.sin(17 * t + 3 * Math.sin(t)) + 4 * Math.sin(70 * t + t * t % 7))
        .with(Signal.SKIN_CONDUCTANCE, 4, SECONDS, t -> 5 - t / 200)
        .with(Signal.SPO2, 3, SECONDS, t -> t % 60 > 40 ? 91 : 96);
  }

  private static Bed entries(Bed bed) {
    return bed.cuff(45, 120, 70)
        .event(Event.INDUCTION, 63.5)
        .event(Event.SURGERY_END, 100)
        .set(
            "odi.least-valid-min=1;vascular.every-min=1;vascular.basal-when=rest;vascular-pressure.with-ppg=true;bp-flow.enabled=true;recovery-stability.enabled=true;pleural-band.enabled=true");
  }

  @Tag("slow")
  @Property(tries = 5, seed = "1")
  void resultsDoNotDependOnHowSamplesAreCutOrWhenTheyArrive(
      @ForAll long seed, @ForAll @IntRange(min = 1, max = 20) int longestS) {
    Random random = new Random(seed);
    Bed whole = patient(1, 0);
    List<Chunk> pieces = new ArrayList<>();
    for (Chunk chunk : whole.chunks()) {
      for (int from = 0, to; from < chunk.size(); from = to) {
        to =
            Math.min(
                chunk.size(),
                from + 1 + random.nextInt((int) (longestS * chunk.channel().rateHz())));
        pieces.add(chunk.slice(from, to));
      }
    }
    // Roughly in order, with one piece in twenty up to two minutes late.
    Map<Chunk, Double> arrivalS = new HashMap<>();
    pieces.forEach(
        piece ->
            arrivalS.put(
                piece, piece.span().endS() + (random.nextInt(20) == 0 ? random.nextInt(120) : 0)));
    pieces.sort(Comparator.comparing(arrivalS::get));

    Bed live = entries(new Bed());
    Derivation derivation = live.derivation();
    Map<Long, List<Result>> published = new TreeMap<>();
    long next = 0;
    for (Chunk piece : pieces) {
      live.add(piece);
      derivation.forgetFrom(piece.span().startUs());
      long from = Math.min(next, Ticks.firstReading(piece.span().startUs()));
      next =
          random.nextInt(10) == 0 ? Math.max(from, Ticks.firstReading(live.span().endUs())) : from;
      derivation.derive(
          from, next, live.entries(), step -> published.put(step.tick(), step.results()));
    }
    derivation.derive(
        next,
        derivation.ticksFor(live.span().endUs()),
        live.entries(),
        step -> published.put(step.tick(), step.results()));

    assertThat(published.values().stream().flatMap(List::stream).toList())
        .isEqualTo(whole.results());
  }

  @Test
  void aNewDerivationGivesAnyTickAsOneThatRanFromTheStart() {
    Bed bed = patient(1, 0);
    List<Derivation.Step> steps = new ArrayList<>();
    Derivation derivation = bed.derivation();
    derivation.derive(0, derivation.ticksFor(bed.span().endUs()), bed.entries(), steps::add);
    List<Derivation.Step> publishing =
        steps.stream().filter(step -> !step.results().isEmpty()).toList();

    assertThat(publishing).hasSizeGreaterThan(SECONDS / 10);
    for (Derivation.Step step : publishing) {
      bed.derivation()
          .derive(
              step.tick(),
              step.tick() + 1,
              bed.entries(),
              fresh -> assertThat(fresh).isEqualTo(step));
    }
  }

  @Test
  void aTickReadsNothingBeyondItsLookAhead() {
    Bed whole = patient(1, 0);
    Bed soFar = entries(new Bed());
    long tick = 35;
    whole
        .chunks()
        .forEach(
            chunk -> chunk.within(new Span(0, Ticks.readsUntilUs(tick))).ifPresent(soFar::add));
    List<Derivation.Step> steps = new ArrayList<>();

    whole.derivation().derive(tick, tick + 1, whole.entries(), steps::add);
    soFar.derivation().derive(tick, tick + 1, whole.entries(), steps::add);

    assertThat(steps.get(0).results()).hasSizeGreaterThan(5).isEqualTo(steps.get(1).results());
  }

  @Test
  void gainAndOffsetOfThePpgChangeNoNumber() {
    List<Result> plain = patient(1, 0).results();
    List<Result> scaled = patient(250, -40_000).results();

    assertThat(scaled).hasSameSizeAs(plain);
    for (int i = 0; i < plain.size(); i++) {
      Result expected = plain.get(i);
      Result actual = scaled.get(i);
      assertThat(actual.absence()).isEqualTo(expected.absence());
      if (expected.value() != null) {
        assertThat(Bed.value(actual))
            .as(expected.toString())
            .isCloseTo(Bed.value(expected), within(0.11));
      }
      expected
          .parts()
          .keySet()
          .forEach(
              part ->
                  assertThat(Bed.part(actual, part))
                      .as(expected.toString())
                      .isCloseTo(Bed.part(expected, part), within(0.11)));
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"white", "brown", "flat", "missing", "mains", "ramp"})
  void signalsWithoutAPatientGiveReasonsAndNoNumbers(String kind) {
    Random random = new Random(7);
    double[] walk = {0};
    DoubleUnaryOperator junk =
        t ->
            switch (kind) {
              case "white" -> random.nextGaussian();
              case "brown" -> walk[0] += 0.1 * random.nextGaussian() - 0.001 * walk[0];
              case "flat" -> 0.5;
              case "mains" -> Math.sin(2 * Math.PI * 50 * t) + 0.02 * random.nextGaussian();
              case "ramp" -> t / 100;
              default -> Double.NaN;
            };
    // Brown noise is left off the EEG, since that is what a deep EEG looks like.
    Bed bed =
        entries(new Bed())
            .with(Signal.ECG, 250, 600, junk)
            .with(Signal.PPG, 125, 600, junk)
            .with(Signal.EEG, 125, 600, t -> kind.equals("brown") ? 0 : 20 * junk.applyAsDouble(t))
            .with(Signal.PPG_RED, 50, 600, t -> 1000 + junk.applyAsDouble(t))
            .with(Signal.PPG_INFRARED, 50, 600, t -> 1000 + junk.applyAsDouble(t))
            .with(Signal.ABP, 125, 600, t -> 90 + 10 * junk.applyAsDouble(t));

    assertThat(bed.results())
        .hasSizeGreaterThan(150)
        .filteredOn(result -> result.absence() == null)
        .extracting(Result::quantity)
        .isEmpty();
  }
}
