package org.pulsegate.server.alerts.conflicts;

import static org.assertj.core.api.Assertions.assertThat;
import static org.pulsegate.computation.signal.Quantity.HEART_RATE;
import static org.pulsegate.computation.signal.Quantity.PULSE_RATE;
import static org.pulsegate.computation.signal.Quantity.SPO2;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.DoubleStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.ConflictRepository.LiveDevice;
import org.pulsegate.persistence.association.ConflictRepository.SlotRange;
import org.pulsegate.server.stay.Encounters;

class DisagreementsTest {
  private static final long NOW_SLOT = 100;
  private static final double NONE = Double.NaN;

  private final List<SlotRange> ranges = new ArrayList<>();

  /** One value a slot, the last of them in the slot before the present one. */
  private void results(String device, Quantity quantity, double... values) {
    for (int i = 0; i < values.length; i++) {
      if (!Double.isNaN(values[i])) {
        ranges.add(
            new SlotRange(device, quantity, NOW_SLOT - values.length + i, values[i], values[i]));
      }
    }
  }

  private void steady(String device, Quantity quantity, double value) {
    results(device, quantity, DoubleStream.generate(() -> value).limit(10).toArray());
  }

  private List<Conflict> conflicts() {
    List<LiveDevice> devices =
        Stream.of("a", "b")
            .map(id -> new LiveDevice(id, "p", false, new Span(0, 1), null, 0, true))
            .toList();
    return Disagreements.of(
        new MonitoredPatient(
            devices, List.of(), Encounters.of(List.of(), List.of(), 0), List.of(), List.of(), 0),
        ranges,
        NOW_SLOT);
  }

  private List<String> gauges() {
    return conflicts().stream().map(one -> one.gauge().name() + " " + one.value(0, 0)).toList();
  }

  @Test
  void theGaugeIsTheLeastDifferenceOfFiveSlotsAndTheTextHasTheNewestValues() {
    steady("a", HEART_RATE, 70);
    results("b", HEART_RATE, 70, 100, 92, 110, 100, 104);
    assertThat(gauges()).containsExactly("rate-difference-per-min 22.0");
    assertThat(conflicts().get(0).finding())
        .isEqualTo("Device/a has heart-rate 70 /min and Device/b has heart-rate 104 /min");
  }

  @Test
  void fourSlotsAreTooFew() {
    steady("a", HEART_RATE, 70);
    results("b", HEART_RATE, 100, 100, 100, 100);
    assertThat(gauges()).isEmpty();
  }

  @Test
  void oneSlotOfAgreementOrAChangeOfSignEndsIt() {
    steady("a", HEART_RATE, 70);
    results("b", HEART_RATE, 100, 100, 100, 100, 100, 74);
    steady("a", SPO2, 90);
    results("b", SPO2, 99, 99, 80, 99, 99);
    assertThat(gauges()).isEmpty();
  }

  @Test
  void aShortLossOfSignalDoesNotEndItAndALongOneDoes() {
    steady("a", SPO2, 98);
    results("b", SPO2, 90, 90, NONE, 90, 90, 90, NONE, NONE);
    steady("a", HEART_RATE, 70);
    results("b", HEART_RATE, 100, 100, 100, 100, 100, NONE, NONE, NONE, NONE);
    assertThat(gauges()).containsExactly("spo2-difference-percent 8.0");
  }

  @Test
  void aPulseBelowTheHeartRateIsADeficitWhicheverDeviceHasIt() {
    steady("a", PULSE_RATE, 96);
    steady("b", HEART_RATE, 120);
    assertThat(gauges()).containsExactly("pulse-deficit-percent 20.0");
    assertThat(conflicts().get(0).advice()).contains("atrial fibrillation", "two people");
  }

  @Test
  void aPulseAboveTheHeartRateIsNoDeficit() {
    steady("a", HEART_RATE, 60);
    steady("b", PULSE_RATE, 80);
    assertThat(gauges()).containsExactly("rate-difference-per-min 20.0");
  }

  @Test
  void aDeficitThatTheMonitorsOwnPulseConfirmsIsNoDisagreement() {
    steady("a", HEART_RATE, 140);
    steady("a", PULSE_RATE, 90);
    steady("b", PULSE_RATE, 92);
    assertThat(gauges()).isEmpty();
  }

  @Test
  void twoRatesThatDisagreeAreOneConflict() {
    steady("a", HEART_RATE, 70);
    steady("a", PULSE_RATE, 70);
    steady("b", HEART_RATE, 100);
    steady("b", PULSE_RATE, 95);
    assertThat(gauges()).containsExactly("rate-difference-per-min 30.0");
  }

  @Test
  void ofADevicesSeveralValuesTheClosestCounts() {
    LongStream.range(NOW_SLOT - 5, NOW_SLOT)
        .forEach(
            slot -> {
              ranges.add(new SlotRange("a", SPO2, slot, 85, 92));
              ranges.add(new SlotRange("a", PULSE_RATE, slot, 60, 120));
            });
    steady("b", SPO2, 99);
    steady("b", PULSE_RATE, 90);
    assertThat(gauges()).containsExactly("spo2-difference-percent 7.0");
  }

  @Test
  void aDeviceThatHasLeftThePatientIsNotCompared() {
    steady("a", SPO2, 98);
    steady("gone", SPO2, 80);
    assertThat(gauges()).isEmpty();
  }
}
