package org.pulsegate.server.association;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.AdmissionRepository;
import org.pulsegate.persistence.association.Association;
import org.pulsegate.persistence.association.AssociationRepository;
import org.pulsegate.persistence.association.PatientSettingRepository;
import org.pulsegate.persistence.association.PatientSettingRepository.Row;
import org.pulsegate.persistence.db.DatabaseClock;

/**
 * Keeps a patient's settings in step with their admissions. A rule of an ended stay is kept, so
 * that a cancelled discharge brings it back.
 */
@ApplicationScoped
public class StayRuleUpdater {
  @Inject private PatientSettingRepository rows;
  @Inject private AdmissionRepository admissions;
  @Inject private AssociationRepository associations;
  @Inject private DatabaseClock clock;

  /** A patient's settings, without the alert rules of stays that have ended. */
  public List<Row> of(String patientId) {
    List<Row> all = rows.of(patientId);
    if (all.stream().noneMatch(StayRuleExpiry::endsWithStay)) {
      return all;
    }
    String encounterId = encounter(patientId);
    return all.stream()
        .filter(
            row ->
                !StayRuleExpiry.endsWithStay(row)
                    || (row.encounterId() == null
                        ? isUnbroken(patientId, row.setUs())
                        : row.encounterId().equals(encounterId)))
        .toList();
  }

  /** Ties the rules that were set while no encounter was known to the encounter of a movement. */
  public void moved(String patientId, String encounterId) {
    of(patientId).stream()
        .filter(row -> StayRuleExpiry.endsWithStay(row) && row.encounterId() == null)
        .forEach(row -> rows.put(patientId, row.in(encounterId)));
  }

  /** A visit that goes to another patient, or gets another number, keeps its rules. */
  public void reassigned(String fromId, String encounterId, String toId, String toEncounterId) {
    List<Row> own = of(toId);
    rows.of(fromId).stream()
        .filter(row -> StayRuleExpiry.endsWithStay(row) && encounterId.equals(row.encounterId()))
        .filter(
            row ->
                own.stream()
                    .noneMatch(held -> held.key().equals(row.key()) && held.setUs() > row.setUs()))
        .forEach(row -> rows.put(toId, row.in(toEncounterId)));
  }

  /**
   * Gives the survivor of a merge what held for either record before it. Of two values for one key,
   * the one that was set later stands.
   */
  public void merged(String survivorId, List<Row> survivors, List<Row> retired) {
    String encounterId = encounter(survivorId);
    Map<String, Row> joined = new TreeMap<>();
    Stream.concat(retired.stream(), survivors.stream())
        .sorted(
            Comparator.comparing(
                    (Row row) -> row.clinicianValue() != null || row.patientValue() != null)
                .thenComparingLong(Row::setUs))
        .forEach(row -> joined.put(row.key(), row));
    joined.values().forEach(row -> rows.put(survivorId, row.in(encounterId)));
  }

  @Nullable String encounter(String patientId) {
    return StayRuleExpiry.encounter(admissions.stayOf(patientId), admissions.movements(patientId))
        .orElse(null);
  }

  private boolean isUnbroken(String patientId, long fromUs) {
    long nowUs = clock.nowUs();
    return nowUs - fromUs <= StayRuleExpiry.LONGEST_BREAK_US
        || StayRuleExpiry.isUnbroken(
            fromUs,
            associations.of(patientId, new Span(fromUs, nowUs)).stream()
                .map(Association::span)
                .toList(),
            nowUs);
  }
}
