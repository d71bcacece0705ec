package org.pulsegate.server.alerts;

import java.util.List;
import java.util.Optional;
import java.util.function.UnaryOperator;
import org.pulsegate.computation.alerts.Spell;
import org.pulsegate.persistence.alerts.AlertRepository;

/** Decides whether corrected values still support a known alert. */
public final class AlertEvidence {
  private AlertEvidence() {}

  /**
   * Returns the alert as the corrected values give it, or nothing if they give none that overlaps
   * it.
   *
   * @param walk evaluates the alert's rule on the corrected values, given the earlier alerts
   * @param known the alerts around it, with any key
   */
  public static Optional<Spell> of(
      AlertRepository.Row row, UnaryOperator<List<Spell>> walk, List<AlertRepository.Row> known) {
    // Earlier alerts keep their values, so that no value supports two alerts.
    List<Spell> earlier = spells(known, row.track(), row.startUs());
    return walk.apply(earlier).stream()
        .filter(found -> !found.evidence().isEmpty())
        .filter(found -> found.endUs() > row.startUs())
        .filter(found -> found.startUs() < Math.max(row.endUs(), row.startUs() + 1))
        .findFirst();
  }

  /** Whether an alert can end as found without running into the next one with its key. */
  public static boolean hasRoom(
      AlertRepository.Row row, Spell found, List<AlertRepository.Row> known) {
    return spells(known, row.track(), found.endUs()).stream()
        .noneMatch(other -> other.startUs() > row.startUs());
  }

  /** Returns the alerts with a key that began before a time. */
  public static List<Spell> spells(List<AlertRepository.Row> known, String track, long beforeUs) {
    return known.stream()
        .filter(row -> row.track().equals(track) && row.startUs() < beforeUs)
        .map(row -> new Spell(row.startUs(), row.endUs(), row.settledUs(), List.of()))
        .toList();
  }
}
