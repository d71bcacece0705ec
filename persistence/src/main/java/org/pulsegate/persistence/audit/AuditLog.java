package org.pulsegate.persistence.audit;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.sql.SQLException;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import org.pulsegate.persistence.chain.ChainEntry;
import org.pulsegate.persistence.db.Jdbc;
import org.pulsegate.persistence.db.Sql;
import org.pulsegate.persistence.db.Where;
import org.pulsegate.persistence.search.SearchConditions;
import org.pulsegate.persistence.search.SearchOrder;
import org.pulsegate.persistence.search.SearchPage;
import org.pulsegate.persistence.search.SearchQuery;
import org.pulsegate.persistence.search.StoredResource;

/**
 * The audit trail. Rows are only added. It is native SQL because every FHIR request writes to it,
 * and one statement adds both the rows and their chain entries.
 */
@ApplicationScoped
@Transactional
public class AuditLog {
  private static final String COLUMNS =
      "time_us, kind, outcome, agent, role, address, patient_id, entity, query, detail";

  /**
   * One event, of at most one patient. What does not apply is empty.
   *
   * @param outcome FHIR's outcome code: 0, 4 or 8
   */
  public record Row(
      String kind,
      String outcome,
      String agent,
      String role,
      String address,
      String patientId,
      String entity,
      String query,
      String detail) {}

  /** Writes a row as the body of a resource. */
  public interface View {
    String body(long number, long timeUs, Row row);
  }

  /** Adds rows and their chain entries. Its parameters come from {@link #columns}. */
  public static final String INSERT =
      "with added as (insert into audit ("
          + COLUMNS
          + ") select "
          + Sql.NOW_US
          + " / 1000 * 1000, * from unnest("
          + String.join(", ", Collections.nCopies(9, "cast(? as text[])"))
          + ") returning *) "
          + ChainEntry.AUDIT.note("added");

  @Inject private Sql sql;

  public void add(List<Row> rows) {
    if (!rows.isEmpty()) {
      sql.execute(INSERT, columns(rows));
    }
  }

  public static Object[] columns(List<Row> rows) {
    return Stream.<Function<Row, String>>of(
            Row::kind,
            Row::outcome,
            Row::agent,
            Row::role,
            Row::address,
            Row::patientId,
            Row::entity,
            Row::query,
            Row::detail)
        .map(field -> Sql.texts(rows, row -> field.apply(row).replace('\0', ' ')))
        .toArray();
  }

  /** Newest first, unless a sort says otherwise. The parameter subtype is the kind. */
  public SearchPage search(SearchQuery search, View view) {
    Where where = new Where();
    search.filters().forEach(filter -> where.and(condition(filter)));
    SearchOrder order =
        new SearchOrder(
            List.of(
                new SearchOrder.Key(
                    "time_us",
                    "bigint",
                    search.sorts().isEmpty() || search.sorts().get(0).descending())),
            search);
    Where rest = new Where().and(where).and(order.after());
    SearchPage page =
        order.page(
            sql,
            "select cast(seq as text), 1, time_us, '', ''"
                + order.columns()
                + " from audit where "
                + rest.text()
                + order.orderAndLimit(),
            rest.values(),
            () ->
                sql.query(
                        row -> row.getLong(1),
                        "select count(*) from audit where " + where.text(),
                        where.values())
                    .get(0));
    return new SearchPage(
        sql.query(
            row ->
                new StoredResource(
                    row.getString(1),
                    1,
                    row.getLong(2),
                    "",
                    view.body(
                        row.getLong(1),
                        row.getLong(2),
                        new Row(
                            row.getString(3),
                            row.getString(4),
                            row.getString(5),
                            row.getString(6),
                            row.getString(7),
                            row.getString(8),
                            row.getString(9),
                            row.getString(10),
                            row.getString(11)))),
            "select seq, "
                + COLUMNS
                + " from unnest(cast(? as bigint[])) with ordinality wanted (seq, place) join audit"
                + " using (seq) order by place",
            (Object) Sql.texts(page.results(), StoredResource::id)),
        page.next(),
        page.total());
  }

  private static Where condition(SearchQuery.Filter filter) {
    if (filter instanceof SearchQuery.Ids ids) {
      return Where.of(
          "seq = any(cast(? as bigint[]))",
          (Object)
              ids.anyOf().stream()
                  .filter(id -> id.matches("[1-9]\\d{0,17}"))
                  .toArray(String[]::new));
    } else if (filter instanceof SearchQuery.Any any) {
      return SearchConditions.anyOfAll(any, AuditLog::condition);
    } else if (filter instanceof SearchQuery.Not not) {
      return condition(not.filter()).negated();
    } else if (filter instanceof SearchQuery.Dates dates) {
      return SearchConditions.instants("time_us", dates.anyOf());
    } else if (filter instanceof SearchQuery.Present present) {
      return Set.of("date", SearchQuery.ID, SearchQuery.LAST_UPDATED).contains(present.parameter())
          ? new Where()
          : Where.of(column(present.parameter()) + " <> ''");
    }
    SearchQuery.Tokens tokens = (SearchQuery.Tokens) filter;
    String column = column(tokens.parameter());
    return Where.any(
        tokens.anyOf().stream()
            .map(
                match ->
                    match.code() == null
                        ? Where.of(column + " <> ''")
                        : column.equals("entity")
                            ? Where.of(
                                "split_part(entity, '/', 2) = ? and starts_with(entity, ?)",
                                match.code(),
                                match.system() == null ? "" : match.system() + "/")
                            : Where.of(
                                column + " = ?",
                                column.equals("patient_id") && "url".equals(match.system())
                                    ? "/"
                                    : match.code())));
  }

  private static String column(String parameter) {
    return switch (parameter.split(":", 2)[0]) {
      case "patient" -> "patient_id";
      case "agent", "altid" -> "agent";
      case "subtype" -> "kind";
      case "outcome" -> "outcome";
      case "entity" -> "entity";
      default ->
          throw new IllegalArgumentException("the audit trail cannot be searched by " + parameter);
    };
  }

  /** Adds an event by this computer's user, for the commands that run with no server. */
  public static void addLocal(Jdbc jdbc, String kind, String detail) throws SQLException {
    String user = "local user " + System.getProperty("user.name");
    jdbc.execute(INSERT, columns(List.of(new Row(kind, "0", user, "", "", "", "", "", detail))));
  }
}
