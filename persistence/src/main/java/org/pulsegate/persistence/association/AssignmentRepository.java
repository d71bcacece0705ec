package org.pulsegate.persistence.association;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.List;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.db.Entities;
import org.pulsegate.persistence.db.Sql;

/** Every assignment ever made. None is changed: a later one replaces what it overlaps. */
@ApplicationScoped
public class AssignmentRepository {
  @Inject private Entities entities;
  @Inject private LeaseRepository leases;
  @Inject private Sql sql;

  /**
   * Also ends the device's attribution lease, since the assignment may be of a time that no session
   * has reached. The caller holds {@link DeviceSessionRepository#lockAll}.
   */
  public void add(Assignment assignment) {
    leases.endForDevice(assignment.deviceId());
    entities.insert(new AssignmentEntity(assignment));
  }

  /**
   * A device's assignments that overlap a span, newest first. Attribution runs this during ingest.
   * It is a native query because that flushes the whole session, which HQL would not.
   */
  public List<Assignment> of(String deviceId, Span span) {
    return sql
        .list(
            AssignmentEntity.class,
            "select * from assignment where device_id = ? and start_us < ? and end_us > ? order by"
                + " id desc",
            deviceId,
            span.endUs(),
            span.startUs())
        .stream()
        .map(AssignmentEntity::toAssignment)
        .toList();
  }
}
