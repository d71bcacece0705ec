package org.pulsegate.persistence.db;

import java.io.IOException;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;

/** SQL on a plain connection, for the commands that run with no application server. */
public record Jdbc(Connection connection) {
  /** The first column of each row, if there are any. */
  public List<String> texts(String text, Object... values) throws SQLException {
    return Sql.query(connection, row -> row.getString(1), text, values);
  }

  public void execute(String text, Object... values) throws SQLException {
    Sql.query(connection, row -> true, text, values);
  }

  /**
   * The tables that hold rows, which includes partitions but not their parent. Each comes after the
   * tables that it refers to.
   */
  public List<String> tables() throws SQLException {
    return texts(
        """
        with recursive below(id, depth) as (
          select oid, 0 from pg_class where relkind = 'r' and relnamespace = cast(quote_ident(current_schema()) as regnamespace)
          union select conrelid, depth + 1 from below join pg_constraint on confrelid = id and conrelid <> id where depth < 50)
        select relname from below join pg_class on oid = id where relname <> ? and relkind = 'r' group by 1 order by max(depth), 1
        """,
        Migrations.HISTORY);
  }

  public List<String> sequences() throws SQLException {
    return texts("select sequencename from pg_sequences where schemaname = current_schema()");
  }

  public static String quoted(String name) {
    return '"' + name.replace("\"", "\"\"") + '"';
  }

  public static IOException failure(String action, Exception cause) {
    return new IOException("cannot " + action + ": " + cause.getMessage(), cause);
  }
}
