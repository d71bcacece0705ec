package org.pulsegate.persistence.samples;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.util.Optional;
import org.pulsegate.persistence.db.Sql;

/** The last report of each device's agent. */
@ApplicationScoped
@Transactional
public class DeviceHealthRepository {
  /** The lines are of the form key=value. */
  public record Report(long timeUs, String lines) {}

  @Inject private Sql sql;

  /** A crash may lose the last report, which the next replaces within seconds anyway. */
  public void put(String deviceId, String lines) {
    sql.execute(
        "insert into device_health select ?, "
            + Sql.NOW_US
            + ", ? from set_config('synchronous_commit', 'off', true) on conflict (device_id) do"
            + " update set reported_us = excluded.reported_us, report = excluded.report",
        deviceId,
        lines);
  }

  public Optional<Report> of(String deviceId) {
    return sql
        .rows("select reported_us, report from device_health where device_id = ?", deviceId)
        .stream()
        .map(row -> new Report(row.get(0, Long.class), row.get(1, String.class)))
        .findFirst();
  }
}
