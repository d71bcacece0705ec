package org.pulsegate.adapters.hl7;

import java.time.Instant;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.hl7.syntax.Segment;
import org.pulsegate.adapters.hl7.syntax.Times;
import org.pulsegate.adapters.ingest.Bed;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.DeviceCode;
import org.pulsegate.computation.signal.Named;

/**
 * An event that bears on who is where: an admission, a movement, a discharge, an update or a merge.
 *
 * @param recordedUs when it was entered, which may be long after it happened
 * @param visit null if PV1-19 is empty
 * @param patientClass PV1-2, such as I for an inpatient
 * @param bed null if the event names none
 * @param roomOnly whether the place had no third part, so that it may be a room with several beds
 * @param account PID-18; may be empty
 * @param prior what a visit was before it was reassigned; else null
 */
public record Adt(
    Kind kind,
    long timeUs,
    long recordedUs,
    Person patient,
    Person.@Nullable Id visit,
    String patientClass,
    @Nullable Bed bed,
    List<Merge> merges,
    boolean roomOnly,
    String account,
    @Nullable Prior prior) {
  /** Fields of PV1. */
  private static final int ASSIGNED = 3;

  private static final int TEMPORARY = 11;
  private static final int PENDING = 42;

  public Adt(
      Kind kind,
      long timeUs,
      long recordedUs,
      Person patient,
      Person.@Nullable Id visit,
      String patientClass,
      @Nullable Bed bed,
      List<Merge> merges) {
    this(kind, timeUs, recordedUs, patient, visit, patientClass, bed, merges, false, "", null);
  }

  /** What happened. */
  public enum Kind implements Named {
    ADMIT,
    TRANSFER,
    DISCHARGE,
    UPDATE,
    MERGE,
    CANCEL_ADMIT,
    CANCEL_TRANSFER,
    CANCEL_DISCHARGE,
    /** Within the hospital, and with no change of the assigned bed. */
    DEPART,
    ARRIVE,
    /** Out of the hospital, on a leave of absence. */
    LEAVE,
    RETURN,
    CANCEL_DEPART,
    CANCEL_ARRIVE,
    CANCEL_LEAVE,
    CANCEL_RETURN,
    /** A visit is another patient's, or has another number. */
    REASSIGN
  }

  /**
   * A visit as an MRG segment names it.
   *
   * @param patient null if it is the same
   * @param account empty if the visit is not named by its account
   */
  public record Prior(Person.@Nullable Id patient, Person.@Nullable Id visit, String account) {}

  /** An id that is retired into another patient. */
  public record Merge(Person.Id retired, Person survivor) {}

  /** Empty for a message that is none of these. */
  public static Optional<Kind> kindOf(Message message) {
    return Optional.ofNullable(
        switch (message.type()) {
          case "ADT^A01", "ADT^A04" -> Kind.ADMIT;
          case "ADT^A02", "ADT^A06", "ADT^A07", "ADT^A17" -> Kind.TRANSFER;
          case "ADT^A03" -> Kind.DISCHARGE;
          case "ADT^A05", "ADT^A08", "ADT^A28", "ADT^A31" -> Kind.UPDATE;
          case "ADT^A34", "ADT^A40", "ADT^A47" -> Kind.MERGE;
          case "ADT^A11" -> Kind.CANCEL_ADMIT;
          case "ADT^A12" -> Kind.CANCEL_TRANSFER;
          case "ADT^A13" -> Kind.CANCEL_DISCHARGE;
          case "ADT^A09" -> Kind.DEPART;
          case "ADT^A10" -> Kind.ARRIVE;
          case "ADT^A21" -> Kind.LEAVE;
          case "ADT^A22" -> Kind.RETURN;
          case "ADT^A33" -> Kind.CANCEL_DEPART;
          case "ADT^A32" -> Kind.CANCEL_ARRIVE;
          case "ADT^A52" -> Kind.CANCEL_LEAVE;
          case "ADT^A53" -> Kind.CANCEL_RETURN;
          case "ADT^A18", "ADT^A30", "ADT^A36", "ADT^A39", "ADT^A46" ->
              retiresId(message) ? Kind.MERGE : null;
          case "ADT^A42", "ADT^A44", "ADT^A45", "ADT^A50" ->
              first(message, "MRG").isPresent() ? Kind.REASSIGN : null;
          default -> null;
        });
  }

  /** These events may merge only accounts or other ids, which we do not keep. */
  private static boolean retiresId(Message message) {
    Optional<Person.Id> retired = first(message, "MRG").flatMap(merge -> firstId(merge, 1));
    return retired.isPresent()
        && !retired.equals(first(message, "PID").flatMap(pid -> firstId(pid, 3)));
  }

  private static Optional<Segment> first(Message message, String name) {
    return message.segments().stream().filter(segment -> segment.name().equals(name)).findFirst();
  }

  private static Optional<Person.Id> firstId(Segment segment, int field) {
    return Person.ids(segment, field).stream().findFirst();
  }

  /** Reads a message that has a {@link #kindOf kind}. A swap of beds is two events. */
  public static List<Adt> read(Message message, ZoneId zone, Instant arrival) {
    List<Segment> segments = message.segments();
    Times times = new Times(message.header(), zone, arrival);
    Kind kind = kindOf(message).orElseThrow();
    if (kind == Kind.REASSIGN) {
      return reassignments(message, segments, times);
    }
    if (!message.type().equals("ADT^A17")) {
      return List.of(read(kind, message, segments, times));
    }
    int[] starts =
        IntStream.range(0, segments.size())
            .filter(at -> segments.get(at).name().equals("PID"))
            .toArray();
    if (starts.length != 2) {
      throw new BadInputException("a swap needs two PID segments");
    }
    List<Segment> second =
        Stream.concat(segments.subList(0, starts[0]).stream(), segments.stream().skip(starts[1]))
            .toList();
    return List.of(
        read(kind, message, segments.subList(0, starts[1]), times),
        read(kind, message, second, times));
  }

  /** One for each MRG segment, with the PID before it and the PV1 after it. */
  private static List<Adt> reassignments(Message message, List<Segment> segments, Times times) {
    List<Segment> shared = new ArrayList<>();
    List<List<Segment>> groups = new ArrayList<>();
    for (Segment segment : segments) {
      if (segment.name().matches("EVN|PID")) {
        shared.removeIf(other -> other.name().equals(segment.name()));
        shared.add(segment);
      } else if (segment.name().equals("MRG")) {
        groups.add(new ArrayList<>(shared));
      }
      if (!groups.isEmpty() && segment.name().matches("MRG|PV1")) {
        groups.get(groups.size() - 1).add(segment);
      }
    }
    return groups.stream().map(group -> read(Kind.REASSIGN, message, group, times)).toList();
  }

  private static Adt read(Kind kind, Message message, List<Segment> segments, Times times) {
    Function<String, Segment> first =
        name ->
            segments.stream()
                .filter(segment -> segment.name().equals(name))
                .findFirst()
                .orElse(new Segment(message.syntax(), name));
    Person patient = named(first.apply("PID"));
    List<Merge> merges = new ArrayList<>();
    Person survivor = patient;
    for (Segment segment : kind == Kind.MERGE ? segments : List.<Segment>of()) {
      if (segment.name().equals("PID")) {
        survivor = named(segment);
      } else if (segment.name().equals("MRG")) {
        merges.add(
            new Merge(
                firstId(segment, 1).orElseThrow(() -> new BadInputException("MRG-1 holds no id")),
                survivor));
      }
    }
    if (kind == Kind.MERGE && merges.isEmpty()) {
      throw new BadInputException("a merge needs an MRG segment");
    }
    Segment visit = first.apply("PV1");
    Segment event = first.apply("EVN");
    Segment merge = first.apply("MRG");
    int place = kind == Kind.ARRIVE && names(visit, TEMPORARY) ? TEMPORARY : ASSIGNED;
    boolean nowhere =
        kind == Kind.LEAVE
            || (kind == Kind.DEPART && (names(visit, TEMPORARY) || names(visit, PENDING)));
    return new Adt(
        kind,
        times.firstUs(event.get(6), event.get(2)),
        times.firstUs(event.get(2)),
        patient,
        firstId(visit, 19).orElse(null),
        visit.get(2),
        nowhere ? null : bed(visit, place),
        merges,
        !nowhere && isRoomOnly(visit, place),
        account(first.apply("PID"), 18),
        kind != Kind.REASSIGN
            ? null
            : new Prior(
                firstId(merge, 1).orElse(null),
                firstId(merge, 5).orElse(null),
                message.type().equals("ADT^A44") ? account(merge, 3) : ""));
  }

  /** That of PV1-3. A unit alone is no bed. */
  static @Nullable Bed bed(Segment visit) {
    return bed(visit, ASSIGNED);
  }

  /** Whether PV1-3 has two parts. It may then name a bay, or a room that patients share. */
  static boolean isRoomOnly(Segment visit) {
    return isRoomOnly(visit, ASSIGNED);
  }

  private static @Nullable Bed bed(Segment visit, int field) {
    IntFunction<String> part = component -> part(visit, field, component);
    return isRoomOnly(visit, field)
        ? new Bed(part.apply(1), "", part.apply(2), part.apply(4))
        : part.apply(3).isEmpty()
            ? null
            : new Bed(part.apply(1), part.apply(2), part.apply(3), part.apply(4));
  }

  private static boolean isRoomOnly(Segment visit, int field) {
    return part(visit, field, 3).isEmpty() && !part(visit, field, 2).isEmpty();
  }

  private static boolean names(Segment visit, int field) {
    return IntStream.rangeClosed(1, 3)
        .anyMatch(component -> !part(visit, field, component).isEmpty());
  }

  private static String part(Segment visit, int field, int component) {
    return DeviceCode.plain(visit.get(field, component).replace(Segment.ERASE, ""));
  }

  private static String account(Segment segment, int field) {
    return DeviceCode.plain(segment.get(field).replace(Segment.ERASE, ""));
  }

  private static Person named(Segment pid) {
    return Person.of(pid).orElseThrow(() -> new BadInputException("PID-3 holds no patient id"));
  }
}
