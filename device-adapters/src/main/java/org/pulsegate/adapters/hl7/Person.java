package org.pulsegate.adapters.hl7;

import java.time.DateTimeException;
import java.time.LocalDate;
import java.time.format.DateTimeFormatter;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.hl7.syntax.Segment;
import org.pulsegate.adapters.recording.TextFiles;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.DeviceCode;

/**
 * A patient as a PID segment has them. A detail is null where nothing is said, and empty where it
 * is to be erased.
 *
 * @param ids the first is the one that the patient is known by
 * @param birthDate as FHIR writes a date
 * @param sex as HL7 codes it
 */
public record Person(
    List<Id> ids,
    @Nullable List<String> familyThenGiven,
    @Nullable String birthDate,
    @Nullable String sex) {
  /** An id, and the authority that gave it: its name and its OID, of which either may be empty. */
  public record Id(String value, String authority, String oid) {}

  public Id id() {
    return ids.get(0);
  }

  /** Empty where the segment has no id, as from a monitor that has nobody admitted. */
  static Optional<Person> of(Segment pid) {
    List<Id> ids = ids(pid, 3);
    List<String> name =
        IntStream.rangeClosed(1, 3)
            .mapToObj(component -> DeviceCode.plain(pid.get(5, component)))
            .toList();
    return ids.isEmpty()
        ? Optional.empty()
        : Optional.of(
            new Person(
                ids,
                String.join("", name).isEmpty()
                    ? null
                    : name.stream().map(part -> part.equals(Segment.ERASE) ? "" : part).toList(),
                date(pid.get(7)),
                pid.get(8).isEmpty() ? null : pid.get(8).replace(Segment.ERASE, "")));
  }

  /**
   * A medical record number comes first, since a national number can be a dummy that many share.
   */
  static List<Id> ids(Segment segment, int field) {
    return IntStream.range(0, Math.min(20, segment.repetitions(field)))
        .boxed()
        .sorted(
            Comparator.comparing(
                at ->
                    switch (segment.get(field, at, 5, 1)) {
                      case "MR" -> 0;
                      case "PI" -> 1;
                      case "VN", "AN" -> 3;
                      default -> 2;
                    }))
        .map(at -> read(segment, field, at))
        .filter(id -> !id.value().isEmpty())
        .toList();
  }

  /** Visits and accounts are counted apart from patients, so one can have another's number. */
  private static Id read(Segment segment, int field, int at) {
    String value = exact(segment.get(field, at, 1, 1));
    String authority = exact(segment.get(field, at, 4, 1));
    String oid = exact(segment.get(field, at, 4, 2));
    String type = segment.get(field, at, 5, 1);
    boolean ofVisit = segment.name().equals("PV1") || (segment.name().equals("MRG") && field == 5);
    return type.matches("VN|AN") && !ofVisit
        ? new Id(value, ((oid.isEmpty() ? authority : oid) + " " + type).strip(), "")
        : new Id(value, authority, oid);
  }

  /** Tidying an id could make two into one, so one that would need it is refused. */
  static String exact(String text) {
    if (!DeviceCode.plain(text).equals(text.replaceAll(" +", " "))) {
      throw new BadInputException(
          "the id '" + TextFiles.excerpt(text) + "' is too long or holds a control character");
    }
    return text.equals(Segment.ERASE) ? "" : text;
  }

  /** A date that is no date is passed over: it must not cost an admission. */
  private static @Nullable String date(String text) {
    if (text.equals(Segment.ERASE)) {
      return "";
    }
    try {
      String digits = text.replaceFirst("\\D.*", "");
      String whole =
          LocalDate.parse(
                  (digits + "0101").substring(0, Math.min(8, digits.length() + 4)),
                  DateTimeFormatter.BASIC_ISO_DATE)
              .toString();
      return whole.startsWith("0")
          ? null
          : whole.substring(0, digits.length() < 6 ? 4 : digits.length() < 8 ? 7 : 10);
    } catch (DateTimeException e) {
      return null;
    }
  }
}
