package org.pulsegate.server.alerts;

import java.util.List;
import java.util.Optional;
import java.util.function.UnaryOperator;
import org.pulsegate.computation.alerts.Spell;
import org.pulsegate.persistence.alerts.AlertRepository;

/** Decides whether corrected values still give an episode that is known. */
final class AlertEvidence {
  private AlertEvidence() {}

  /**
   * The episode as the values from a time on give it; empty if they give none in its time.
   *
   * @param walk evaluates the alert's rule on the corrected values, given the earlier alerts
   * @param known the alerts around it, with any key
   */
  static Optional<Spell> of(
      AlertRepository.Row row, UnaryOperator<List<Spell>> walk, List<AlertRepository.Row> known) {
    // The earlier episodes keep their values, so that no value supports two.
    List<Spell> earlier = spells(known, row.track(), row.startUs());
    return walk.apply(earlier).stream()
        .filter(found -> !found.evidence().isEmpty())
        .filter(found -> found.endUs() > row.startUs())
        .filter(found -> found.startUs() < Math.max(row.endUs(), row.startUs() + 1))
        .findFirst();
  }

  /** Whether an episode can end as found without running into the next of its track. */
  static boolean hasRoom(AlertRepository.Row row, Spell found, List<AlertRepository.Row> known) {
    return spells(known, row.track(), found.endUs()).stream()
        .noneMatch(other -> other.startUs() > row.startUs());
  }

  /** The episodes of a track that began before a time. */
  static List<Spell> spells(List<AlertRepository.Row> known, String track, long beforeUs) {
    return known.stream()
        .filter(row -> row.track().equals(track) && row.startUs() < beforeUs)
        .map(row -> new Spell(row.startUs(), row.endUs(), row.settledUs(), List.of()))
        .toList();
  }
}
