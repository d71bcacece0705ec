package org.pulsegate.persistence.association;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.db.Sql;

/** Counts what depends on an association's samples, for a person who is about to move them. */
@ApplicationScoped
public class AssociationCounts {
  @Inject private Sql sql;

  /** Counts the results in a range of ticks that are not in error. */
  public long results(long associationId, long fromTick, long toTick) {
    return count(
        "observation where association_id = ? and tick >= ? and tick < ? and status <>"
            + " 'entered-in-error'",
        associationId,
        fromTick,
        toTick);
  }

  /** Counts the alerts that began in a span. */
  public long alerts(long associationId, Span span) {
    return count(
        "alert where association_id = ? and start_us >= ? and start_us < ?",
        associationId,
        span.startUs(),
        span.endUs());
  }

  /** The cuff readings and events in a span that clients wrote for a patient. */
  public long writtenEntries(String patientId, Span span) {
    return count(
        "entry where patient_id = ? and time_us >= ? and time_us < ? and association_id is null",
        patientId,
        span.startUs(),
        span.endUs());
  }

  private long count(String rows, Object... values) {
    return sql.query(row -> row.getLong(1), "select count(*) from " + rows, values).get(0);
  }
}
