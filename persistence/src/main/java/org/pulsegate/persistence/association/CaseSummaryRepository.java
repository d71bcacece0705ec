package org.pulsegate.persistence.association;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.db.Sql;

/** Which stay each stored case summary is of. The summary itself is a DiagnosticReport. */
@ApplicationScoped
public class CaseSummaryRepository {
  private static final String SELECT =
      "select id, patient_id, association_ids, start_us, end_us, simulated, assumed_time, digest,"
          + " concluded from case_summary where ";

  /**
   * A summary, and its stay as it was when the summary was last made.
   *
   * @param digest of its contents; empty if it has been withdrawn
   * @param concluded whether any of its versions has been final
   */
  public record Row(
      String id,
      String patientId,
      List<Long> associationIds,
      Span span,
      boolean simulated,
      boolean assumedTime,
      String digest,
      boolean concluded) {
    public boolean isWithdrawn() {
      return digest.isEmpty();
    }
  }

  @Inject private Sql sql;

  /** The summaries of some patients, earliest first. */
  public List<Row> of(List<String> patientIds) {
    return sql.query(
        CaseSummaryRepository::read,
        SELECT + "patient_id = any(?) order by start_us, id",
        (Object) patientIds.toArray(String[]::new));
  }

  public Optional<Row> find(String id) {
    return sql.query(CaseSummaryRepository::read, SELECT + "id = ?", id).stream().findFirst();
  }

  public void put(Row row) {
    sql.execute("delete from case_summary where id = ?", row.id());
    sql.execute(
        "insert into case_summary values (?, ?, ?, ?, ?, ?, ?, ?, ?)",
        row.id(),
        row.patientId(),
        row.associationIds().stream().mapToLong(Long::longValue).toArray(),
        row.span().startUs(),
        row.span().endUs(),
        row.simulated(),
        row.assumedTime(),
        row.digest(),
        row.concluded());
  }

  public void withdraw(String id) {
    sql.execute("update case_summary set digest = '' where id = ?", id);
  }

  private static Row read(ResultSet row) throws SQLException {
    return new Row(
        row.getString(1),
        row.getString(2),
        List.of((Long[]) row.getArray(3).getArray()),
        new Span(row.getLong(4), row.getLong(5)),
        row.getBoolean(6),
        row.getBoolean(7),
        row.getString(8),
        row.getBoolean(9));
  }
}
