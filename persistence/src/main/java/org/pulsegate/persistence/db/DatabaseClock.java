package org.pulsegate.persistence.db;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;

/** The database's clock. All nodes share it, so times that they compare are taken from it. */
@ApplicationScoped
public class DatabaseClock {
  @Inject private Sql sql;

  public long nowUs() {
    return sql.nowUs();
  }
}
