package org.pulsegate.persistence.samples;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.util.List;
import org.pulsegate.persistence.db.Sql;

/** The devices whose live samples are dated wrongly. */
@ApplicationScoped
@Transactional
public class DeviceClockRepository {
  /** The lag is our time less the device's, so it is negative for a clock that is ahead. */
  public record Lag(String deviceId, long lagUs, boolean simulated) {}

  @Inject private Sql sql;

  /** Stores a device's lag. It expires unless it is stored again within {@code validUs}. */
  public void put(String deviceId, long lagUs, long validUs) {
    sql.execute(
        "insert into device_clock values (?, ?, "
            + Sql.NOW_US
            + " + ?) on conflict (device_id) do update set (lag_us, expires_us) ="
            + " (excluded.lag_us, excluded.expires_us)",
        deviceId,
        lagUs,
        validUs);
  }

  public void remove(String deviceId) {
    sql.execute("delete from device_clock where device_id = ?", deviceId);
  }

  public List<Lag> all() {
    return sql.query(
        row -> new Lag(row.getString(1), row.getLong(2), row.getBoolean(3)),
        "select device_id, lag_us, (select simulated from sighting s where s.device_id ="
            + " c.device_id order by start_us desc limit 1) from device_clock c where expires_us > "
            + Sql.NOW_US);
  }

  /** The lag of an association's device; 0 if its clock is not known to be wrong. */
  public long lagUs(long associationId) {
    return sql.query(
            row -> row.getLong(1),
            "select coalesce(max(lag_us), 0) from device_clock join association a using (device_id)"
                + " where a.id = ? and expires_us > "
                + Sql.NOW_US,
            associationId)
        .get(0);
  }
}
