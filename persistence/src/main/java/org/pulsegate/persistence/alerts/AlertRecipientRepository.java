package org.pulsegate.persistence.alerts;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.Set;
import org.pulsegate.persistence.db.Sql;

/**
 * The subscriptions that each alert has been sent to. This is SQL rather than an entity because it
 * runs inside the transaction that stores an alert, which a duplicate key must not roll back.
 */
@ApplicationScoped
public class AlertRecipientRepository {
  @Inject private Sql sql;

  public Set<String> of(String alertId) {
    return Set.copyOf(
        sql.query(
            row -> row.getString(1),
            "select outlet from alert_recipient where alert_id = ?",
            alertId));
  }

  public void add(String alertId, String destinationId) {
    sql.execute(
        "insert into alert_recipient values (?, ?) on conflict do nothing", alertId, destinationId);
  }
}
