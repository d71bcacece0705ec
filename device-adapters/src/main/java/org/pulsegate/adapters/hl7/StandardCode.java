package org.pulsegate.adapters.hl7;

import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.pulsegate.adapters.hl7.syntax.Segment;
import org.pulsegate.computation.signal.Code;
import org.pulsegate.computation.signal.DeviceCode;
import org.pulsegate.computation.signal.Signal;

/**
 * A code of MDC, of LOINC or of Philips that is one of our signals.
 *
 * @param rank lower for the code that is preferred; the same for the parts of one pressure
 */
record StandardCode(Signal signal, int rank) {
  private static final Map<String, StandardCode> KNOWN = new HashMap<>();

  // The preferred come first. Codes with a check digit are LOINC's, and those of four hexadecimal
  // digits are terms that only Philips uses so. A whole pressure is listed with its systolic.
  static {
    add(Signal.HEART_RATE, "147842 8410590 149554 8867-4");
    add(Signal.SPO2, "150456 59408-5 2708-6 f1c0 f1d4 4bc8 4bcc f09c");
    add(Signal.PULSE_RATE, "149530 149538 149514 149522 149546 149562 8889-8");
    add(Signal.PERFUSION_INDEX, "150488 150448 61006-3");
    add(
        Signal.RESPIRATION_RATE,
        "151562 151578 151594 151570 151552 151554 151602 151650 151658 9279-1 76174-2");
    add(
        Signal.BODY_TEMPERATURE,
        "150364 150368 150372 150380 150348 188420 150392 188428 188424 188452 188456 150352"
            + " 188436 f0c4 8310-5 8331-1 8332-9 8333-7 8328-7 150344");
    add(Signal.SKIN_TEMPERATURE, "150388 39106-0 61008-9");
    add(Signal.ETCO2, "151708 151728 151712 19891-1");
    add(Signal.BIS, "153644 f04e 75918-3");
    add(Signal.ABP_SYSTOLIC, "150037 150033 76215-3 f0bd f0c1 150029 150057");
    add(Signal.ABP_DIASTOLIC, "150038 150034 76213-8 f0be f0c2 150030 150058");
    add(Signal.ABP_MEAN, "150039 150035 76214-6 f0bf f0c3 150031 150059");
    add(Signal.CUFF_SYSTOLIC, "150021 150301 76534-7 8480-6 150020 85354-9");
    add(Signal.CUFF_DIASTOLIC, "150022 150302 76535-4 8462-4");
    add(Signal.CUFF_MEAN, "150023 150303 76536-2 8478-0");
    add(
        Signal.ECG,
        "131330 131329 131389 131328 131335 131331 131332 131333 131334 131336 131392 131391"
            + " 131390");
    add(Signal.PPG, "150452");
    add(Signal.ABP, "150036 150032");
    add(Signal.EEG, "153900");
  }

  private static void add(Signal signal, String codes) {
    List<String> all = List.of(codes.split(" "));
    all.forEach(code -> KNOWN.put(code, new StandardCode(signal, all.indexOf(code))));
  }

  /** Whether it is the code of a cuff's reading as a whole, and not of its systolic. */
  boolean isWholePressure() {
    return equals(KNOWN.get("150020")) || equals(KNOWN.get("85354-9"));
  }

  static boolean gives(Signal signal) {
    return KNOWN.values().stream().anyMatch(code -> code.signal == signal);
  }

  /** Of a code as it is stored. */
  static boolean means(Code code, Signal signal) {
    StandardCode known = KNOWN.get(code.code());
    return known != null
        && known.signal == signal
        && !code.system().startsWith(DeviceCode.SYSTEM_PREFIX);
  }

  /** By OBX-3 or its alternate. MDC goes first, as it tells a line from a cuff. */
  static Optional<StandardCode> of(Segment obx) {
    return Stream.of(mdc(obx, 1), mdc(obx, 4), other(obx, 1), other(obx, 4))
        .filter(KNOWN::containsKey)
        .findFirst()
        .map(KNOWN::get);
  }

  private static String mdc(Segment obx, int first) {
    String code = obx.get(3, first);
    return obx.get(3, first + 2).isEmpty() && code.matches("\\d{6}")
        ? code
        : Long.toString(Row.mdc(obx, 3, first));
  }

  private static String other(Segment obx, int first) {
    String code = obx.get(3, first).toLowerCase(Locale.ROOT);
    String system = obx.get(3, first + 2);
    if (system.equalsIgnoreCase("MDIL")) {
      return code.matches("0002-\\p{XDigit}{4}") ? code.substring(5) : "";
    }
    return (system.isEmpty() || Row.isLoinc(system)) && code.contains("-") ? code : "";
  }
}
