package org.pulsegate.server.stay;

import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BinaryOperator;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.AdmissionRepository.BedStay;
import org.pulsegate.persistence.association.AdmissionRepository.Kind;
import org.pulsegate.persistence.association.AdmissionRepository.Movement;

/**
 * One patient's encounters, and which of them a time belongs to.
 *
 * @param periods earliest first
 * @param leadInUs how long before an admission monitoring already belongs to it
 */
public record Encounters(List<Period> periods, List<BedStay> bedStays, long leadInUs) {
  /**
   * From an encounter's first movement to its discharge, or else to {@link Long#MAX_VALUE}. It has
   * no length if the discharge is all that is known.
   */
  public record Period(String encounterId, Span span) {}

  /** The movements are one patient's, earliest first. A cancelled admission leaves no encounter. */
  public static Encounters of(List<Movement> movements, List<BedStay> bedStays, long leadInUs) {
    Map<String, Span> spans = new LinkedHashMap<>();
    Set<String> hadBed = new HashSet<>();
    for (Movement move : movements.stream().filter(one -> !one.cancelled()).toList()) {
      if (move.kind() != Kind.DISCHARGE) {
        spans.merge(move.encounterId(), new Span(move.timeUs(), Long.MAX_VALUE), Span::hull);
        if (!move.bed().isEmpty()) {
          hadBed.add(move.encounterId());
        }
        continue;
      }
      Span end = new Span(move.timeUs(), move.timeUs());
      BinaryOperator<Span> until = (span, last) -> new Span(span.startUs(), last.endUs());
      spans.merge(move.encounterId(), end, until);
      if (!hadBed.contains(move.encounterId())) {
        freedBy(move, bedStays).ifPresent(id -> spans.merge(id, end, until));
      }
    }
    return new Encounters(
        spans.entrySet().stream().map(one -> new Period(one.getKey(), one.getValue())).toList(),
        bedStays,
        leadInUs);
  }

  /**
   * The encounter of a time. Of several that overlap, it is the one that has the patient in a bed,
   * or else the only one that has had them in a bed, as while they are in theatre. Otherwise there
   * is no answer.
   */
  public Optional<String> at(long timeUs) {
    List<String> open = openAt(timeUs);
    if (open.isEmpty()) {
      return comingAfter(timeUs);
    }
    if (open.size() == 1) {
      return Optional.of(open.get(0));
    }
    List<String> withBed = withBedAt(timeUs);
    return bedStays.stream()
        .filter(stay -> holds(stay.span(), timeUs))
        .map(BedStay::encounterId)
        .filter(open::contains)
        .findFirst()
        .or(() -> withBed.size() == 1 ? Optional.of(withBed.get(0)) : Optional.empty());
  }

  /** All encounters that are open at a time. */
  public List<String> openAt(long timeUs) {
    return periods.stream()
        .filter(period -> holds(period.span(), timeUs))
        .map(Period::encounterId)
        .toList();
  }

  /** The encounters open at a time that have had the patient in a bed by then. */
  public List<String> withBedAt(long timeUs) {
    return openAt(timeUs).stream()
        .filter(
            id ->
                bedStays.stream()
                    .anyMatch(
                        stay -> stay.encounterId().equals(id) && stay.span().startUs() <= timeUs))
        .toList();
  }

  /** Whether an encounter ends within a span, and another begins within the lead-in after it. */
  boolean changesAround(Span span) {
    return periods.stream()
            .anyMatch(
                one -> one.span().endUs() > span.startUs() && one.span().endUs() <= span.endUs())
        && periods.stream()
            .map(Period::span)
            .anyMatch(
                next ->
                    next.startUs() > span.endUs()
                        && next.startUs() <= span.endUs() + leadInUs
                        && next.endUs() > next.startUs());
  }

  /**
   * A discharge that frees the bed of another visit number ends that visit, since the admission may
   * have come without its number.
   */
  private static Optional<String> freedBy(Movement discharge, List<BedStay> bedStays) {
    return bedStays.stream()
        .filter(
            stay -> stay.bed().equals(discharge.bed()) && stay.span().endUs() == discharge.timeUs())
        .map(BedStay::encounterId)
        .findFirst();
  }

  /** Just after a discharge, a time could as well be the old encounter's as the next one's. */
  private Optional<String> comingAfter(long timeUs) {
    boolean justDischarged =
        periods.stream()
            .map(Period::span)
            .anyMatch(span -> span.endUs() <= timeUs && span.endUs() > timeUs - leadInUs);
    return periods.stream()
        .filter(period -> period.span().startUs() > timeUs)
        .findFirst()
        .filter(next -> !justDischarged && next.span().startUs() <= timeUs + leadInUs)
        .flatMap(next -> at(next.span().startUs()));
  }

  private static boolean holds(Span span, long timeUs) {
    return timeUs >= span.startUs() && timeUs < span.endUs();
  }
}
