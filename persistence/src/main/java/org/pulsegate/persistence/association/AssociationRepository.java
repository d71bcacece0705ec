package org.pulsegate.persistence.association;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.LeaseRepository.Lease;
import org.pulsegate.persistence.db.AdvisoryLock;
import org.pulsegate.persistence.db.Sql;
import org.pulsegate.persistence.db.Where;
import org.pulsegate.persistence.derivation.DerivationQueue;
import org.pulsegate.persistence.derivation.EntryRepository;
import org.pulsegate.persistence.derivation.StayChangeQueue;
import org.pulsegate.persistence.derivation.SummaryQueue;

/** Stores the associations, which say whose samples are whose. */
@ApplicationScoped
public class AssociationRepository {
  /**
   * New samples of a leased association.
   *
   * @param watched whether they are to be checked against the alert rules
   */
  public record Extension(Lease lease, Span samples, boolean watched) {}

  /** Each is empty if the device did not say. */
  public record Hardware(String model, String serial, String firmware) {}

  @Inject private Sql sql;
  @Inject private LeaseRepository leases;
  @Inject private SummaryQueue summaries;
  @Inject private DerivationQueue queue;
  @Inject private EntryRepository entries;
  @Inject private StayChangeQueue stayChanges;

  /**
   * Allows one import at a time for a patient, so that each sees the signals of those before it.
   */
  public void lockImports(String patientId) {
    sql.lock(AdvisoryLock.importsFor(patientId));
  }

  public Association get(long id) {
    return Objects.requireNonNull(sql.entities().find(Association.class, id));
  }

  /** A session's associations that are not retired, earliest first. They never overlap. */
  public List<Association> of(DeviceSession session) {
    return sql.list(
        Association.class,
        "select * from association where sighting_id = ? and not retired order by start_us",
        session.id());
  }

  /** A session's retired associations that began at a time, the newest first. */
  public List<Association> retiredAt(DeviceSession session, long startUs) {
    return sql.list(
        Association.class,
        "select * from association where sighting_id = ? and start_us = ? and retired order by id"
            + " desc",
        session.id(),
        startUs);
  }

  /** A patient's associations that are not retired and overlap a span, earliest first. */
  public List<Association> of(String patientId, Span span) {
    return sql.list(
        Association.class,
        "select * from association where patient_id = ? and start_us < ? and end_us > ? and not"
            + " retired order by start_us",
        patientId,
        span.endUs(),
        span.startUs());
  }

  /**
   * Whether a patient has ever had an association, and so may have results, even if only ones in
   * error.
   */
  public boolean hasAny(String patientId) {
    return !sql.rows(
            "select 1 from association where patient_id = ?1 union all select 1 from former_patient"
                + " where patient_id = ?1 limit 1",
            patientId)
        .isEmpty();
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

  /**
   * Begins a change of a session's associations, and ends the device's attribution lease. Call it
   * whenever a fact that attribution depends on has changed, even if no association changes yet.
   * The caller holds {@link DeviceSessionRepository#lockDevice} or {@link
   * DeviceSessionRepository#lockAll}.
   */
  public Editor edit(DeviceSession session) {
    leases.endForDevice(session.deviceId());
    return new Editor(session);
  }

  /**
   * Extends many leased associations and their sessions in one statement, and queues their new
   * samples. The caller holds the devices' locks, and has checked that the leases stand.
   *
   * <p>This is the bulk form of {@link Editor#endAt} and {@link Editor#received}, for the one case
   * that a lease allows: an open association that only grows. It is SQL because entities would load
   * and update two rows for each bed one by one, every second. The two forms cannot work against
   * each other, since an editor ends the lease that this one needs.
   */
  public void extendAll(List<Extension> extensions) {
    // A change that is already queued from an earlier time covers these samples too. Locking its
    // row keeps a worker from taking it before the samples are committed.
    sql.execute(
        """
        with given as (select id, least(from_us, (select end_us from association a where a.id = g.id)) as from_us, from_us as own_us, until_us, watched
          from unnest(?, ?, ?, ?) g (id, from_us, until_us, watched)),
        grown as (update association a set end_us = greatest(end_us, until_us), arrived_us = %s
          from given where a.id = given.id and a.id = any(array(select id from given)) returning sighting_id, end_us),
        seen as (update sighting s set end_us = greatest(s.end_us, grown.end_us)
          from grown where s.id = sighting_id and s.id = any(array(select sighting_id from grown))),
        changed as (insert into change select id, from_us, true from given where (
          select 1 from change c where association_id = given.id and samples and c.from_us <= given.from_us limit 1 for share skip locked) is null)
        insert into watch select id, own_us from given where watched
        """
            .formatted(Sql.NOW_US),
        extensions.stream().mapToLong(one -> one.lease().associationId()).toArray(),
        extensions.stream().mapToLong(one -> one.samples().startUs()).toArray(),
        extensions.stream().mapToLong(one -> one.samples().endUs()).toArray(),
        extensions.stream().map(Extension::watched).toArray(Boolean[]::new));
  }

  /** What the device of each of some associations said of itself, by the association's id. */
  public Map<Long, Hardware> hardware(List<Long> ids) {
    return sql
        .query(
            row ->
                Map.entry(
                    row.getLong(1),
                    new Hardware(row.getString(2), row.getString(3), row.getString(4))),
            "select a.id, model, serial, firmware from association a, lateral (select * from"
                + " sighting where id = a.sighting_id limit 1) s where a.id = any("
                + Sql.arrayOf("bigint")
                + ")",
            (Object) ids.stream().mapToLong(id -> id).toArray())
        .stream()
        .collect(Collectors.toMap(Map.Entry::getKey, Map.Entry::getValue));
  }

  /** The beds that the senders named for a patient's associations, by the association's id. */
  public Map<Long, String> namedBeds(String patientId) {
    return sql
        .query(
            row -> Map.entry(row.getLong(1), row.getString(2)),
            "select a.id, s.bed from association a join sighting s on s.id = a.sighting_id where"
                + " a.patient_id = ? and not a.retired and s.bed <> ''",
            patientId)
        .stream()
        .collect(Collectors.toMap(Map.Entry::getKey, Map.Entry::getValue));
  }

  public boolean isRecording(long id) {
    return sql.query(
            row -> row.getBoolean(1),
            "select recording from sighting where id = (select sighting_id from association where"
                + " id = ?)",
            id)
        .contains(true);
  }

  /** When the device's last earlier association with another patient ended; 0 if there is none. */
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

  /**
   * The only way to add, cut, close, move or retire an association. It is valid for one
   * transaction.
   */
  public final class Editor {
    private final DeviceSession session;

    private Editor(DeviceSession session) {
      this.session = session;
    }

    public Association add(String patientId, Span span, boolean closed) {
      Association association = new Association(session, patientId, span, closed);
      // An entry written meanwhile either sees this association, or is seen by its first
      // derivation.
      entries.lock(patientId);
      association.receive(sql.nowUs());
      sql.entities().persist(association);
      queue.enrol(association.id(), span.startUs());
      summaries.changed(patientId, span.startUs());
      return association;
    }

    /** Notes that samples from a time on were stored for an association. */
    public void received(Association association, long fromUs) {
      association.receive(sql.nowUs());
      queue.changed(association.id(), fromUs, true);
    }

    /**
     * Moves the end. The results that this touches are derived again, or marked as entered in
     * error.
     */
    public void endAt(Association association, long endUs, boolean closed) {
      long beforeUs = association.span().endUs();
      if (endUs < beforeUs || closed != association.isClosed()) {
        summaries.changed(association.patientId(), association.span().startUs());
      }
      association.endAt(endUs, closed);
      if (endUs < beforeUs) {
        queue.cut(association.id(), endUs);
        stayChanges.regroup(association.patientId(), endUs);
      } else if (endUs > beforeUs) {
        queue.changed(association.id(), beforeUs, true);
      }
    }

    /**
     * Gives an association to the survivor of its patient's merge. Its results are derived again
     * only from where an entry of the survivor's bears on them.
     */
    public void merge(Association association, String survivorId) {
      String retiredId = association.patientId();
      move(association, survivorId);
      entries.touchFor(association.id(), survivorId, retiredId);
    }

    /**
     * Gives an association to another person, or puts a retired one back in force. All of its
     * samples are derived again, and held against the alert rules again.
     */
    public void correct(Association association, String patientId) {
      association.changeSettings(session.settings());
      move(association, patientId);
      received(association, association.span().startUs());
    }

    private void move(Association association, String patientId) {
      String formerId = association.patientId();
      entries.lock(patientId);
      // An alert that joins several sources may rest on these samples.
      sql.execute(
          "insert into stay_watch select patient_id, ?, ?, true from cuff_alert where patient_id ="
              + " ? limit 1",
          association.span().startUs(),
          association.span().endUs(),
          association.patientId());
      association.moveTo(patientId);
      sql.update("insert into former_patient values (?) on conflict do nothing", formerId);
      stayChanges.add(association.id(), Long.MAX_VALUE, false, 0);
      stayChanges.regroupOnce(formerId);
      stayChanges.regroupOnce(patientId);
    }

    /** Records that none of the association's samples were its patient's. */
    public void retire(Association association) {
      association.retire();
      queue.cut(association.id(), association.span().startUs());
      sql.entities().flush();
      stayChanges.regroupOnce(association.patientId());
    }
  }
}
