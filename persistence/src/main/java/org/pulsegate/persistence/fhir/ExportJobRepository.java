package org.pulsegate.persistence.fhir;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.db.Entities;
import org.pulsegate.persistence.db.Sql;

/**
 * Bulk exports. An export holds no data. It names a span of time, and its files are read from the
 * versions written in that span.
 */
@ApplicationScoped
@Transactional
public class ExportJobRepository {
  /**
   * An export.
   *
   * @param time the span in which the versions were written
   * @param ready whether every write that could fall in that time has ended
   */
  public record Job(
      UUID id,
      String request,
      List<String> types,
      boolean patientsOnly,
      Span time,
      boolean ready) {}

  @Inject private Entities entities;
  @Inject private Sql sql;

  /** Starts an export of the versions up to and including the last whole millisecond. */
  public UUID start(
      String owner, String request, List<String> types, boolean patientsOnly, long sinceUs) {
    // A writer gets its transaction id before it reads the clock. So every writer of an earlier
    // version has a lower id than the one that the insert is about to get.
    long untilUs = sql.nowUs() / 1000 * 1000;
    return entities.insert(
            new ExportJobEntity(owner, request, types, patientsOnly, sinceUs, untilUs))
        .id;
  }

  /** Returns empty unless the export belongs to this owner. */
  public Optional<Job> find(UUID id, String owner) {
    return entities
        .find(ExportJobEntity.class, id)
        .filter(job -> job.owner.equals(owner))
        .map(ExportJobEntity::toJob);
  }

  public void remove(UUID id) {
    entities.update("delete from ExportJobEntity where id = ?1", id);
  }
}
