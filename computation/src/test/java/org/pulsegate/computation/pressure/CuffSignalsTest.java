package org.pulsegate.computation.pressure;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.pulsegate.computation.Bed;
import org.pulsegate.computation.signal.Part;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Signal;

class CuffSignalsTest {
  private static final Quantity ESTIMATE = Quantity.BLOOD_PRESSURE_ESTIMATE;

  /**
   * Inflated in 10 s, let down at 2.5 mmHg/s to 45, then dumped. The pulse in it is largest at 95.
   */
  private static Bed deflation(double topMmHg) {
    double endS = 15 + (topMmHg - 45) / 2.5;
    return new Bed()
        .with(
            Signal.CUFF_PRESSURE,
            100,
            90,
            t -> {
              double cuff =
                  t < 15
                      ? Math.max(0, topMmHg * (t - 5) / 10)
                      : t < endS ? topMmHg - 2.5 * (t - 15) : Math.max(0, 45 - 40 * (t - endS));
              return cuff + 3 * Bed.bump(cuff - 95, 25) * (Bed.pulse(t, 75) - 0.4);
            });
  }

  @Test
  void aDeflationGivesThePressuresAtItsSetRatios() {
    List<Result> results = deflation(180).results(ESTIMATE);

    assertThat(results).hasSize(1);
    assertThat(Bed.part(results.get(0), Part.SYSTOLIC))
        .isCloseTo(95 + 25 * Math.sqrt(-2 * Math.log(0.55)), within(2.0));
    assertThat(Bed.part(results.get(0), Part.DIASTOLIC))
        .isCloseTo(95 - 25 * Math.sqrt(-2 * Math.log(0.75)), within(2.0));
    assertThat(Bed.part(results.get(0), Part.MEAN)).isCloseTo(95, within(2.0));
  }

  @Test
  void aCuffThatWasNotInflatedEnoughGivesAReason() {
    assertThat(deflation(115).last(ESTIMATE).absence().text()).contains("above systolic");
  }

  @Test
  void aTonometerIsScaledThroughTheCuffsTwoPressures() {
    Bed bed =
        new Bed().with(Signal.TONOMETER, 125, 200, t -> 7 + (t < 100 ? 2 : 3) * Bed.pulse(t, 60));
    assertThat(bed.last(ESTIMATE).absence().text()).contains("no cuff reading");

    Result result = bed.cuff(40, 120, 80).endingAt(ESTIMATE, 150);

    assertThat(Bed.part(result, Part.SYSTOLIC)).isCloseTo(140, within(0.2));
    assertThat(Bed.part(result, Part.DIASTOLIC)).isCloseTo(80, within(0.2));
  }
}
