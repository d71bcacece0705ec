package org.pulsegate.persistence;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.signal.Entry;
import org.pulsegate.computation.signal.Span;

/** The cuff readings and events in force. Changing one has the results after it derived again. */
@ApplicationScoped
public class Entries {

  @Inject private Sql sql;

  /** Keeps a patient's entries and the list of their associations still until the commit. */
  public void lock(String patientId) {
    sql.lock("entries of " + patientId);
  }

  /**
   * Puts an entry in force. Whatever its resource stated before must have been withdrawn.
   *
   * @param associationId the recording that it came with; null if it holds for the patient
   */
  public void add(
      String resource, int version, String patientId, @Nullable Long associationId, Entry entry) {
    EntryRow row = new EntryRow(resource, version, patientId, associationId, entry);
    sql.entities().persist(row);
    touch(row);
  }

  /**
   * Takes back what a resource stated, before it is rewritten for a patient, who may be another.
   */
  public void withdraw(String resource, String nextPatientId) {
    EntryRow row = sql.entities().find(EntryRow.class, resource);
    // In one order, or two writers who swap two patients' entries would wait for each other.
    Stream.of(nextPatientId, row == null ? nextPatientId : row.patientId)
        .sorted()
        .forEach(this::lock);
    if (row != null) {
      sql.entities().remove(row);
      sql.entities().flush();
      touch(row);
    }
  }

  /** The entries that can bear on a span of an association, in Unix time. */
  public List<Entry> of(Association association, Span span) {
    return sql
        .list(
            EntryRow.class,
            "select * from entry where patient_id in (select cast(?1 as text) union select"
                + " retired_id from patient_merge where survivor_id = ?1) and time_us between ?2"
                + " and ?3 and (association_id is null or association_id = ?4)",
            association.patientId(),
            span.startUs() - Entry.REACH_US,
            span.endUs(),
            association.id())
        .stream()
        .map(EntryRow::toEntry)
        .toList();
  }

  /** The resources of the entries that came with a recording. */
  public List<String> givenWith(Association association) {
    return sql.list(
        String.class,
        "select resource from entry where patient_id = ? and association_id = ?",
        association.patientId(),
        association.id());
  }

  /** After a merge, when a patient's entries come to bear on the survivor's samples. */
  public void touchAll(String patientId) {
    sql.list(
            EntryRow.class,
            "select * from entry where patient_id = ? and association_id is null",
            patientId)
        .forEach(this::touch);
  }

  private void touch(EntryRow row) {
    lock(row.patientId);
    sql.update(
        """
        insert into change select id, ?2, false from association
        where patient_id in (select cast(?1 as text) union select survivor_id from patient_merge where retired_id = ?1)
        and not retired and (?3 < 0 or id = ?3) and (end_us >= ?2 or not closed) and start_us < ?4
        """,
        row.patientId,
        row.timeUs,
        Objects.requireNonNullElse(row.associationId, -1L),
        row.timeUs + Entry.REACH_US);
  }
}
