package org.pulsegate.adapters.intellivue;

import java.util.Locale;
import java.util.Map;
import org.pulsegate.adapters.driver.MdcUnit;
import org.pulsegate.computation.signal.Code;
import org.pulsegate.computation.signal.DeviceCode;
import org.pulsegate.computation.signal.Signal;

/** The monitor's ids that are signals of ours, and the states of a value. */
final class Terms {
  static final String PROTOCOL = "intellivue";

  /** An artery is labelled ART or ABP, as the ward likes. */
  static final Map<Integer, Signal> NUMERICS =
      Map.ofEntries(
          Map.entry(0x4182, Signal.HEART_RATE),
          Map.entry(0x4bb8, Signal.SPO2),
          Map.entry(0x4822, Signal.PULSE_RATE),
          Map.entry(0x500a, Signal.RESPIRATION_RATE),
          Map.entry(0x4a05, Signal.CUFF_SYSTOLIC),
          Map.entry(0x4a06, Signal.CUFF_DIASTOLIC),
          Map.entry(0x4a07, Signal.CUFF_MEAN),
          Map.entry(0x4a11, Signal.ABP_SYSTOLIC),
          Map.entry(0x4a12, Signal.ABP_DIASTOLIC),
          Map.entry(0x4a13, Signal.ABP_MEAN),
          Map.entry(0x4a15, Signal.ABP_SYSTOLIC),
          Map.entry(0x4a16, Signal.ABP_DIASTOLIC),
          Map.entry(0x4a17, Signal.ABP_MEAN),
          Map.entry(0x4b60, Signal.BODY_TEMPERATURE),
          Map.entry(0x4b74, Signal.SKIN_TEMPERATURE),
          Map.entry(0xf04e, Signal.BIS));

  static final Map<Integer, Signal> WAVES =
      Map.of(
          0x0101,
          Signal.ECG,
          0x0102,
          Signal.ECG,
          0x013d,
          Signal.ECG,
          0x013e,
          Signal.ECG,
          0x0143,
          Signal.ECG,
          0x014b,
          Signal.ECG,
          0x4bb4,
          Signal.PPG,
          0x4a10,
          Signal.ABP,
          0x4a14,
          Signal.ABP,
          0x592c,
          Signal.EEG);

  static final int DOUBTFUL = 0x4000;

  /** Test or demonstration data. */
  static final int NOT_REAL = 0x0c00;

  /** Invalid, unavailable, calibrating, or a reason that is not documented. */
  static final int UNUSABLE = 0xff00 & ~DOUBTFUL & ~NOT_REAL;

  private Terms() {}

  /**
   * Most ids are terms of IEEE 11073, but some are Philips's own, so all keep the monitor's system.
   */
  static DeviceCode code(int id, String label, int unit) {
    String hex = Messages.u16(id).toUpperCase(Locale.ROOT);
    String ucum = MdcUnit.of(MdcUnit.PARTITION + (long) unit).ucum();
    return new DeviceCode(
        new Code(DeviceCode.SYSTEM_PREFIX + PROTOCOL, hex, label.isEmpty() ? hex : label),
        "",
        ucum,
        ucum.isEmpty() && unit != 0 ? "unit " + Messages.u16(unit) : ucum,
        "");
  }
}
