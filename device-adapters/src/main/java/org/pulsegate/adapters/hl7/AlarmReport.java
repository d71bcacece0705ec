package org.pulsegate.adapters.hl7;

import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.pulsegate.adapters.driver.Alarm;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.Channel;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Code;
import org.pulsegate.computation.signal.DeviceCode;
import org.pulsegate.computation.signal.Priority;

/** The one change of an alarm that an OBR of an ORU^R40 reports. */
final class AlarmReport {
  private static final long ANY_ALARM = 196_616;
  private static final long FIRST_FACET = 68_480;

  /** What older Mindray firmware has in its place. */
  private static final long OLD_FIRST_FACET = 68_164;

  private enum Role {
    EVENT,
    SOURCE,
    PHASE,
    STATE,
    SILENCING,
    PRIORITY,
    KIND
  }

  private final Map<Role, Row> rows = new EnumMap<>(Role.class);

  AlarmReport(List<Row> given) {
    for (Row row : given) {
      long facet = row.mdc() - (row.mdc() < FIRST_FACET ? OLD_FIRST_FACET : FIRST_FACET);
      Matcher numbered = Pattern.compile("(?:\\d+\\.){4}([1-7])").matcher(row.obx().get(4));
      // Codes of events are in partition 3.
      int role =
          facet >= 0 && facet < 6
              ? (int) facet + 1
              : numbered.matches()
                  ? Integer.parseInt(numbered.group(1)) - 1
                  : row.mdc() >> 16 == 3 ? 0 : row.isNumber() ? 1 : -1;
      if (role >= 0) {
        rows.putIfAbsent(Role.values()[role], row);
      }
    }
  }

  /** The value that set the alarm off is evidence, not a new reading, and stays in the message. */
  List<Chunk> chunks() {
    Row event = rows.get(Role.EVENT);
    if (event == null) {
      throw new BadInputException("no OBX says which alarm it is");
    }
    Code code = Row.code(event.obx(), event.mdc() == ANY_ALARM ? 5 : 3);
    Row source = rows.get(Role.SOURCE);
    String position =
        source == null ? "" : source.obx().get(source.obx().get(2).matches("C[NW]?E") ? 5 : 3);
    List<String> flags =
        Stream.concat(Stream.of(text(Role.PRIORITY), text(Role.KIND)), event.obx().all(8).stream())
            .toList();
    String kind =
        flags.contains("SP")
            ? "physiological"
            : flags.contains("ST") ? "technical" : flags.contains("SA") ? "advisory" : "";
    Priority priority =
        flags.contains("PH")
            ? Priority.HIGH
            : flags.contains("PM")
                ? Priority.MEDIUM
                : flags.contains("PL") ? Priority.LOW : Priority.UNSTATED;
    Channel channel = new Alarm(new DeviceCode(code, position, "", "", kind), priority).channel();
    String phase = text(Role.PHASE).toLowerCase(Locale.ROOT);
    long timeUs = rows.getOrDefault(Role.PHASE, event).timeUs();
    Chunk begun = new Chunk(channel, timeUs, 0, new int[] {priority.count()});
    // Times are coarse, and an end must not come before a start that has the same.
    Chunk ended = new Chunk(channel, timeUs + 1, 0, new int[] {Priority.ENDED.count()});
    if (phase.matches("tpoint|start_only")) {
      return List.of(begun, ended);
    }
    return List.of(
        phase.matches("end|reset") || text(Role.STATE).equalsIgnoreCase("inactive")
            ? ended
            : begun);
  }

  private String text(Role role) {
    Row row = rows.get(role);
    return row == null ? "" : row.obx().get(5);
  }
}
