package org.pulsegate.persistence.derivation;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.db.AdvisoryLock;
import org.pulsegate.persistence.db.ServerIds;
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

  /** A patient's alerts and entries in a span. */
  public record Records(long id, String patientId, Span span) {}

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

  /**
   * Call this before reading a patient's encounters for an alert or an entry. See {@link
   * #references}.
   */
  public void beginLabelling(String patientId) {
    sql.lockShared(List.of(AdvisoryLock.encountersOf(patientId)));
  }

  /** The oldest spans whose alerts and entries wait. They stay queued until they are finished. */
  @Transactional
  public List<Records> due() {
    return sql.query(
        row ->
            new Records(row.getLong(1), row.getString(2), new Span(row.getLong(3), row.getLong(4))),
        "select id, patient_id, from_us, until_us from relabelling where association_id is null and"
            + " due_us <= "
            + Sql.NOW_US
            + " order by id limit 64");
  }

  /**
   * The alerts and entries that touch a span, each as TYPE/ID. There is no answer while a writer
   * may still be about to commit one with a label that it chose before the change.
   */
  @Transactional
  public Optional<List<String>> references(Records records) {
    if (!sql.tryLock(AdvisoryLock.encountersOf(records.patientId()))) {
      return Optional.empty();
    }
    // Going by the kinds of alert passes over the patient's results.
    return Optional.of(
        sql.query(
            row -> row.getString(1),
            """
            with given (who, from_us, until_us) as (values (cast(? as text), cast(? as bigint), cast(? as bigint)))
            select 'Observation/' || id from given,
              (select distinct concept from concept_token where parameter = 'category' and left(code, 200) = 'alert') kinds,
              lateral (select id from observation where patient_id = who and concept = kinds.concept
                and start_us < until_us and end_us > from_us and %s offset 0) alerts
            union all
            select resource from given join entry on patient_id = who and time_us >= from_us and time_us < until_us
            """
                .formatted(ServerIds.in("id")),
            records.patientId(),
            records.span().startUs(),
            records.span().endUs()));
  }

  @Transactional
  public void finish(Records records) {
    sql.execute("delete from relabelling where id = ?", records.id());
  }

  /** Sets a span aside for a while, so that it holds up no other. */
  @Transactional
  public void postpone(Records records, Duration pause) {
    sql.execute(
        "update relabelling set due_us = " + Sql.NOW_US + " + ? where id = ?",
        pause.toSeconds() * Span.SECOND_US,
        records.id());
  }
}
