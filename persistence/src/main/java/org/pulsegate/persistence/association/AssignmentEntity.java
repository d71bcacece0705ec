package org.pulsegate.persistence.association;

import jakarta.persistence.Entity;
import jakarta.persistence.GeneratedValue;
import jakarta.persistence.GenerationType;
import jakarta.persistence.Id;
import jakarta.persistence.Table;
import org.hibernate.annotations.Immutable;
import org.pulsegate.computation.signal.Named;
import org.pulsegate.computation.signal.Span;

/** A stored {@link Assignment}. Ids rise in the order in which assignments were made. */
@Entity
@Table(name = "assignment")
@Immutable
class AssignmentEntity {
  @Id
  @GeneratedValue(strategy = GenerationType.IDENTITY)
  long id;

  String deviceId;
  long startUs;
  long endUs;
  String kind;
  String target;
  long madeUs;
  String madeBy;
  String reason;

  AssignmentEntity() {}

  AssignmentEntity(Assignment assignment) {
    deviceId = assignment.deviceId();
    startUs = assignment.span().startUs();
    endUs = assignment.span().endUs();
    kind = assignment.kind().id();
    target = assignment.target();
    madeUs = assignment.madeUs();
    madeBy = assignment.madeBy();
    reason = assignment.reason();
  }

  Assignment toAssignment() {
    return new Assignment(
        deviceId,
        new Span(startUs, endUs),
        Named.parse(Assignment.Kind.class, kind),
        target,
        madeUs,
        madeBy,
        reason);
  }
}
