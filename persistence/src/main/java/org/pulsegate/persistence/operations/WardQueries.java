package org.pulsegate.persistence.operations;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.Association;
import org.pulsegate.persistence.db.Sql;
import org.pulsegate.persistence.fhir.ObservationIndex;
import org.pulsegate.persistence.fhir.ObservationRepository;
import org.pulsegate.persistence.search.StoredResource;

/** What is going on at the beds now. */
@ApplicationScoped
public class WardQueries {
  /** Longer than the longest usual sleep study, whose results start when it does. */
  private static final long LOOK_BACK_US = 25 * 3600 * Span.SECOND_US;

  private static final int QUALITY_TICKS = 12;

  /**
   * An association that waits for more samples.
   *
   * @param bed as named by the sender or by the bed stay; empty where it is not known
   * @param placed whether a person has ever named a bed for its device, which can overrule {@code
   *     bed}
   */
  public record Watched(long associationId, String patientId, String bed, boolean placed) {}

  @Inject private Sql sql;

  /** The open associations that have samples after a time. */
  public List<Watched> watched(long sinceUs) {
    return sql.query(
        row -> new Watched(row.getLong(1), row.getString(2), row.getString(3), row.getBoolean(4)),
        """
        select a.id, a.patient_id, coalesce(s.bed, (select max(bed) from stay where patient_id = a.patient_id and end_us = ?), ''),
          exists (select 1 from assignment where device_id = a.device_id and kind = 'bed')
        from association a join sighting s on s.id = a.sighting_id
        where not a.closed and not a.retired and a.end_us > ? order by a.id
        """,
        Long.MAX_VALUE,
        sinceUs);
  }

  /** The newest result of each kind that some associations of one patient have. */
  public List<StoredResource> newest(List<Association> associations) {
    Span all = associations.stream().map(Association::span).reduce(Span::hull).orElseThrow();
    String patientId = associations.get(0).patientId();
    // Hops along the index from one coding set to the next, rather than reading every row.
    return sql.query(
        StoredResource::read,
        """
        with recursive kinds as (
          select min(concept) as concept from observation where patient_id = ?
          union all select (select min(concept) from observation where patient_id = ? and concept > kinds.concept) from kinds where concept is not null)
        select found.* from kinds, lateral (
          select %s from observation where patient_id = ? and concept = kinds.concept
            and start_us >= case when exists (select 1 from concept_token t
              where t.concept = kinds.concept and parameter = '%s') then ? else ? end
            and association_id + 0 = any(?) and status <> 'entered-in-error' order by start_us desc, seq desc limit 1) found
        """
            .formatted(ObservationRepository.COLUMNS, ObservationIndex.LONG),
        patientId,
        patientId,
        patientId,
        // A night's study may have begun on an earlier device.
        all.endUs() - LOOK_BACK_US,
        Math.max(all.startUs(), all.endUs() - LOOK_BACK_US),
        associations.stream().mapToLong(Association::id).toArray());
  }

  /**
   * For each device with samples after a time, the share of its last results that the signal was
   * good enough for.
   */
  public Map<String, Integer> usablePercent(long sinceUs) {
    return sql
        .query(
            row -> Map.entry(row.getString(1), row.getInt(2)),
            """
            select a.device_id, 100 * count(*) filter (where strpos(o.body, '"absent":["error"') = 0) / count(*)
            from association a join derivation d on d.association_id = a.id,
              lateral (select body from observation where association_id = a.id and tick >= d.next_tick - ? offset 0) o
            where not a.closed and not a.retired and a.end_us > ? group by 1
            """,
            QUALITY_TICKS,
            sinceUs)
        .stream()
        .collect(Collectors.toMap(Map.Entry::getKey, Map.Entry::getValue));
  }
}
