package org.pulsegate.adapters.hl7;

import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.pulsegate.adapters.hl7.syntax.Times;

/** The fields of a message that date its values and events, straight from its text. */
final class TimeFields {
  /** What a time is of. */
  enum Role {
    /** MSH-7. */
    SENT,
    /** OBR-7 and EVN-2. */
    GROUP,
    /** OBR-8. */
    GROUP_END,
    /** OBX-14 and EVN-6. */
    VALUE
  }

  /**
   * One time.
   *
   * @param series the same for the times of one patient's one parameter
   * @param value what was measured then; may be empty
   */
  record Field(int line, int index, Role role, String text, String series, String value) {}

  private final Message message;
  private final List<String> lines;
  private final String separator;
  private final Pattern split;
  private final List<Field> fields = new ArrayList<>();
  private String patient = "";
  private String bed = "";
  private String equipment = "";

  TimeFields(Message message) {
    this.message = message;
    lines = message.lines().map(String::stripLeading).limit(Message.MOST_SEGMENTS + 2L).toList();
    separator = String.valueOf(message.syntax().fieldSeparator());
    split = Pattern.compile(Pattern.quote(separator));
    for (int line = 0; line < lines.size(); line++) {
      String[] parts = parts(line);
      switch (parts[0]) {
        case "MSH" -> add(line, parts, 6, Role.SENT, "");
        case "PID" -> patient = at(parts, 3);
        case "PV1" -> bed = at(parts, 3);
        case "EVN" -> {
          add(line, parts, 2, Role.GROUP, "");
          add(line, parts, 6, Role.VALUE, "");
        }
        case "OBR" -> {
          String firstRow = line + 1 < lines.size() ? parameter(parts(line + 1)) : "";
          add(line, parts, 7, Role.GROUP, firstRow);
          add(line, parts, 8, Role.GROUP_END, firstRow);
        }
        case "OBX" -> {
          equipment = equipment.isEmpty() ? at(parts, 18) : equipment;
          add(line, parts, 14, Role.VALUE, parameter(parts));
        }
        default -> {}
      }
    }
  }

  /** In the order of the message. */
  List<Field> all() {
    return fields;
  }

  /** The patient, the bed and the equipment, as far as the message names them. */
  String subject() {
    return patient + separator + bed + separator + equipment;
  }

  /** The message with an offset after some of its times. */
  Message with(Map<Field, ZoneOffset> offsets) {
    List<String> changed = new ArrayList<>(lines);
    offsets.forEach(
        (field, offset) -> {
          String[] parts = split.split(changed.get(field.line()), -1);
          parts[field.index()] = field.text() + offset.getId().replace(":", "");
          changed.set(field.line(), String.join(separator, parts));
        });
    return message.withText(String.join("\r", changed));
  }

  private void add(int line, String[] parts, int index, Role role, String parameter) {
    String whole = at(parts, index);
    int end = whole.indexOf(message.syntax().componentSeparator());
    String text = (end < 0 ? whole : whole.substring(0, end)).strip();
    if (Times.givesMinute(text)) {
      fields.add(new Field(line, index, role, text, role + patient + parameter, at(parts, 5)));
    }
  }

  private String[] parts(int line) {
    return split.split(lines.get(line), 22);
  }

  private static String parameter(String[] obx) {
    return at(obx, 3) + at(obx, 4);
  }

  private static String at(String[] parts, int index) {
    return index < parts.length ? parts[index] : "";
  }
}
