package org.pulsegate.computation.anesthesia;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import org.junit.jupiter.api.Test;
import org.pulsegate.computation.Bed;
import org.pulsegate.computation.signal.Event;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Signal;

class CompositeDepthTest {
  private static final Quantity DEPTH = Quantity.ANESTHESIA_DEPTH;

  private static Bed patient() {
    return new Bed().with(Signal.PPG, 125, 300, t -> (t < 100 ? 1 : 1.6) * Bed.pulse(t, 60));
  }

  /** With h1 = 1, h2 = 0.5 and h6 = 2, (y1, y2) going from (1, 0.5) to (1.6, 0.1) gives 128.46. */
  @Test
  void meetsTheCheckValue() {
    Bed bed =
        patient()
            .with(Signal.SKIN_CONDUCTANCE, 1, 300, t -> t < 100 ? 0.5 : 0.1)
            .event(Event.INDUCTION, 60);

    assertThat(Bed.value(bed.endingAt(DEPTH, 90))).isCloseTo(100, within(0.1));
    assertThat(Bed.value(bed.endingAt(DEPTH, 200))).isCloseTo(128.46, within(0.1));
  }

  @Test
  void thePpgAloneIsEnough() {
    assertThat(Bed.value(patient().event(Event.INDUCTION, 60).endingAt(DEPTH, 200)))
        .isCloseTo(160, within(0.1));
  }

  @Test
  void anInputThatDropsOutIsHeldAndSaidToBe() {
    Result result =
        patient()
            .with(Signal.SKIN_CONDUCTANCE, 1, 200, t -> t < 100 ? 0.5 : 0.1)
            .event(Event.INDUCTION, 60)
            .endingAt(DEPTH, 290);

    assertThat(Bed.value(result)).isCloseTo(128.46, within(0.1));
    assertThat(result.notes())
        .anyMatch(note -> note.contains("skin-conductance input has dropped out"));
  }

  @Test
  void aWeightedInputTakesPart() {
    Bed bed =
        patient()
            .with(Signal.SKIN_TEMPERATURE, 1, 300, t -> t < 100 ? 30 : 36)
            .event(Event.INDUCTION, 60)
            .set("depth-composite.skin-temperature-weight=2");

    assertThat(Bed.value(bed.endingAt(DEPTH, 200)))
        .isCloseTo(
            100 * (1.6 + 2 * (1 - Math.exp(-1.2))) / (1 + 2 * (1 - Math.exp(-1))), within(0.1));
  }

  @Test
  void withoutABaselineThereIsAReason() {
    assertThat(patient().last(DEPTH).absence().text()).contains("no recent induction");
    assertThat(patient().event(Event.INDUCTION, -600).last(DEPTH).absence().text())
        .contains("before induction");
  }
}
