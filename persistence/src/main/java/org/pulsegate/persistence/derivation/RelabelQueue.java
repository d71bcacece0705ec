package org.pulsegate.persistence.derivation;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.Optional;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.db.Sql;

/**
 * The spans of time in which what is stored may name the wrong encounter or patient. Rows are only
 * added and taken, so an ADT message never waits for a worker.
 */
@ApplicationScoped
public class RelabelQueue {
  /** A night's study can end this long after the association that publishes it. */
  private static final long OUTLASTS_US = 2 * 3600 * Span.SECOND_US;

  /** An association's results from a tick on, as far as they are about a span. */
  public record Results(Span span, long fromTick) {}

  @Inject private Sql sql;
  @Inject private StayChangeQueue stayChanges;

  /** Queues all that is stored of a patient for a span whose encounter has changed. */
  public void add(String patientId, Span span) {
    sql.update(
        "insert into relabelling (patient_id, from_us, until_us) values (?, ?, ?)",
        patientId,
        span.startUs(),
        span.endUs());
    sql.list(
            Long.class,
            "select id from association where patient_id = ? and not retired and (end_us + ? >= ?"
                + " or not closed)",
            patientId,
            OUTLASTS_US,
            span.startUs())
        .forEach(id -> add(id, new Results(span, 0)));
  }

  /** Queues some of an association's results, and calls its worker. */
  public void add(long associationId, Results results) {
    sql.execute(
        "insert into relabelling (patient_id, association_id, from_us, until_us, from_tick) values"
            + " ('', ?, ?, ?, ?)",
        associationId,
        results.span().startUs(),
        results.span().endUs(),
        results.fromTick());
    stayChanges.add(associationId, Long.MAX_VALUE, false, 0);
  }

  /**
   * Takes all that is queued for an association, as one. Read the encounters after this, never
   * before.
   */
  public Optional<Results> take(long associationId) {
    return sql
        .query(
            row -> new Results(new Span(row.getLong(1), row.getLong(2)), row.getLong(3)),
            "with taken as (delete from relabelling where association_id = ? returning *) select"
                + " min(from_us), max(until_us), min(from_tick) from taken having count(*) > 0",
            associationId)
        .stream()
        .findFirst();
  }
}
