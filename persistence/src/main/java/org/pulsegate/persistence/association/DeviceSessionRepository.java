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

/** When each device sent samples, and what was said with them. */
@ApplicationScoped
public class DeviceSessionRepository {

  @Inject private Sql sql;

  /** Keeps who is where as it is until the transaction ends. */
  public void holdStill() {
    sql.lockShared(List.of(AdvisoryLock.ATTRIBUTION));
  }

  /** For adding samples: keeps who is where still, and other writers from the device. */
  public void lockDevice(String deviceId) {
    holdStill();
    sql.lock(AdvisoryLock.samplesOf(deviceId));
  }

  /** The same for those of some devices that no other writer has. */
  public Set<String> tryLockDevices(List<String> deviceIds) {
    holdStill();
    return Set.copyOf(
        sql.query(
            row -> row.getString(1),
            "select id from unnest(?, ?) wanted (id, name) where"
                + " pg_try_advisory_xact_lock(hashtextextended(name, 0))",
            deviceIds.toArray(String[]::new),
            Sql.texts(deviceIds, id -> AdvisoryLock.samplesOf(id).name())));
  }

  /** For changing who is where. No samples are added until the transaction ends. */
  public void lockAll() {
    sql.lock(AdvisoryLock.ATTRIBUTION);
  }

  public DeviceSession of(Association association) {
    return Objects.requireNonNull(
        sql.entities().find(DeviceSession.class, association.sightingId()));
  }

  public void add(DeviceSession session) {
    sql.entities().persist(session);
  }

  /** The device's last that starts before a time. */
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

  /** Those of a device that overlap a span, latest first. */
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

  /** Those whose patient can depend on what happened to some beds or patients from a time on. */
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
