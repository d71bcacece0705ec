package org.pulsegate.server.summary;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.PriorityQueue;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.monitor.DeviceMeans;
import org.pulsegate.computation.signal.Entry;
import org.pulsegate.computation.signal.Part;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Span;

/**
 * The one mean arterial pressure that counts at each moment. An arterial line comes before a cuff,
 * and a cuff before an estimate. Estimates are ranked by their method. Of two devices that measure
 * in the same way, the lower value counts.
 */
final class PressureTimeline {
  /**
   * A monitor's numbers for a line may come once a minute, and each then stands for that minute.
   */
  private static final long NUMERIC_HOLD_US = 60 * Span.SECOND_US;

  /** The usual method comes first, and those that are off by default last. */
  private static final List<String> ESTIMATE_METHODS =
      List.of("bp-tracking", "bp-arterial", "bp-oscillometric", "bp-area", "bp-flow", "bp-phase");

  /** Where a pressure is from, the most trusted first. */
  enum Source {
    LINE,
    CUFF,
    ESTIMATE
  }

  /**
   * A mean pressure, and the time that it stands for.
   *
   * @param reference the version of the Observation that it is from
   * @param rank within its source, where the lowest counts. A line's wave comes before a monitor's
   *     number for it.
   */
  record Level(Span span, double mmHg, Source source, int rank, String reference) {
    Level during(Span other) {
      return new Level(other, mmHg, source, rank, reference);
    }
  }

  /** A length of time by each source. No moment is in two of them. */
  record Times(long lineUs, long cuffUs, long estimateUs) {
    long measuredUs() {
      return lineUs + cuffUs;
    }
  }

  /** The time that the pressure was below a limit. */
  record Below(double limitMmHg, Times times) {}

  /**
   * What the pressure was during a period.
   *
   * @param known the time with any pressure
   */
  record Totals(String title, Span period, Times known, List<Below> below) {
    long unknownUs() {
      return period.endUs() - period.startUs() - known.measuredUs() - known.estimateUs();
    }
  }

  private final long cuffHoldUs;
  private final List<Level> continuous = new ArrayList<>();
  private final Map<String, List<Level>> numericsByDevice = new TreeMap<>();
  private final List<Level> cuffs = new ArrayList<>();
  private final List<Level> estimates = new ArrayList<>();

  PressureTimeline(long cuffHoldUs) {
    this.cuffHoldUs = cuffHoldUs;
  }

  /** Takes a blood pressure or an estimate of one. */
  void add(CitedResult cited) {
    Result result = cited.result();
    double given = result.number(Part.MEAN);
    double mmHg =
        Double.isNaN(given)
            ? mean(result.number(Part.SYSTOLIC), result.number(Part.DIASTOLIC))
            : given;
    Span span = cited.span();
    if (Double.isNaN(mmHg)) {
      return;
    }
    if (result.quantity() == Quantity.BLOOD_PRESSURE_ESTIMATE) {
      int rank = ESTIMATE_METHODS.indexOf(result.method());
      estimates.add(
          new Level(
              span,
              mmHg,
              Source.ESTIMATE,
              rank < 0 ? ESTIMATE_METHODS.size() : rank,
              cited.reference()));
    } else if (result.isCuffReading()) {
      addCuff(span.startUs(), mmHg, cited.reference());
    } else if (result.method().equals(DeviceMeans.METHOD.id())) {
      Span held =
          new Span(span.startUs(), Math.max(span.endUs(), span.startUs() + NUMERIC_HOLD_US));
      numericsByDevice
          .computeIfAbsent(cited.context().deviceId(), id -> new ArrayList<>())
          .add(new Level(held, mmHg, Source.LINE, 1, cited.reference()));
    } else {
      continuous.add(new Level(span, mmHg, Source.LINE, 0, cited.reference()));
    }
  }

  /** Takes a cuff reading that was entered, with its mean if one was given. */
  void add(Entry.Cuff cuff, @Nullable Double meanMmHg) {
    addCuff(
        cuff.timeUs(),
        meanMmHg != null ? meanMmHg : mean(cuff.systolicMmHg(), cuff.diastolicMmHg()),
        cuff.source());
  }

  /**
   * Every pressure, even if another source overrules it. An estimate is left out if it begins while
   * a better method has one.
   */
  Stream<Level> all() {
    Map<Long, Integer> bestRanks = new HashMap<>();
    best(new ArrayList<>(estimates))
        .forEach(level -> bestRanks.put(level.span().startUs(), level.rank()));
    List<Level> leading =
        estimates.stream()
            .filter(
                level ->
                    level.rank() <= bestRanks.getOrDefault(level.span().startUs(), level.rank()))
            .toList();
    return Stream.concat(Stream.of(continuous, cuffs, leading), numericsByDevice.values().stream())
        .flatMap(List::stream);
  }

  /** The pressures that count, earliest first. They never overlap. */
  List<Level> counted() {
    List<Level> all = new ArrayList<>(continuous);
    all.addAll(untilNext(cuffs));
    numericsByDevice.values().forEach(own -> all.addAll(untilNext(own)));
    all.addAll(estimates);
    return best(all);
  }

  /** Sorts some pressures, and returns the one that counts at each moment. */
  private static List<Level> best(List<Level> all) {
    all.sort(Comparator.comparingLong(level -> level.span().startUs()));
    long[] edgesUs =
        all.stream()
            .flatMapToLong(level -> LongStream.of(level.span().startUs(), level.span().endUs()))
            .sorted()
            .toArray();
    PriorityQueue<Level> begun =
        new PriorityQueue<>(
            Comparator.comparing(Level::source)
                .thenComparing(Level::rank)
                .thenComparingDouble(Level::mmHg)
                .thenComparing(Level::reference));
    List<Level> counted = new ArrayList<>();
    int next = 0;
    for (int i = 0; i + 1 < edgesUs.length; i++) {
      while (next < all.size() && all.get(next).span().startUs() <= edgesUs[i]) {
        begun.add(all.get(next++));
      }
      while (!begun.isEmpty() && begun.element().span().endUs() <= edgesUs[i]) {
        begun.remove();
      }
      if (!begun.isEmpty() && edgesUs[i] < edgesUs[i + 1]) {
        counted.add(begun.element().during(new Span(edgesUs[i], edgesUs[i + 1])));
      }
    }
    return counted;
  }

  /** Sums up what {@link #counted} gave, within a period. */
  static Totals totals(String title, Span period, List<Level> counted, List<Double> limitsMmHg) {
    return new Totals(
        title,
        period,
        below(Double.POSITIVE_INFINITY, period, counted),
        limitsMmHg.stream().map(limit -> new Below(limit, below(limit, period, counted))).toList());
  }

  private static Times below(double limitMmHg, Span period, List<Level> counted) {
    Map<Source, Long> sums = new EnumMap<>(Source.class);
    counted.stream()
        .filter(level -> level.mmHg() < limitMmHg)
        .forEach(
            level ->
                StayOutline.clip(level.span(), period)
                    .ifPresent(
                        part ->
                            sums.merge(level.source(), part.endUs() - part.startUs(), Long::sum)));
    return new Times(
        sums.getOrDefault(Source.LINE, 0L),
        sums.getOrDefault(Source.CUFF, 0L),
        sums.getOrDefault(Source.ESTIMATE, 0L));
  }

  private void addCuff(long timeUs, double mmHg, String reference) {
    cuffs.add(new Level(new Span(timeUs, timeUs + cuffHoldUs), mmHg, Source.CUFF, 0, reference));
  }

  /** Ends each reading where a later one begins. */
  private static List<Level> untilNext(List<Level> readings) {
    NavigableSet<Long> startsUs =
        readings.stream()
            .map(level -> level.span().startUs())
            .collect(Collectors.toCollection(TreeSet::new));
    return readings.stream()
        .map(
            level ->
                level.during(
                    new Span(
                        level.span().startUs(),
                        Math.min(
                            level.span().endUs(),
                            Objects.requireNonNullElse(
                                startsUs.higher(level.span().startUs()), Long.MAX_VALUE)))))
        .toList();
  }

  private static double mean(double systolicMmHg, double diastolicMmHg) {
    return diastolicMmHg + (systolicMmHg - diastolicMmHg) / 3;
  }
}
