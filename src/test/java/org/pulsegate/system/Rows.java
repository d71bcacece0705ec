package org.pulsegate.system;

import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;

/** Reads a database past the server. */
final class Rows {
  interface Reader<T> {
    T read(ResultSet row) throws SQLException;
  }

  private Rows() {}

  /** Empty for a statement that gives no rows. */
  static <T> List<T> of(Connection connection, Reader<T> reader, String sql, Object... values)
      throws SQLException {
    try (PreparedStatement statement = connection.prepareStatement(sql)) {
      for (int i = 0; i < values.length; i++) {
        statement.setObject(i + 1, values[i]);
      }
      List<T> found = new ArrayList<>();
      for (ResultSet rows = statement.execute() ? statement.getResultSet() : null;
          rows != null && rows.next(); ) {
        found.add(reader.read(rows));
      }
      return found;
    }
  }

  static void run(Connection connection, String sql, Object... values) throws SQLException {
    of(connection, row -> true, sql, values);
  }
}
