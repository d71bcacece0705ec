package org.pulsegate.persistence;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;

/** The audit trail. Rows are only added. */
@ApplicationScoped
@Transactional
public class AuditLog {
  private static final String COLUMNS =
      "time_us, kind, outcome, agent, role, address, patient_id, entity, query, detail";

  /**
   * One event, of at most one patient. What does not apply is empty.
   *
   * @param outcome FHIR's: 0, 4 or 8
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

  /** Takes {@link #columns}. */
  static final String INSERT =
      "with added as (insert into audit ("
          + COLUMNS
          + ") select "
          + Sql.NOW_US
          + " / 1000 * 1000, * from unnest("
          + String.join(", ", Collections.nCopies(9, "cast(? as text[])"))
          + ") returning *) "
          + Leaf.AUDIT.note("added");

  @Inject private Sql sql;

  public void add(List<Row> rows) {
    if (!rows.isEmpty()) {
      sql.execute(INSERT, columns(rows));
    }
  }

  static Object[] columns(List<Row> rows) {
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
  public Page search(Search search, View view) {
    Where where = new Where();
    search.filters().forEach(filter -> where.and(condition(filter)));
    Ordering order =
        new Ordering(
            List.of(
                new Ordering.Key(
                    "time_us",
                    "bigint",
                    search.sorts().isEmpty() || search.sorts().get(0).descending())),
            search);
    Where rest = new Where().and(where).and(order.after());
    Page page =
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
    return new Page(
        sql.query(
            row ->
                new Stored(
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
            (Object) Sql.texts(page.results(), Stored::id)),
        page.next(),
        page.total());
  }

  private static Where condition(Search.Filter filter) {
    if (filter instanceof Search.Ids ids) {
      return Where.of(
          "seq = any(cast(? as bigint[]))",
          (Object)
              ids.anyOf().stream()
                  .filter(id -> id.matches("[1-9]\\d{0,17}"))
                  .toArray(String[]::new));
    } else if (filter instanceof Search.Any any) {
      return Where.anyOfAll(any, AuditLog::condition);
    } else if (filter instanceof Search.Not not) {
      return condition(not.filter()).negated();
    } else if (filter instanceof Search.Dates dates) {
      return Where.instants("time_us", dates.anyOf());
    } else if (filter instanceof Search.Present present) {
      return Set.of("date", Search.ID, Search.LAST_UPDATED).contains(present.parameter())
          ? new Where()
          : Where.of(column(present.parameter()) + " <> ''");
    }
    Search.Tokens tokens = (Search.Tokens) filter;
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
}
