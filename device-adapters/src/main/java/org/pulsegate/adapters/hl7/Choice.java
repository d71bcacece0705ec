package org.pulsegate.adapters.hl7;

import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.signal.Signal;

/** Decides which of a device's rows are our signals. Where two have an equal claim, neither is. */
final class Choice {
  /**
   * MDC codes, the preferred first. For a pressure, diastolic and mean follow the systolic code.
   */
  private static final Map<Signal, List<Integer>> CODES =
      Map.ofEntries(
          Map.entry(Signal.HEART_RATE, List.of(147842)),
          Map.entry(Signal.SPO2, List.of(150456)),
          Map.entry(Signal.PULSE_RATE, List.of(149530, 149514)),
          Map.entry(Signal.PERFUSION_INDEX, List.of(150488, 150448)),
          Map.entry(Signal.RESPIRATION_RATE, List.of(151562, 151578, 151594, 151570)),
          Map.entry(Signal.BODY_TEMPERATURE, List.of(150364, 150368)),
          Map.entry(Signal.SKIN_TEMPERATURE, List.of(150388)),
          Map.entry(Signal.BIS, List.of(153644)),
          Map.entry(Signal.ABP_SYSTOLIC, List.of(150037, 150033)),
          Map.entry(Signal.CUFF_SYSTOLIC, List.of(150021, 150301)),
          Map.entry(
              Signal.ECG,
              List.of(
                  131330, 131329, 131389, 131328, 131335, 131331, 131332, 131333, 131334, 131336,
                  131392, 131391, 131390)),
          Map.entry(Signal.PPG, List.of(150452)),
          Map.entry(Signal.ABP, List.of(150036, 150032)),
          Map.entry(Signal.EEG, List.of(153900)));

  private static final Map<Signal, List<Signal>> PANELS =
      Map.of(
          Signal.ABP_SYSTOLIC, List.of(Signal.ABP_DIASTOLIC, Signal.ABP_MEAN),
          Signal.CUFF_SYSTOLIC, List.of(Signal.CUFF_DIASTOLIC, Signal.CUFF_MEAN));

  /** For these, that there is no value is worth saying. */
  private static final Set<Signal> ALWAYS_SHOWN =
      EnumSet.of(Signal.HEART_RATE, Signal.SPO2, Signal.PULSE_RATE, Signal.BIS);

  private Choice() {}

  static Map<Row, Signal> of(List<Row> rows) {
    Map<Long, List<Row>> byCode = rows.stream().collect(Collectors.groupingBy(Row::mdc));
    Map<Row, Signal> chosen = new HashMap<>();
    CODES.forEach(
        (signal, codes) -> {
          List<Row> claiming =
              codes.stream()
                  .map(code -> fit(byCode.get((long) code), signal))
                  .filter(found -> !found.isEmpty())
                  .findFirst()
                  .orElse(List.of());
          // A cardiac output module repeats the code of the heart rate under another name.
          List<Row> named =
              claiming.stream()
                  .filter(row -> row.obx().get(3, 2).equals("MDC_ECG_HEART_RATE"))
                  .toList();
          List<Row> winners = unrivalled(named.isEmpty() ? claiming : named);
          winners.forEach(row -> chosen.put(row, signal));
          List<Signal> others =
              winners.isEmpty() ? List.of() : PANELS.getOrDefault(signal, List.of());
          for (int i = 0; i < others.size(); i++) {
            Signal other = others.get(i);
            Row systolic = winners.get(0);
            unrivalled(
                    fit(byCode.get(systolic.mdc() + i + 1), other).stream()
                        .filter(row -> row.channel().equals(systolic.channel()))
                        .toList())
                .forEach(row -> chosen.put(row, other));
          }
        });
    return chosen;
  }

  private static List<Row> fit(@Nullable List<Row> rows, Signal signal) {
    return Objects.<List<Row>>requireNonNullElse(rows, List.of()).stream()
        .filter(
            row ->
                signal.isWave()
                    ? row.isWave()
                    : row.isNumber() && (row.number() != null || ALWAYS_SHOWN.contains(signal)))
        // These have but one unit, so a sender may leave it out.
        .filter(
            row ->
                Row.unit(row.unitRow()).suits(signal)
                    || (row.unitRow().get(6).isEmpty() && ALWAYS_SHOWN.contains(signal)))
        .toList();
  }

  /** The rows if they are one parameter, at different times; else none. */
  private static List<Row> unrivalled(List<Row> rows) {
    return rows.stream().map(row -> row.deviceCode().key()).distinct().count() == 1
            && rows.stream().map(Row::timeUs).distinct().count() == rows.size()
        ? rows
        : List.of();
  }
}
