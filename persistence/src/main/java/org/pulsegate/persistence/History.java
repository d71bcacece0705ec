package org.pulsegate.persistence;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.Optional;

/** The versions that have been replaced. */
@ApplicationScoped
public class History {
  @Inject private Sql sql;

  public Optional<Stored> find(String type, String id, int version) {
    return sql
        .rows(
            "select updated_us, status, body from history where reference = ? and version = ?",
            type + "/" + id,
            version)
        .stream()
        .map(
            row ->
                new Stored(
                    id,
                    version,
                    row.get(0, Long.class),
                    row.get(1, String.class),
                    row.get(2, String.class)))
        .findFirst();
  }

  void keep(String type, Stored old) {
    sql.update(
        "insert into history values (?, ?, ?, ?, ?)",
        type + "/" + old.id(),
        old.version(),
        old.updatedUs(),
        old.status(),
        old.body());
  }
}
