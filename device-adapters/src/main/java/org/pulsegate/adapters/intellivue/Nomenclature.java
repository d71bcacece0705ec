package org.pulsegate.adapters.intellivue;

import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.stream.IntStream;
import org.pulsegate.adapters.driver.MdcUnit;
import org.pulsegate.computation.signal.Code;
import org.pulsegate.computation.signal.DeviceCode;
import org.pulsegate.computation.signal.Signal;

/** The monitor's ids that are signals of ours, and the states of a value. */
final class Nomenclature {
  static final String PROTOCOL = "intellivue";

  /**
   * What an id is.
   *
   * @param site empty if its label names none
   * @param rank 0 for the usual source of the signal, and more for one that only stands in
   */
  record Meaning(Signal signal, String site, int rank) {}

  static final int AIRWAY_RATE = 0x5012;

  /** By the id of the wave. The next three ids are its systolic, diastolic and mean pressures. */
  static final Map<Integer, String> ARTERIES =
      Map.of(
          0x4a10, "",
          0x4a14, "",
          0x4a0c, "aortic",
          0x4a28, "umbilical",
          0xf0bc, "femoral",
          0xf0c0, "brachial");

  /** The label that a ward gives a measurement changes its id. */
  static final Map<Integer, Meaning> NUMERICS = numerics();

  static final Map<Integer, Signal> WAVES = waves();

  static final int DOUBTFUL = 0x4000;
  static final int IN_ALARM = 0x0002;

  /** Test or demonstration data. */
  static final int NOT_REAL = 0x0c00;

  /** Invalid, unavailable, calibrating, or a reason that is not documented. */
  static final int UNUSABLE = 0xff00 & ~DOUBTFUL & ~NOT_REAL;

  private Nomenclature() {}

  private static Map<Integer, Meaning> numerics() {
    Map<Integer, Meaning> meanings = new HashMap<>();
    add(meanings, Signal.HEART_RATE, 0, 0x4182);
    add(meanings, Signal.SPO2, 0, 0x4bb8);
    Map.of(
            0xf1c0,
            "pre-ductal",
            0xf1d4,
            "post-ductal",
            0x4bc8,
            "left",
            0x4bcc,
            "right",
            0xf09c,
            "telemetry")
        .forEach((id, site) -> meanings.put(id, new Meaning(Signal.SPO2, site, 0)));
    add(meanings, Signal.PULSE_RATE, 0, 0x4822);
    // The pulse of a pressure, or of whichever source the monitor has chosen.
    add(meanings, Signal.PULSE_RATE, 1, 0x480a);
    // Unlabelled, left, right, post-ductal and pre-ductal.
    add(meanings, Signal.PERFUSION_INDEX, 0, 0x4bb0, 0xf08a, 0xf08b, 0xf1dc, 0xf22c);
    add(meanings, Signal.RESPIRATION_RATE, 0, AIRWAY_RATE);
    add(meanings, Signal.RESPIRATION_RATE, 1, 0x500a);
    add(meanings, Signal.ETCO2, 0, 0x50b0);
    add(meanings, Signal.CUFF_SYSTOLIC, 0, 0x4a05);
    add(meanings, Signal.CUFF_DIASTOLIC, 0, 0x4a06);
    add(meanings, Signal.CUFF_MEAN, 0, 0x4a07);
    ARTERIES.forEach(
        (wave, site) -> {
          meanings.put(wave + 1, new Meaning(Signal.ABP_SYSTOLIC, site, 0));
          meanings.put(wave + 2, new Meaning(Signal.ABP_DIASTOLIC, site, 0));
          meanings.put(wave + 3, new Meaning(Signal.ABP_MEAN, site, 0));
        });
    // Core, arterial and venous.
    add(meanings, Signal.BODY_TEMPERATURE, 0, 0x4b60, 0x4b50, 0x4b7c);
    Map.of(
            0x4b64,
            "oesophageal",
            0xe004,
            "rectal",
            0x4b6c,
            "nasal",
            0xf0c4,
            "bladder",
            0x4b78,
            "tympanic")
        .forEach((id, site) -> meanings.put(id, new Meaning(Signal.BODY_TEMPERATURE, site, 0)));
    // Temp and T1 to T4 are the labels of a probe that nobody has named.
    add(meanings, Signal.BODY_TEMPERATURE, 1, 0x4b48, 0xf0c7, 0xf0c8, 0xf0c9, 0xf0ca);
    add(meanings, Signal.SKIN_TEMPERATURE, 0, 0x4b74);
    add(meanings, Signal.BIS, 0, 0xf04e);
    return Map.copyOf(meanings);
  }

  private static void add(Map<Integer, Meaning> meanings, Signal signal, int rank, int... ids) {
    IntStream.of(ids).forEach(id -> meanings.put(id, new Meaning(signal, "", rank)));
  }

  private static Map<Integer, Signal> waves() {
    Map<Integer, Signal> signals = new HashMap<>();
    IntStream.of(0x0101, 0x0102, 0x013d, 0x013e, 0x0143, 0x014b)
        .forEach(id -> signals.put(id, Signal.ECG));
    // Unlabelled, right, left and telemetry.
    IntStream.of(0x4bb4, 0xf08c, 0xf08d, 0xf09b).forEach(id -> signals.put(id, Signal.PPG));
    ARTERIES.keySet().forEach(id -> signals.put(id, Signal.ABP));
    signals.put(0x50f0, Signal.AIRWAY_PRESSURE);
    signals.put(0x592c, Signal.EEG);
    return Map.copyOf(signals);
  }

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
