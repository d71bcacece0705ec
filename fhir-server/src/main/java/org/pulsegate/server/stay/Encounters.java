package org.pulsegate.server.stay;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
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
  /** From an encounter's first movement to its discharge, or else to {@link Long#MAX_VALUE}. */
  public record Period(String encounterId, Span span) {}

  /** The movements are one patient's, earliest first. A cancelled admission leaves no encounter. */
  public static Encounters of(List<Movement> movements, List<BedStay> bedStays, long leadInUs) {
    Map<String, Span> spans = new LinkedHashMap<>();
    for (Movement move : movements.stream().filter(one -> !one.cancelled()).toList()) {
      if (move.kind() == Kind.DISCHARGE) {
        spans.computeIfPresent(
            move.encounterId(), (id, span) -> new Span(span.startUs(), move.timeUs()));
      } else {
        spans.merge(move.encounterId(), new Span(move.timeUs(), Long.MAX_VALUE), Span::hull);
      }
    }
    return new Encounters(
        spans.entrySet().stream().map(one -> new Period(one.getKey(), one.getValue())).toList(),
        bedStays,
        leadInUs);
  }

  /**
   * The encounter of a time. Of several that overlap, it is the one that has the patient in a bed;
   * if none has, there is no answer.
   */
  public Optional<String> at(long timeUs) {
    List<String> open = openAt(timeUs);
    if (open.isEmpty()) {
      return comingAfter(timeUs);
    }
    return open.size() == 1
        ? Optional.of(open.get(0))
        : bedStays.stream()
            .filter(stay -> holds(stay.span(), timeUs))
            .map(BedStay::encounterId)
            .filter(open::contains)
            .findFirst();
  }

  /** All encounters that are open at a time. */
  public List<String> openAt(long timeUs) {
    return periods.stream()
        .filter(period -> holds(period.span(), timeUs))
        .map(Period::encounterId)
        .toList();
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
