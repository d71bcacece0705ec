package org.pulsegate.persistence.association;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.db.AdvisoryLock;
import org.pulsegate.persistence.db.Sql;
import org.pulsegate.persistence.db.Where;

/**
 * Stores the device sessions, and has the locks that guard attribution. Each lock lasts until the
 * transaction ends.
 */
@ApplicationScoped
public class DeviceSessionRepository {

  @Inject private Sql sql;
  @Inject private LeaseRepository leases;
  @Inject private PatientSettingRepository settings;

  /** Keeps admissions, merges and assignments from changing. Any number of callers can share it. */
  public void lockShared() {
    sql.lockShared(List.of(AdvisoryLock.ATTRIBUTION));
  }

  /** Locks a device for adding samples. This includes {@link #lockShared}. */
  public void lockDevice(String deviceId) {
    lockShared();
    sql.lock(AdvisoryLock.samplesOf(deviceId));
  }

  /** Does {@link #lockDevice} for the devices that no other writer has locked, and returns them. */
  public Set<String> tryLockDevices(List<String> deviceIds) {
    lockShared();
    return Set.copyOf(
        sql.query(
            row -> row.getString(1),
            "select id from unnest(?, ?) wanted (id, name) where"
                + " pg_try_advisory_xact_lock(hashtextextended(name, 0))",
            deviceIds.toArray(String[]::new),
            Sql.texts(deviceIds, id -> AdvisoryLock.samplesOf(id).name())));
  }

  /** Locks for a change of admissions or merges. This pauses ingest on all nodes. */
  public void lockAll() {
    sql.lock(AdvisoryLock.ATTRIBUTION);
  }

  /**
   * Locks a patient's settings, and ends the attribution leases of the patient's devices, which
   * cache the alert limits. This includes {@link #lockShared}: an ADT event ends the same leases in
   * another order, and the two could deadlock.
   */
  public void lockToChangeSettings(String patientId) {
    lockShared();
    settings.lock(patientId);
    leases.endForPatient(patientId);
  }

  public DeviceSession of(Association association) {
    return Objects.requireNonNull(
        sql.entities().find(DeviceSession.class, association.sessionId()));
  }

  public void add(DeviceSession session) {
    sql.entities().persist(session);
  }

  /** The device's last session that starts before a time. */
  public Optional<DeviceSession> latest(String deviceId, long beforeUs) {
    return sql
        .list(
            DeviceSession.class,
            "select * from sighting where device_id = ? and start_us < ? order by start_us desc"
                + " limit 1",
            deviceId,
            beforeUs)
        .stream()
        .findFirst();
  }

  /** A device's sessions that overlap a span, latest first. */
  public List<DeviceSession> of(String deviceId, Span span, int most) {
    return sql.list(
        DeviceSession.class,
        "select * from sighting where device_id = ? and start_us < ? and end_us > ? order by"
            + " start_us desc limit ?",
        deviceId,
        span.endUs(),
        span.startUs(),
        most);
  }

  /**
   * The sessions whose attribution can depend on what happened to some beds or patients from a time
   * on.
   */
  public List<DeviceSession> concerning(
      Collection<String> beds, Collection<String> patientIds, long fromUs) {
    List<String> targets = Stream.concat(beds.stream(), patientIds.stream()).toList();
    Where where =
        new Where()
            .and("end_us > ? or not closed", fromUs)
            .andAny(
                List.of(
                    new Where().andIn("bed", List.copyOf(beds)),
                    new Where().andIn("patient_id", List.copyOf(patientIds)),
                    new Where()
                        .and(
                            "device_id in (select device_id from assignment where ",
                            new Where().andIn("target", targets),
                            ")")));
    return sql.list(
        DeviceSession.class,
        "select * from sighting where " + where.text() + " order by id",
        where.values());
  }

  /** The devices that have sent live samples or whose agent has reported. */
  public List<String> liveDevices() {
    return sql.list(
        String.class,
        "select device_id from sighting where not recording union select device_id from"
            + " device_health order by 1");
  }
}
