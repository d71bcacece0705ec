package org.pulsegate.server.derivation;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.Association;
import org.pulsegate.persistence.association.DeviceSession;

class SealedResultReviewerTest {
  private final Association oximeter = association("oximeter", 1000, 2000);

  private static Span seconds(double fromS, double toS) {
    return new Span(Span.micros(fromS), Span.micros(toS));
  }

  private static Association association(String deviceId, int fromS, int toS) {
    return new Association(
        new DeviceSession(deviceId, seconds(fromS, toS), "p", null, false),
        "p",
        seconds(fromS, toS));
  }

  private boolean stands(Result.Input other, Association... others) {
    Result estimate =
        new Result.Builder(
                Quantity.BLOOD_PRESSURE_ESTIMATE, seconds(500, 510), "bp-tracking", 1, "")
            .reading(Signal.PPG, seconds(470, 514))
            .reading(List.of(other))
            .panel();
    return SealedResultReviewer.isThePatients(
        estimate, oximeter, Stream.concat(Stream.of(oximeter), Stream.of(others)).toList());
  }

  @Test
  void anEstimateGoesWithTheCuffThatCalibratedIt() {
    Result.Input cuff = new Result.Input(Signal.CUFF_SYSTOLIC, seconds(400, 400.000001), "monitor");
    assertThat(stands(cuff, association("monitor", 900, 1401))).isTrue();
    assertThat(stands(cuff, association("monitor", 900, 1399))).isFalse();
    assertThat(stands(cuff, association("other", 900, 2000))).isFalse();
  }

  @Test
  void aStretchMayEndJustAfterItsDevicesLastSample() {
    Result.Input spo2 = new Result.Input(Signal.SPO2, seconds(0, 411), "monitor");
    assertThat(stands(spo2, association("monitor", 900, 1400))).isTrue();
    assertThat(stands(spo2, association("monitor", 900, 1200))).isFalse();
  }

  @Test
  void soItDoesWithItsOwnDevicesTimeInAnEarlierBed() {
    Result.Input baseline = new Result.Input(Signal.PPG, seconds(-600, -300));
    assertThat(stands(baseline, association("oximeter", 100, 1000))).isTrue();
    assertThat(stands(baseline)).isFalse();
  }
}
