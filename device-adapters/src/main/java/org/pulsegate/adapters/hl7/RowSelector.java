package org.pulsegate.adapters.hl7;

import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;

/**
 * Decides which of a device's rows are our signals, where several mean the same. Of a vital sign it
 * is the most dangerous. Of anything else it is the preferred code, and neither of two equals.
 */
final class RowSelector {
  private static final long ECG_HEART_RATE = 147_842;

  /** Rows further apart are readings of their own, and no twins. */
  private static final long TWINS_US = 30 * Span.SECOND_US;

  private RowSelector() {}

  /** Each list is one reading: a row, or the parts of a pressure. */
  static List<List<Metric>> of(List<Metric> metrics) {
    // A cardiac output module repeats the code of the heart rate under another name.
    boolean named = metrics.stream().anyMatch(one -> isEcgRate(one) && one.isWorking());
    List<Metric> claiming =
        metrics.stream()
            .filter(one -> one.signal != null)
            .filter(one -> !named || one.row.mdc() != ECG_HEART_RATE || isEcgRate(one))
            .sorted(Comparator.comparingLong(one -> one.row.timeUs()))
            .toList();
    List<List<Metric>> chosen = new ArrayList<>();
    for (List<Metric> rivals : grouped(claiming, RowSelector::leading)) {
      Signal signal = leading(rivals.get(0));
      if (signal.isWave()) {
        unrivalled(rivals).forEach(wave -> chosen.add(List.of(wave)));
      } else {
        for (List<Metric> twins : rounds(rivals)) {
          chosen.add(
              VitalSignLimits.isKnownOf(signal)
                  ? mostDangerous(twins)
                  : unrivalled(working(twins)));
        }
      }
    }
    chosen.removeIf(List::isEmpty);
    return chosen;
  }

  /** The signal, or for a part of a pressure the systolic. */
  static Signal leading(Metric metric) {
    Signal signal = Objects.requireNonNull(metric.signal);
    return switch (signal) {
      case ABP_DIASTOLIC, ABP_MEAN -> Signal.ABP_SYSTOLIC;
      case CUFF_DIASTOLIC, CUFF_MEAN -> Signal.CUFF_SYSTOLIC;
      default -> signal;
    };
  }

  private static boolean isEcgRate(Metric metric) {
    return metric.row.obx().get(3, 2).equals("MDC_ECG_HEART_RATE");
  }

  /** Cuts rows, which are in order of time, wherever a parameter comes again. */
  private static List<List<Metric>> rounds(List<Metric> rivals) {
    List<List<Metric>> rounds = new ArrayList<>();
    Set<String> seen = new HashSet<>();
    long startUs = 0;
    for (List<Metric> together : grouped(rivals, one -> one.row.timeUs())) {
      long timeUs = together.get(0).row.timeUs();
      if (rounds.isEmpty()
          || timeUs - startUs > TWINS_US
          || together.stream().anyMatch(one -> seen.contains(one.code.key()))) {
        rounds.add(new ArrayList<>());
        seen.clear();
        startUs = timeUs;
      }
      together.forEach(one -> seen.add(one.code.key()));
      rounds.get(rounds.size() - 1).addAll(together);
    }
    return rounds;
  }

  private static List<Metric> mostDangerous(List<Metric> twins) {
    List<List<Metric>> readings = new ArrayList<>();
    for (List<Metric> family : grouped(twins, one -> one.rank)) {
      if (family.stream().map(one -> one.signal).distinct().count() == family.size()) {
        readings.add(family);
      } else {
        // The first systolic of a channel goes with its first diastolic, and so on.
        Map<String, Integer> counts = new LinkedHashMap<>();
        readings.addAll(
            grouped(
                family,
                one ->
                    one.row.channel()
                        + " "
                        + counts.merge(one.row.channel() + one.signal, 1, Integer::sum)));
      }
    }
    return readings.stream()
        .min(
            Comparator.comparingDouble(
                    (List<Metric> parts) ->
                        -parts.stream().mapToDouble(Metric::danger).max().orElseThrow())
                .thenComparingInt(parts -> -parts.size())
                .thenComparingInt(parts -> parts.get(0).rank))
        .orElseThrow();
  }

  /** Those that have a value, or the first if none has. */
  private static List<Metric> working(List<Metric> twins) {
    List<Metric> working = twins.stream().filter(Metric::isWorking).toList();
    return working.isEmpty() ? twins.subList(0, 1) : working;
  }

  /** The rows of the preferred code if they are one parameter; else none. */
  private static List<Metric> unrivalled(List<Metric> rivals) {
    int best = rivals.stream().mapToInt(one -> one.rank).min().orElseThrow();
    List<Metric> preferred = rivals.stream().filter(one -> one.rank == best).toList();
    return grouped(preferred, one -> one.code.key()).size() == 1 ? preferred : List.of();
  }

  private static <K> Collection<List<Metric>> grouped(List<Metric> all, Function<Metric, K> key) {
    return all.stream()
        .collect(Collectors.groupingBy(key, LinkedHashMap::new, Collectors.toList()))
        .values();
  }
}
