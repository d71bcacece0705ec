package org.pulsegate.persistence.association;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.signal.Named;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.AdmissionRepository.BedStay;
import org.pulsegate.persistence.association.AdmissionRepository.Kind;
import org.pulsegate.persistence.association.AdmissionRepository.Movement;
import org.pulsegate.persistence.db.Sql;

/**
 * What the checks for conflicts read, each in one statement for all beds, and since when each
 * conflict has lasted.
 */
@ApplicationScoped
public class ConflictRepository {
  /**
   * A device that is sending for a patient.
   *
   * @param span of its association
   * @param bed as a person or else the sender names it; null if neither does
   * @param assignedUs when a person named its patient, if that was during its present session; else
   *     0
   * @param namesPatient whether its sender says whose the samples are
   */
  public record LiveDevice(
      String deviceId,
      String patientId,
      boolean simulated,
      Span span,
      @Nullable String bed,
      long assignedUs,
      boolean namesPatient) {}

  /** A visit whose admission, or move to a bed, was cancelled. The bed is empty if it had none. */
  public record CancelledVisit(String encounterId, String bed, long admittedUs, long cancelledUs) {}

  /**
   * The range of one device's results of a quantity in one slot of time. There are several if it
   * has several sites, or sends a wave besides its own number.
   *
   * @param slot the middle of the results' time, divided by the length of a slot
   */
  public record SlotRange(
      String deviceId, Quantity quantity, long slot, double lowest, double highest) {}

  @Inject private Sql sql;

  /** The devices whose samples have arrived since a time and are dated so, by their id. */
  public List<LiveDevice> liveDevices(long sinceUs, long nowUs) {
    return sql.query(
        row ->
            new LiveDevice(
                row.getString(1),
                row.getString(2),
                row.getBoolean(3),
                new Span(row.getLong(4), row.getLong(5)),
                row.getString(6),
                row.getLong(7),
                row.getBoolean(8)),
        """
        select distinct on (a.device_id) a.device_id, a.patient_id, a.simulated, a.start_us, a.end_us,
          case when said.kind = 'bed' then said.target else s.bed end,
          case when said.kind = 'patient' and said.made_us >= s.start_us then said.made_us else 0 end, s.patient_id is not null
        from association a join sighting s on s.id = a.sighting_id left join lateral (
          select * from assignment where device_id = a.device_id and start_us <= ? and end_us > ? order by id desc limit 1) said on true
        where not a.closed and not a.retired and a.end_us > ? and a.arrived_us > ? and a.start_us <= ?
        order by a.device_id, a.start_us desc
        """,
        nowUs,
        nowUs,
        sinceUs,
        sinceUs,
        nowUs);
  }

  /** {@link AdmissionRepository#movements} of those of some patients who have any. */
  public Map<String, List<Movement>> movements(Collection<String> patientIds) {
    Map<String, List<Movement>> found =
        byPatient(
            row ->
                new Movement(
                    row.getString(2),
                    Named.parse(Kind.class, row.getString(3)),
                    row.getLong(4),
                    row.getString(5),
                    row.getBoolean(6)),
            "select patient_id, encounter_id, kind, time_us, bed, cancelled_us is not null from"
                + " movement where patient_id = any(cast(? as text[])) order by time_us, seq",
            ids(patientIds));
    found.replaceAll((patientId, recorded) -> MovementRules.inEffect(recorded));
    return found;
  }

  /** {@link AdmissionRepository#bedStays} of those of some patients who have any. */
  public Map<String, List<BedStay>> bedStays(Collection<String> patientIds) {
    return byPatient(
        row ->
            new BedStay(
                row.getString(2),
                row.getString(1),
                row.getString(3),
                new Span(row.getLong(4), row.getLong(5))),
        "select patient_id, bed, encounter_id, start_us, end_us from stay where patient_id ="
            + " any(cast(? as text[])) order by start_us",
        ids(patientIds));
  }

  /** Each patient's cancelled visits, the last to be cancelled first. */
  public Map<String, List<CancelledVisit>> cancelledVisits(Collection<String> patientIds) {
    return byPatient(
        ConflictRepository::cancelledVisit,
        """
        select patient_id, encounter_id, (array_agg(bed order by bed = '', time_us desc))[1], min(time_us), max(cancelled_us)
        from movement where patient_id = any(cast(? as text[])) group by 1, 2
        having bool_and(cancelled_us is not null) and bool_or(kind = 'admit') order by 5 desc
        """,
        ids(patientIds));
  }

  /**
   * The cancelled admissions and transfers of others into each patient's present bed, since that
   * patient came to it. The last to be cancelled is first.
   */
  public Map<String, List<CancelledVisit>> cancelledArrivals(
      Collection<String> patientIds, long nowUs) {
    return byPatient(
        ConflictRepository::cancelledVisit,
        """
        select s.patient_id, m.encounter_id, m.bed, m.time_us, m.cancelled_us
        from stay s join movement m on m.bed = s.bed and m.patient_id <> s.patient_id and m.time_us >= s.start_us
        where s.patient_id = any(cast(? as text[])) and s.start_us <= ? and s.end_us > ?
          and m.cancelled_us is not null and m.kind in ('admit', 'transfer') order by m.cancelled_us desc
        """,
        ids(patientIds),
        nowUs,
        nowUs);
  }

  private static CancelledVisit cancelledVisit(ResultSet row) throws SQLException {
    return new CancelledVisit(row.getString(2), row.getString(3), row.getLong(4), row.getLong(5));
  }

  /** Whether a visit in a bed was cancelled after a time, and nobody has been in the bed since. */
  public boolean isEmptyByCancellation(String bed, long sinceUs) {
    return !sql.query(
            row -> true,
            """
            select 1 from movement m where bed = ? and cancelled_us > ?
              and not exists (select 1 from movement where encounter_id = m.encounter_id and cancelled_us is null)
              and not exists (select 1 from stay where bed = m.bed and end_us > m.cancelled_us) limit 1
            """,
            bed,
            sinceUs)
        .isEmpty();
  }

  /**
   * The ranges of all patients' results that begin within a span.
   *
   * @param system the code system that names the quantities
   */
  public Map<String, List<SlotRange>> ranges(
      String system, List<Quantity> quantities, Span span, long slotUs) {
    // The offset makes it one short scan of the index for each coding set, whatever the statistics
    // say.
    return byPatient(
        row ->
            new SlotRange(
                row.getString(2),
                Named.parse(Quantity.class, row.getString(3)),
                row.getLong(4),
                row.getDouble(5),
                row.getDouble(6)),
        """
        select patient_id, device_id, code, (start_us + end_us) / 2 / ?, min(value), max(value)
        from (select distinct concept, code from concept_token
          where parameter = 'code' and system = ? and left(code, 200) = any(cast(? as text[]))) kinds, lateral (
          select patient_id, device_id, association_id, status, start_us, end_us, numbers[1] as value from observation
          where concept = kinds.concept and start_us >= ? and start_us < ? offset 0) found
        where association_id is not null and status <> 'entered-in-error' and value is not null
        group by 1, 2, 3, 4
        """,
        slotUs,
        system,
        Sql.texts(quantities, Quantity::id),
        span.startUs(),
        span.endUs());
  }

  /**
   * Records which conflicts there are now, forgets all others, and returns when each was first
   * seen.
   */
  public Map<String, Long> keep(Collection<String> names, long nowUs) {
    sql.execute(
        """
        with given as (select unnest(cast(? as text[])) as name),
        gone as (delete from conflict where name not in (select name from given))
        insert into conflict select name, ? from given on conflict do nothing
        """,
        ids(names),
        nowUs);
    return sql
        .query(
            row -> Map.entry(row.getString(1), row.getLong(2)),
            "select name, since_us from conflict")
        .stream()
        .collect(Collectors.toMap(Map.Entry::getKey, Map.Entry::getValue));
  }

  /** The query's first column is the patient. */
  private <T> Map<String, List<T>> byPatient(Sql.Reader<T> reader, String query, Object... values) {
    Map<String, List<T>> found = new HashMap<>();
    sql.query(
        row ->
            found.computeIfAbsent(row.getString(1), id -> new ArrayList<>()).add(reader.read(row)),
        query,
        values);
    return found;
  }

  /** As an Object, so that the array is one parameter and not all of them. */
  private static Object ids(Collection<String> ids) {
    return ids.toArray(String[]::new);
  }
}
