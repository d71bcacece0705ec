package org.pulsegate.computation.stay;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.pulsegate.computation.Bed;
import org.pulsegate.computation.Derivation;
import org.pulsegate.computation.analysis.Ticks;
import org.pulsegate.computation.signal.Event;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;

/** A derivation that is kept between runs, and told of each arrival, ends as a fresh one does. */
class ArrivalOrderTest {
  private static TestStay randomStay(Random random) {
    TestStay stay =
        new TestStay()
            .event(Event.INDUCTION, 90)
            .set(random.nextBoolean() ? "stay.prefer=c" : "")
            .set("odi.least-valid-min=1");
    for (String deviceId : List.of("a", "b", "c")) {
      double fromS = random.nextDouble(deviceId.equals("a") ? 20 : 200);
      double cutS = fromS + 60 + random.nextDouble(150);
      double offS = random.nextDouble(400);
      double gain = 1 + random.nextInt(4);
      for (TestStay.Part part :
          List.of(
              stay.device(deviceId, fromS, cutS),
              stay.device(deviceId, cutS + random.nextInt(2) * 25, cutS + 150))) {
        double startS = Span.seconds(part.span().startUs() - TestStay.ORIGIN_US);
        if (random.nextInt(4) > 0) {
          part.with(
              Signal.PPG,
              50,
              timeS -> Math.abs(timeS - offS) < 25 ? 0 : gain * Bed.pulse(timeS, 72));
        }
        if (random.nextInt(3) > 0) {
          part.with(
              Signal.SPO2,
              1,
              timeS ->
                  Math.abs(timeS - offS) < 25
                      ? 0
                      : Math.rint(94 + gain - 5 * Bed.bump(timeS % 70 - 35, 6)));
        }
        if (random.nextInt(3) == 0) {
          part.with(Signal.ECG, 100, timeS -> Bed.ecg(timeS, 72));
        }
        if (random.nextInt(3) == 0) {
          part.cuff(startS + 45, 110 + random.nextInt(30), 70);
        }
      }
    }
    return stay;
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3, 4, 5, 6})
  void theFinalResultsDoNotDependOnTheOrderOfArrival(long seed) {
    Random random = new Random(seed);
    TestStay stay = randomStay(random);
    TestStay.Part own = stay.parts.get(random.nextInt(stay.parts.size()));
    List<Result> expected = stay.resultsOf(own);
    Map<TestStay.Part, Long> endsUs =
        stay.parts.stream().collect(Collectors.toMap(part -> part, part -> part.span().endUs()));
    long originUs = own.span().startUs();
    stay.parts.forEach(part -> part.arrivedUntilUs = part.span().startUs());

    NavigableMap<Long, List<Result>> published = new TreeMap<>();
    Derivation derivation = stay.derivation(own);
    List<TestStay.Part> sending = new ArrayList<>(stay.parts);
    long nextTick = 0;
    while (!sending.isEmpty()) {
      TestStay.Part part = sending.get(random.nextInt(sending.size()));
      long changedUs = part.arrivedUntilUs - originUs;
      part.arrivedUntilUs += Span.micros(random.nextDouble(1, 90));
      sending.removeIf(one -> one.arrivedUntilUs >= endsUs.get(one));
      derivation.forgetFrom(changedUs);
      derivation = random.nextInt(8) == 0 ? stay.derivation(own) : derivation;
      long lengthUs = own.span().endUs() - originUs;
      long fromTick = Math.min(nextTick, Ticks.firstReading(changedUs));
      nextTick =
          Math.max(
              fromTick,
              sending.isEmpty() ? derivation.ticksFor(lengthUs) : Ticks.firstReading(lengthUs));
      derivation.derive(
          fromTick,
          nextTick,
          stay.entriesOf(own),
          step -> published.put(step.tick(), step.results()));
    }

    assertThat(published.values().stream().flatMap(List::stream).toList())
        .isNotEmpty()
        .containsExactlyElementsOf(expected);
  }
}
