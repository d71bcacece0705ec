package org.pulsegate.server.summary;

import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.pulsegate.computation.signal.Absence;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;

/** Which device fed each signal when, as the results themselves cite it. */
final class DeviceStretches {
  private static final long MINUTE_US = 60 * Span.SECOND_US;

  /** A result that is longer than this, such as a night's, says nothing of the breaks within it. */
  private static final long LONGEST_RESULT_US = 5 * MINUTE_US;

  /** A time in which results were made from one signal of one device. */
  record Stretch(String signal, String deviceId, Span span) {}

  private record Feed(String signal, String deviceId) {}

  /** The end of each stretch, by its start. */
  private final Map<Feed, NavigableMap<Long, Long>> byFeed =
      new TreeMap<>(Comparator.comparing(Feed::signal).thenComparing(Feed::deviceId));

  /** Only the result's own time counts, since it also cites earlier calibrations and baselines. */
  void add(CitedResult cited) {
    Span span = cited.span();
    Absence absence = cited.result().absence();
    if (span.endUs() - span.startUs() > LONGEST_RESULT_US
        || (absence != null && absence.reason() == Absence.Reason.ERROR)) {
      return;
    }
    for (Result.Input input : cited.result().inputs()) {
      if (!input.signal().isCoded()) {
        StayOutline.clip(input.span().shifted(cited.context().startUs()), span)
            .ifPresent(
                part ->
                    join(
                        byFeed.computeIfAbsent(
                            new Feed(title(input.signal()), cited.deviceOf(input)),
                            feed -> new TreeMap<>()),
                        part,
                        longestBreakUs(input.signal())));
      }
    }
  }

  /** By signal, and then by time. */
  List<Stretch> all() {
    return byFeed.entrySet().stream()
        .flatMap(
            feed ->
                feed.getValue().entrySet().stream()
                    .map(
                        one ->
                            new Stretch(
                                feed.getKey().signal(),
                                feed.getKey().deviceId(),
                                new Span(one.getKey(), one.getValue()))))
        .sorted(
            Comparator.comparing(Stretch::signal).thenComparingLong(one -> one.span().startUs()))
        .toList();
  }

  private static void join(NavigableMap<Long, Long> stretches, Span part, long breakUs) {
    Span joined = part;
    for (Map.Entry<Long, Long> near = stretches.floorEntry(part.endUs() + breakUs);
        near != null && near.getValue() >= part.startUs() - breakUs;
        near = stretches.lowerEntry(near.getKey())) {
      joined = joined.hull(new Span(near.getKey(), near.getValue()));
      stretches.remove(near.getKey());
    }
    stretches.put(joined.startUs(), joined.endUs());
  }

  /**
   * A number may come every 5 minutes, and a cuff reading every hour, from a device that stays on.
   */
  private static long longestBreakUs(Signal signal) {
    return MINUTE_US
        * switch (signal) {
          case CUFF_SYSTOLIC, CUFF_DIASTOLIC, CUFF_MEAN -> 65;
          default -> signal.isWave() ? 1 : 6;
        };
  }

  private static String title(Signal signal) {
    return switch (signal) {
      case PPG, PPG_RED, PPG_INFRARED, PPG_BLUE, PPG_2, PPG_3 -> "Pleth";
      case ABP, ABP_SYSTOLIC, ABP_DIASTOLIC, ABP_MEAN -> "Arterial line";
      case CUFF_SYSTOLIC, CUFF_DIASTOLIC, CUFF_MEAN, CUFF_PRESSURE -> "Cuff";
      case ECG, EEG, BIS -> signal.name();
      case SPO2 -> "SpO2";
      case ETCO2 -> "EtCO2";
      default -> signal.name().charAt(0) + signal.id().substring(1).replace('-', ' ');
    };
  }
}
