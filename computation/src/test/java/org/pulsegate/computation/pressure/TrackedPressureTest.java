package org.pulsegate.computation.pressure;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import org.junit.jupiter.api.Test;
import org.pulsegate.computation.Bed;
import org.pulsegate.computation.signal.Part;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Signal;

class TrackedPressureTest {
  private static final Quantity ESTIMATE = Quantity.BLOOD_PRESSURE_ESTIMATE;

  /** From 100 s to 130 s the pulse comes to arrive 20 ms sooner. */
  private static Bed patient() {
    return new Bed()
        .with(Signal.ECG, 250, 300, t -> Bed.ecg(t, 60))
        .with(
            Signal.PPG,
            125,
            300,
            t -> Bed.pulse(t + 0.3 + 0.02 * Math.max(0, Math.min(1, (t - 100) / 30)), 60));
  }

  @Test
  void thereIsNoEstimateBeforeTheFirstCuffReading() {
    Bed bed = patient().cuff(40, 130, 80);

    assertThat(bed.endingAt(ESTIMATE, 30).absence().text()).contains("no cuff reading");
    assertThat(Bed.part(bed.endingAt(ESTIMATE, 40), Part.SYSTOLIC)).isCloseTo(130, within(0.1));
    assertThat(Bed.part(bed.endingAt(ESTIMATE, 40), Part.DIASTOLIC)).isCloseTo(80, within(0.1));
  }

  @Test
  void anEarlierPulseMeansAHigherPressure() {
    Result result =
        patient()
            .cuff(40, 130, 80)
            .set(
                "bp-tracking.arrival-mmhg-per-ms=-0.25;bp-tracking.diastolic-share=0.4;bp-tracking.limit=500")
            .endingAt(ESTIMATE, 200);

    assertThat(Bed.part(result, Part.SYSTOLIC)).isCloseTo(135, within(0.3));
    assertThat(Bed.part(result, Part.DIASTOLIC)).isCloseTo(82, within(0.3));
    assertThat(result.inputs()).extracting(Result.Input::signal).contains(Signal.ECG, Signal.PPG);
  }

  @Test
  void everyCuffReadingAnchorsItAfresh() {
    Result result = patient().cuff(40, 130, 80).cuff(200, 90, 50).endingAt(ESTIMATE, 250);

    assertThat(Bed.part(result, Part.SYSTOLIC)).isCloseTo(90, within(0.1));
    assertThat(result.entries()).containsExactly("cuff at 200.0");
  }

  @Test
  void uncertaintyGrowsUntilTheReadingIsTooOld() {
    Bed bed = patient().cuff(40, 130, 80).set("cuff.max-age-min=3");

    assertThat(Bed.part(bed.endingAt(ESTIMATE, 220), Part.UNCERTAINTY))
        .isGreaterThan(Bed.part(bed.endingAt(ESTIMATE, 50), Part.UNCERTAINTY));
    assertThat(bed.endingAt(ESTIMATE, 230).absence().text()).contains("more than 3 minutes old");
  }

  @Test
  void aReadingWithNoPulsesBehindItCalibratesNothingAndRetiresTheOlderOne() {
    Bed bed =
        new Bed()
            .with(Signal.PPG, 125, 200, t -> t > 65 && t < 105 ? Double.NaN : Bed.pulse(t, 60))
            .cuff(40, 130, 80)
            .cuff(100, 70, 40);

    assertThat(bed.endingAt(ESTIMATE, 60).notes())
        .singleElement()
        .asString()
        .contains("No pulse arrival time");
    assertThat(bed.endingAt(ESTIMATE, 150).absence().text())
        .contains("before the last cuff reading");
  }

  @Test
  void aMonitorsCreepingClockIsNotTakenForPressure() {
    Bed bed =
        new Bed()
            .with(Signal.ECG, 250, 600, t -> Bed.ecg(t, 60))
            .with(Signal.PPG, 125, 600, t -> Bed.pulse(t + 0.3 - 0.032 * ((t + 40) % 90) / 90, 60))
            .cuff(40, 130, 80);

    assertThat(bed.results(ESTIMATE).subList(14, 59))
        .filteredOn(result -> Math.abs(Bed.part(result, Part.SYSTOLIC) - 130) > 1.5)
        .hasSizeLessThanOrEqualTo(5);
  }
}
