package org.pulsegate.persistence;

import java.sql.ResultSet;
import java.sql.SQLException;

/**
 * One version of a resource.
 *
 * @param status an Observation's; empty for other types
 * @param body empty for a deletion
 */
public record Stored(String id, int version, long updatedUs, String status, String body) {
  /** Reads the first five columns. */
  static Stored read(ResultSet row) throws SQLException {
    String id = row.getString(1);
    return new Stored(
        id, row.getInt(2), row.getLong(3), row.getString(4), Phrases.unpack(id, row.getString(5)));
  }

  public boolean isDeletion() {
    return body.isEmpty();
  }
}
