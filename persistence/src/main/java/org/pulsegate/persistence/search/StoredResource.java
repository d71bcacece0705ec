package org.pulsegate.persistence.search;

import java.sql.ResultSet;
import java.sql.SQLException;

/**
 * One version of a resource.
 *
 * @param status an Observation's; empty for other types
 * @param body empty for a deletion
 */
public record StoredResource(String id, int version, long updatedUs, String status, String body) {
  /** Reads the first five columns. */
  public static StoredResource read(ResultSet row) throws SQLException {
    String id = row.getString(1);
    return new StoredResource(
        id,
        row.getInt(2),
        row.getLong(3),
        row.getString(4),
        JsonDictionary.unpack(id, row.getString(5)));
  }

  public boolean isDeletion() {
    return body.isEmpty();
  }
}
