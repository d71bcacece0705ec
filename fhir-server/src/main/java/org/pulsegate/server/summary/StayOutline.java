package org.pulsegate.server.summary;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.AdmissionRepository.BedStay;
import org.pulsegate.persistence.association.Association;
import org.pulsegate.server.stay.Stay;

/**
 * The times, the encounter and the beds of a stay.
 *
 * @param span from the first sample to the discharge or the last sample, whichever is later
 * @param encounterIds the encounters that its samples lie in, earliest first
 * @param dischargeUs null until the patient has been discharged
 * @param restsUs when it is over, or in an open encounter no longer monitored, unless more comes
 * @param over whether no more is expected
 */
public record StayOutline(
    Stay stay,
    Span span,
    List<String> encounterIds,
    List<BedPeriod> beds,
    @Nullable Long dischargeUs,
    long restsUs,
    boolean over) {
  /** A monitor may stay on for a while after the time that a discharge is dated by. */
  private static final long AFTER_DISCHARGE_US = 300 * Span.SECOND_US;

  /**
   * The greatest is the stay that is meant when none is named: the last of the real, dated ones.
   */
  public static final Comparator<StayOutline> RECENCY =
      Comparator.comparing((StayOutline one) -> !one.isSimulated())
          .thenComparing(one -> !one.hasAssumedTime())
          .thenComparingLong(one -> one.span().endUs());

  /** A time in one bed, whose name is as people say it. */
  public record BedPeriod(String name, Span span) {}

  /**
   * Works out the outline as of a time.
   *
   * @param namedBeds what the senders said, by association. It counts where ADT has said nothing.
   * @param gapUs the longest break that does not end a stay outside an encounter
   */
  public static StayOutline of(
      Stay stay, List<BedStay> bedStays, Map<Long, String> namedBeds, long gapUs, long nowUs) {
    Span samples = stay.span();
    if (stay.associations().get(0).hasAssumedTime()) {
      return new StayOutline(stay, samples, List.of(), List.of(), null, Long.MIN_VALUE, true);
    }
    List<String> encounterIds =
        stay.associations().stream()
            .flatMap(one -> Stream.of(one.span().startUs(), one.span().endUs() - 1))
            .sorted()
            .flatMap(us -> stay.encounters().at(us).stream())
            .distinct()
            .toList();
    long heardUs =
        stay.associations().stream()
            .mapToLong(
                one ->
                    one.isClosed()
                        ? one.span().endUs()
                        : Math.max(one.span().endUs(), one.arrivedUs()))
            .max()
            .orElseThrow();
    long leavesUs =
        stay.encounters().periods().stream()
            .filter(period -> encounterIds.contains(period.encounterId()))
            .mapToLong(period -> period.span().endUs())
            .max()
            .orElse(Long.MAX_VALUE);
    boolean discharged = leavesUs <= nowUs;
    long restsUs =
        leavesUs == Long.MAX_VALUE
            ? heardUs + gapUs
            : samples.endUs() <= leavesUs ? leavesUs : heardUs + AFTER_DISCHARGE_US;
    Span span =
        new Span(
            samples.startUs(), Math.max(samples.endUs(), discharged ? leavesUs : Long.MIN_VALUE));
    return new StayOutline(
        stay,
        span,
        encounterIds,
        beds(stay, span, bedStays, namedBeds),
        discharged ? Long.valueOf(leavesUs) : null,
        restsUs,
        restsUs <= nowUs && (discharged || encounterIds.isEmpty()));
  }

  /** Stays the same while associations are added, since theirs are higher. */
  public long number() {
    return Collections.min(associationIds());
  }

  /** Whether it had come to rest before a time, and has been given no samples since. */
  boolean restedBefore(long timeUs) {
    return restsUs < timeUs
        && stay.associations().stream().allMatch(one -> one.arrivedUs() < timeUs);
  }

  public List<Long> associationIds() {
    return stay.associations().stream().map(Association::id).toList();
  }

  public boolean isSimulated() {
    return stay.associations().get(0).isSimulated();
  }

  public boolean hasAssumedTime() {
    return stay.associations().get(0).hasAssumedTime();
  }

  /** The part of a span that lies in another. */
  static Optional<Span> clip(Span span, Span within) {
    return Optional.of(
            new Span(
                Math.max(span.startUs(), within.startUs()), Math.min(span.endUs(), within.endUs())))
        .filter(part -> part.startUs() < part.endUs());
  }

  private static List<BedPeriod> beds(
      Stay stay, Span span, List<BedStay> bedStays, Map<Long, String> namedBeds) {
    List<BedPeriod> admitted =
        bedStays.stream()
            .flatMap(
                one ->
                    clip(one.span(), span)
                        .map(part -> new BedPeriod(name(one.bed()), part))
                        .stream())
            .toList();
    if (!admitted.isEmpty()) {
      return admitted;
    }
    List<BedPeriod> named = new ArrayList<>();
    for (Association one : stay.associations()) {
      String bed = namedBeds.get(one.id());
      int last = named.size() - 1;
      if (bed != null && last >= 0 && named.get(last).name().equals(name(bed))) {
        named.set(last, new BedPeriod(name(bed), named.get(last).span().hull(one.span())));
      } else if (bed != null) {
        named.add(new BedPeriod(name(bed), one.span()));
      }
    }
    return named;
  }

  private static String name(String bed) {
    return Stream.of(bed.split("\\^", -1))
        .limit(3)
        .filter(part -> !part.isEmpty())
        .collect(Collectors.joining(" "));
  }
}
