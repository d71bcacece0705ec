package org.pulsegate.persistence.association;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.List;
import java.util.Objects;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.db.AdvisoryLock;
import org.pulsegate.persistence.db.Sql;
import org.pulsegate.persistence.db.Where;
import org.pulsegate.persistence.derivation.DerivationQueue;
import org.pulsegate.persistence.derivation.EntryRepository;

/**
 * Whose samples are whose. Callers hold a lock of {@link DeviceSessionRepository} while they change
 * that.
 */
@ApplicationScoped
public class AssociationRepository {
  @Inject private Sql sql;
  @Inject private DerivationQueue queue;
  @Inject private EntryRepository entries;

  /** One import at a time for a patient, so that each sees the signals of those before it. */
  public void lockImports(String patientId) {
    sql.lock(AdvisoryLock.importsFor(patientId));
  }

  public Association get(long id) {
    return Objects.requireNonNull(sql.entities().find(Association.class, id));
  }

  /** Those in force, earliest first. Their ranges never overlap. */
  public List<Association> of(DeviceSession session) {
    return sql.list(
        Association.class,
        "select * from association where sighting_id = ? and not retired order by start_us",
        session.id());
  }

  /** A patient's that are in force and overlap a span, earliest first. */
  public List<Association> of(String patientId, Span span) {
    return sql.list(
        Association.class,
        "select * from association where patient_id = ? and start_us < ? and end_us > ? and not"
            + " retired order by start_us",
        patientId,
        span.endUs(),
        span.startUs());
  }

  /** Whether a patient has any results, be they marked as errors. */
  public boolean hasAny(String patientId) {
    return !sql.rows("select 1 from association where patient_id = ? limit 1", patientId).isEmpty();
  }

  /** The recordings that hold any of some signals, by their hashes. */
  public List<Association> holding(List<String> signalHashes) {
    Where where = new Where().andIn("sha256", signalHashes);
    return sql.list(
        Association.class,
        "select * from association where not retired and sighting_id in (select a.sighting_id from"
            + " association a join recorded_signal r on r.association_id = a.id where "
            + where.text()
            + ") order by id",
        where.values());
  }

  public void recordSignals(Association recording, List<String> signalHashes) {
    signalHashes.forEach(
        hash -> sql.update("insert into recorded_signal values (?, ?)", hash, recording.id()));
  }

  public void add(Association association) {
    // An entry written meanwhile either sees this association, or is seen by its first derivation.
    entries.lock(association.patientId());
    association.receive(sql.nowUs());
    sql.entities().persist(association);
    queue.enrol(association.id(), association.span().startUs());
  }

  /** Notes that samples from a time on were stored for an association. */
  public void received(Association association, long fromUs) {
    association.receive(sql.nowUs());
    queue.changed(association.id(), fromUs, true);
  }

  /**
   * Moves the end. The results that this touches are derived again, or marked as entered in error.
   */
  public void endAt(Association association, long endUs) {
    long beforeUs = association.span().endUs();
    association.endAt(endUs);
    if (endUs < beforeUs) {
      queue.cut(association.id(), endUs);
    } else if (endUs > beforeUs) {
      queue.changed(association.id(), beforeUs, true);
    }
  }

  /** Says that none of its samples were its patient's. */
  public void retire(Association association) {
    association.retire();
    queue.cut(association.id(), association.span().startUs());
  }

  public boolean isRecording(long id) {
    return sql.query(
            row -> row.getBoolean(1),
            "select recording from sighting where id = (select sighting_id from association where"
                + " id = ?)",
            id)
        .contains(true);
  }

  /** Until when its device was last on another patient before it; 0 if it never was. */
  public long othersUntilUs(Association association) {
    return sql.query(
            row -> row.getLong(1),
            "select coalesce(max(end_us), 0) from association where device_id = ? and start_us < ?"
                + " and patient_id <> ? and not retired",
            association.deviceId(),
            association.span().startUs(),
            association.patientId())
        .get(0);
  }
}
