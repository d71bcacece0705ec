package org.pulsegate.adapters.hl7;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.pulsegate.computation.signal.Code;
import org.pulsegate.computation.signal.Priority;

/**
 * Writes one ORU message, by IHE PCD-01 or PCD-04.
 *
 * @param order the same in each message about one result or one alarm
 * @param authority of the patient's id; may be empty, like the visit
 * @param site tells this sender from any other
 * @param test whether the values are not from a patient
 */
public record PcdWriter(
    String controlId,
    Instant time,
    String order,
    String patient,
    String authority,
    String visit,
    String site,
    String equipment,
    boolean test) {
  private static final DateTimeFormatter TIME =
      DateTimeFormatter.ofPattern("uuuuMMddHHmmss.SSSxx", Locale.ROOT).withZone(ZoneOffset.UTC);
  private static final Map<Priority, String> PRIORITIES =
      Map.of(Priority.LOW, "PL", Priority.MEDIUM, "PM", Priority.HIGH, "PH");
  private static final Map<String, String> KINDS =
      Map.of("physiological", "SP", "technical", "ST", "advisory", "SA");
  private static final String ANY_ALARM = "196616^MDC_EVT_ALARM^MDC";

  /** The text is empty where there is no value. The unit is UCUM. */
  public record Value(Code code, boolean isNumber, String text, String unit) {}

  /** The kind is physiological, technical, advisory or empty. */
  public record Alarm(Code event, Value source, Priority priority, String kind) {}

  /** The status is OBX-11. */
  public byte[] results(Instant taken, List<Value> values, String status) {
    List<String> segments = head("R01", "IHE_PCD_001^IHE PCD^1.3.6.1.4.1.19376.1.6.1.1.1^ISO");
    segments.add(
        segment(
            "OBR",
            Map.of(
                1,
                "1",
                3,
                escape(order) + "^PULSEGATE",
                4,
                coded(values.get(0).code()),
                7,
                TIME.format(taken))));
    for (int i = 1; i <= values.size(); i++) {
      segments.add(row(i, "1.0.0." + i, values.get(i - 1), status, taken));
    }
    return bytes(segments);
  }

  /** The phase is start, update or end, and is of the message's time. */
  public byte[] alarm(Alarm alarm, String phase, boolean acknowledged) {
    List<String> segments = head("R40", "IHE_PCD_ACM_001^IHE PCD^1.3.6.1.4.1.19376.1.6.1.4.1^ISO");
    boolean first = phase.equals("start");
    segments.add(
        segment(
            "OBR",
            Map.of(
                1,
                "1",
                3,
                escape(first ? order : controlId) + "^PULSEGATE",
                4,
                ANY_ALARM,
                7,
                TIME.format(time),
                29,
                first ? "" : "^" + escape(order) + "&PULSEGATE")));
    segments.add(row(1, "1.0.0.1.1", "CWE", ANY_ALARM, coded(alarm.event()), "", "R", time));
    segments.add(row(2, "1.0.0.1.2", alarm.source(), "R", time));
    List<String> names =
        List.of(
            "68481^MDC_ATTR_EVENT_PHASE",
            "68482^MDC_ATTR_ALARM_STATE",
            "68483^MDC_ATTR_ALARM_INACTIVATION_STATE",
            "68484^MDC_ATTR_ALARM_PRIORITY",
            "68485^MDC_ATTR_ALERT_TYPE");
    List<String> texts =
        List.of(
            phase,
            phase.equals("end") ? "inactive" : "active",
            acknowledged ? "alert-acknowledged" : "enabled",
            PRIORITIES.getOrDefault(alarm.priority(), "PN"),
            KINDS.getOrDefault(alarm.kind(), ""));
    for (int i = 0; i < names.size(); i++) {
      segments.add(
          row(
              i + 3,
              "1.0.0.1." + (i + 3),
              "ST",
              names.get(i) + "^MDC",
              texts.get(i),
              "",
              "R",
              time));
    }
    return bytes(segments);
  }

  private List<String> head(String event, String profile) {
    return new ArrayList<>(
        List.of(
            "MSH|^~\\&|PULSEGATE^"
                + escape(site)
                + "^UUID||||"
                + TIME.format(time)
                + "||ORU^"
                + event
                + "^ORU_"
                + event
                + "|"
                + escape(controlId)
                + "|P|2.6|||AL|NE||UNICODE UTF-8|||"
                + profile,
            segment(
                "PID",
                Map.of(
                    3,
                    escape(patient)
                        + (authority.isEmpty()
                            ? ""
                            : "^^^"
                                + (authority.startsWith("urn:oid:")
                                    ? "&" + escape(authority.substring(8)) + "&ISO"
                                    : escape(authority))))),
            segment("PV1", Map.of(2, "U", 19, escape(visit)))));
  }

  private String row(int number, String position, Value value, String status, Instant taken) {
    return row(
        number,
        position,
        value.isNumber() ? "NM" : "ST",
        coded(value.code()),
        escape(value.text()),
        value.unit().isEmpty() ? "" : escape(value.unit()) + "^" + escape(value.unit()) + "^UCUM",
        status,
        taken);
  }

  private String row(
      int number,
      String position,
      String type,
      String code,
      String value,
      String unit,
      String status,
      Instant taken) {
    String flags =
        Stream.of(value.isEmpty() && type.equals("NM") ? "NAV" : "", test ? "TEST" : "")
            .filter(flag -> !flag.isEmpty())
            .collect(Collectors.joining("~"));
    return segment(
        "OBX",
        Map.of(
            1,
            Integer.toString(number),
            2,
            type,
            3,
            code,
            4,
            position,
            5,
            value,
            6,
            unit,
            8,
            flags,
            11,
            status,
            14,
            TIME.format(taken),
            18,
            escape(equipment)));
  }

  private static String coded(Code code) {
    String system =
        code.system().equals(Code.MDC)
            ? "MDC"
            : code.system().equals(Code.LOINC)
                ? "LN"
                : code.system().isEmpty() || code.system().startsWith("urn:pulsegate:")
                    ? "99PULSEGATE"
                    : code.system();
    return escape(code.code()) + "^" + escape(code.display()) + "^" + escape(system);
  }

  private static String segment(String name, Map<Integer, String> fields) {
    return IntStream.rangeClosed(1, Collections.max(fields.keySet()))
        .mapToObj(field -> fields.getOrDefault(field, ""))
        .collect(Collectors.joining("|", name + "|", ""))
        .replaceFirst("\\|+$", "");
  }

  /**
   * HAPI's escaping lets what looks like an escape pass, which would have a user's text act as one.
   */
  private static String escape(String text) {
    return text.replace("\\", "\\E\\")
        .replace("|", "\\F\\")
        .replace("^", "\\S\\")
        .replace("~", "\\R\\")
        .replace("&", "\\T\\")
        .replaceAll("\\p{Cc}", " ");
  }

  private static byte[] bytes(List<String> segments) {
    return (String.join("\r", segments) + "\r").getBytes(UTF_8);
  }
}
