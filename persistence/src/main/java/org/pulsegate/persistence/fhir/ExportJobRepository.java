package org.pulsegate.persistence.fhir;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.db.Sql;

/**
 * Bulk exports. One holds no data: it names a time, and its files are read from the versions of
 * that time.
 */
@ApplicationScoped
@Transactional
public class ExportJobRepository {
  /**
   * An export.
   *
   * @param time in which the versions were written
   * @param ready whether every write that could fall in that time has ended
   */
  public record Job(
      UUID id,
      String request,
      List<String> types,
      boolean patientsOnly,
      Span time,
      boolean ready) {}

  @Inject private Sql sql;

  /** Starts one of all versions up to and including the last whole millisecond. */
  public UUID start(
      String owner, String request, List<String> types, boolean patientsOnly, long sinceUs) {
    UUID id = UUID.randomUUID();
    // Whoever has read the clock by now has a transaction id already, and so a lower one than we
    // are about to get.
    long untilUs = sql.nowUs() / 1000 * 1000;
    sql.execute(
        "insert into export values (?, ?, ?, ?, ?, ?, pg_current_xact_id(), ?)",
        id,
        request,
        String.join(",", types),
        patientsOnly,
        sinceUs,
        untilUs,
        owner);
    return id;
  }

  /** Only its owner finds one. */
  public Optional<Job> find(UUID id, String owner) {
    return sql
        .query(
            row ->
                new Job(
                    id,
                    row.getString(1),
                    List.of(row.getString(2).split(",", -1)),
                    row.getBoolean(3),
                    new Span(row.getLong(4), row.getLong(5)),
                    row.getBoolean(6)),
            "select request, types, patients_only, since_us, until_us,"
                + " pg_snapshot_xmin(pg_current_snapshot()) > horizon from export where id = ? and"
                + " owner = ?",
            id,
            owner)
        .stream()
        .findFirst();
  }

  public void remove(UUID id) {
    sql.execute("delete from export where id = ?", id);
  }
}
