package org.pulsegate.adapters.hl7;

import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.hl7.syntax.Segment;
import org.pulsegate.adapters.hl7.syntax.Times;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.DeviceCode;
import org.pulsegate.computation.signal.Span;

/**
 * The rows of a message that are of one patient and one piece of equipment.
 *
 * @param unread the segments of which no row could be made
 */
record RowGroup(
    Segment pid,
    Segment visit,
    String equipment,
    String model,
    List<Row> rows,
    List<Notes.Unread> unread) {
  private static final long FARTHEST_AHEAD_US = 300 * Span.SECOND_US;

  private record Origin(Segment pid, Segment visit, String equipment) {}

  static List<RowGroup> of(Message message, Times times, @Nullable Instant arrival) {
    Map<String, Segment> above = new HashMap<>();
    Function<String, Segment> last =
        name -> above.computeIfAbsent(name, key -> new Segment(message.syntax(), key));
    Map<Origin, RowGroup> groups = new LinkedHashMap<>();
    Map<Segment, Rows> requests = new HashMap<>();
    Map<String, String> models = new HashMap<>();
    String equipment = "";
    for (Segment segment : message.segments()) {
      if (segment.name().equals("PID")) {
        // What was said of the last patient's bed and monitor is not true of this one.
        above.clear();
        equipment = "";
      }
      if (segment.name().matches("OBX|ORC") && !equipment(segment).isEmpty()) {
        equipment = Person.exact(equipment(segment));
        models.putIfAbsent(equipment, segment.get(18, 2));
      }
      if (!segment.name().equals("OBX")) {
        above.put(segment.name(), segment);
        continue;
      }
      groups
          .computeIfAbsent(
              new Origin(last.apply("PID"), last.apply("PV1"), equipment),
              key ->
                  new RowGroup(
                      key.pid,
                      key.visit,
                      key.equipment,
                      models.getOrDefault(key.equipment, ""),
                      new ArrayList<>(),
                      new ArrayList<>()))
          .add(segment, requests.computeIfAbsent(last.apply("OBR"), obr -> new Rows(obr, times)));
    }
    if (groups.isEmpty()) {
      throw new BadInputException("it has no OBX segment");
    }
    if (arrival != null) {
      groups.values().forEach(group -> group.dropFuture(Span.micros(arrival), times));
    }
    return List.copyOf(groups.values());
  }

  private static String equipment(Segment segment) {
    return part(segment, whole -> whole.get(18, whole.get(18).isEmpty() ? 3 : 1));
  }

  /** Empty if the segment cannot be read at all. */
  private static String part(Segment segment, Function<Segment, String> field) {
    try {
      return field.apply(segment);
    } catch (BadInputException e) {
      return "";
    }
  }

  private void add(Segment obx, Rows request) {
    try {
      request.read(obx).ifPresent(rows::add);
    } catch (BadInputException e) {
      unread.add(
          new Notes.Unread(
              part(obx, Row::identifier),
              DeviceCode.plain(part(obx, whole -> whole.get(3, 2))),
              "",
              DeviceCode.plain(part(obx, whole -> whole.get(5))),
              DeviceCode.plain(String.valueOf(e.getMessage()))));
    }
  }

  /** A row that is ahead of its own message is misdated. If all are, it is the sender's clock. */
  private void dropFuture(long arrivalUs, Times times) {
    Predicate<Row> ahead =
        row ->
            row.timeUs() > arrivalUs + FARTHEST_AHEAD_US
                && row.timeUs() > times.firstUs() + FARTHEST_AHEAD_US;
    if (!rows.stream().allMatch(ahead)) {
      rows.stream()
          .filter(ahead)
          .forEach(row -> unread.add(row.unread("it is dated in the future")));
      rows.removeIf(ahead);
    }
  }
}
