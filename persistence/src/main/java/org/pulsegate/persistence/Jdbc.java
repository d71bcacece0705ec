package org.pulsegate.persistence;

import java.io.IOException;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;

/** SQL on a connection of one's own, for the commands that run with no application server. */
record Jdbc(Connection connection) {
  /** The first column of each row, if there are any. */
  List<String> texts(String text, Object... values) throws SQLException {
    return Sql.query(connection, row -> row.getString(1), text, values);
  }

  void execute(String text, Object... values) throws SQLException {
    Sql.query(connection, row -> true, text, values);
  }

  /** Those that hold rows, so partitions and not their parent; each after all that it refers to. */
  List<String> tables() throws SQLException {
    return texts(
        """
        with recursive below(id, depth) as (
          select oid, 0 from pg_class where relkind = 'r' and relnamespace = cast(quote_ident(current_schema()) as regnamespace)
          union select conrelid, depth + 1 from below join pg_constraint on confrelid = id and conrelid <> id where depth < 50)
        select relname from below join pg_class on oid = id where relname <> ? and relkind = 'r' group by 1 order by max(depth), 1
        """,
        Migrations.HISTORY);
  }

  List<String> sequences() throws SQLException {
    return texts("select sequencename from pg_sequences where schemaname = current_schema()");
  }

  /** Adds an event of this computer's user to the audit trail. */
  void audit(String kind, String detail) throws SQLException {
    execute(
        AuditLog.INSERT,
        AuditLog.columns(
            List.of(
                new AuditLog.Row(
                    kind,
                    "0",
                    "local user " + System.getProperty("user.name"),
                    "",
                    "",
                    "",
                    "",
                    "",
                    detail))));
  }

  static String quoted(String name) {
    return '"' + name.replace("\"", "\"\"") + '"';
  }

  static IOException failure(String action, Exception cause) {
    return new IOException("cannot " + action + ": " + cause.getMessage(), cause);
  }
}
