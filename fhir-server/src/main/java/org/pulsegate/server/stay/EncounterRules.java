package org.pulsegate.server.stay;

import java.util.ArrayList;
import java.util.List;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.AdmissionRepository.BedStay;

/** Decides which encounter a result or an alert names, and where an ADT event has changed that. */
public final class EncounterRules {
  private EncounterRules() {}

  /**
   * A result or a report belongs to the encounter at its end. If there is none, it belongs to the
   * one at its middle, so that a night's study which outlasts the discharge is still the stay's.
   */
  public static Optional<String> ofResult(Encounters encounters, Span span) {
    return encounters
        .at(Math.max(span.startUs(), span.endUs() - 1))
        .or(() -> encounters.at(span.startUs() + (span.endUs() - span.startUs()) / 2));
  }

  /**
   * An alert belongs to the encounter at its start, or else to the first that it lasts into. An
   * active one ends at {@link Long#MAX_VALUE}.
   */
  public static Optional<String> ofAlert(Encounters encounters, Span span) {
    return Stream.concat(
            Stream.of(span.startUs()),
            cutsUs(encounters).filter(us -> us > span.startUs() && us < span.endUs()).sorted())
        .map(encounters::at)
        .flatMap(Optional::stream)
        .findFirst();
  }

  /** The spans of time whose encounter is no longer what it was, earliest first. */
  public static List<Span> differences(Encounters before, Encounters after) {
    NavigableSet<Long> cuts = new TreeSet<>(Stream.concat(cutsUs(before), cutsUs(after)).toList());
    List<Span> changed = new ArrayList<>();
    for (long fromUs : cuts) {
      if (!before.at(fromUs).equals(after.at(fromUs))) {
        Span piece =
            new Span(fromUs, Objects.requireNonNullElse(cuts.higher(fromUs), Long.MAX_VALUE));
        int last = changed.size() - 1;
        changed.add(
            last >= 0 && changed.get(last).endUs() == fromUs
                ? changed.remove(last).hull(piece)
                : piece);
      }
    }
    return changed;
  }

  /** The times at which {@link Encounters#at} may begin to give another answer. */
  private static Stream<Long> cutsUs(Encounters encounters) {
    long leadInUs = encounters.leadInUs();
    return Stream.concat(
            encounters.periods().stream().map(Encounters.Period::span),
            encounters.bedStays().stream().map(BedStay::span))
        .flatMap(
            span ->
                span.endUs() == Long.MAX_VALUE
                    ? Stream.of(span.startUs() - leadInUs, span.startUs())
                    : Stream.of(
                        span.startUs() - leadInUs,
                        span.startUs(),
                        span.endUs(),
                        span.endUs() + leadInUs));
  }
}
