package org.pulsegate.persistence.hl7;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.stream.Stream;
import org.pulsegate.computation.signal.DeviceCode;
import org.pulsegate.persistence.db.Sql;

/**
 * Each HL7 device's active alarms, by the sender's id. Callers hold the device's lock. It is plain
 * JDBC because it runs for every message with an alarm.
 */
@ApplicationScoped
public class Hl7AlarmRepository {
  @Inject private Sql sql;

  /** A device's alarms, in the order in which they were stored. */
  public Map<String, DeviceCode> of(String deviceId) {
    Iterator<String> fields =
        sql.query(
                row -> row.getString(1),
                "select field from hl7_open_alarms, unnest(fields) with ordinality given (field,"
                    + " place) where device_id = ? order by place",
                deviceId)
            .iterator();
    Map<String, DeviceCode> byId = new LinkedHashMap<>();
    while (fields.hasNext()) {
      byId.put(fields.next(), DeviceCode.from(fields::next));
    }
    return byId;
  }

  public void put(String deviceId, Map<String, DeviceCode> byId) {
    sql.execute(
        "insert into hl7_open_alarms values (?, cast(? as text[])) on conflict (device_id) do"
            + " update set fields = excluded.fields",
        deviceId,
        byId.entrySet().stream()
            .flatMap(
                one -> Stream.concat(Stream.of(one.getKey()), one.getValue().fields().stream()))
            .toArray(String[]::new));
  }
}
