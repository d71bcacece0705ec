package org.pulsegate.adapters.bis;

import java.math.BigDecimal;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.driver.Alarm;
import org.pulsegate.adapters.driver.Scaled;
import org.pulsegate.adapters.driver.Sink;
import org.pulsegate.adapters.simulator.Simulator;
import org.pulsegate.computation.signal.DeviceCode;
import org.pulsegate.computation.signal.Signal;

/** The numerics of the combined channel, in either protocol. A null is "no value". */
record BisNumerics(
    @Nullable BigDecimal bis,
    @Nullable BigDecimal suppressionPercent,
    @Nullable BigDecimal edgeHz,
    @Nullable BigDecimal powerDb,
    @Nullable BigDecimal emgDb,
    @Nullable BigDecimal qualityPercent) {
  static final String PROTOCOL = "bis";

  private static final double USABLE_QUALITY = 15;
  private static final double GOOD_QUALITY = 50;

  /** With no signal the monitor sends BIS 0, which a flat EEG gives too. Only the quality tells. */
  boolean isUsable() {
    return Scaled.within(qualityPercent, USABLE_QUALITY, 100) != null;
  }

  void sendTo(Sink sink) {
    boolean doubtful = Scaled.within(qualityPercent, GOOD_QUALITY, 100) == null;
    sink.reading(Signal.BIS, isUsable() ? Scaled.within(bis, 0, 100) : null, doubtful);
    if (isUsable()) {
      sink.reading(
          DeviceCode.of(PROTOCOL, "SR", "Suppression ratio", "%"),
          Scaled.within(suppressionPercent, 0, 100),
          doubtful);
      sink.reading(
          DeviceCode.of(PROTOCOL, "SEF", "Spectral edge frequency", "Hz"),
          Scaled.within(edgeHz, 0, 30),
          doubtful);
      sink.reading(
          DeviceCode.of(PROTOCOL, "TOTPOW", "Total power", "dB"),
          Scaled.within(powerDb, 0, 100),
          doubtful);
    }
    sink.reading(
        DeviceCode.of(PROTOCOL, "EMGLOW", "Muscle activity", "dB"),
        Scaled.within(emgDb, 0, 100),
        false);
    sink.reading(
        DeviceCode.of(PROTOCOL, "SQI", "Signal quality", "%"),
        Scaled.within(qualityPercent, 0, 100),
        false);
    sink.alarms(
        "quality",
        isUsable() ? List.of() : List.of(Alarm.technical(PROTOCOL, "no-signal", "No usable EEG")));
  }

  /** What a monitor would show for a simulated patient. */
  static double simulatedBis(Simulator simulator, long second) {
    return 97 - 52 * simulator.truth((double) second).depth();
  }
}
