package org.pulsegate.server.association;

import java.util.List;
import java.util.Optional;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.AdmissionRepository;
import org.pulsegate.persistence.association.PatientSettingRepository.Row;

/**
 * Decides whether a patient's alert rule still holds. A rule ends with the hospital stay in which
 * it was set.
 */
final class StayRuleExpiry {
  /** Where no admission is known, a stay ends after this long without monitoring. */
  static final long LONGEST_BREAK_US = 86_400 * Span.SECOND_US;

  private StayRuleExpiry() {}

  static boolean isRule(String key) {
    return key.startsWith("alert.");
  }

  static boolean endsWithStay(Row row) {
    return isRule(row.key()) && row.clinicianValue() != null && !row.lasting();
  }

  /**
   * The encounter that a patient is in: that of their bed, else the one that moved last, unless
   * that was its discharge.
   *
   * @param movements in the order in which they happened
   */
  static Optional<String> encounter(
      Optional<AdmissionRepository.BedStay> bed, List<AdmissionRepository.Movement> movements) {
    return bed.map(AdmissionRepository.BedStay::encounterId)
        .or(
            () ->
                movements.stream()
                    .filter(move -> !move.cancelled())
                    .reduce((earlier, later) -> later)
                    .filter(move -> move.kind() != AdmissionRepository.Kind.DISCHARGE)
                    .map(AdmissionRepository.Movement::encounterId));
  }

  /**
   * Whether monitoring has gone on from a time until now with no long break.
   *
   * @param monitored earliest first
   */
  static boolean isUnbroken(long fromUs, List<Span> monitored, long nowUs) {
    long untilUs = fromUs;
    for (Span span : monitored) {
      if (span.startUs() - untilUs <= LONGEST_BREAK_US) {
        untilUs = Math.max(untilUs, span.endUs());
      }
    }
    return nowUs - untilUs <= LONGEST_BREAK_US;
  }
}
