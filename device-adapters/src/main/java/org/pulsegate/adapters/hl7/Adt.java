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
import org.pulsegate.adapters.ingest.Bed;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.DeviceCode;
import org.pulsegate.computation.signal.Named;

/**
 * An admission, transfer, discharge, update or merge.
 *
 * @param recordedUs when it was entered, which may be long after it happened
 * @param visit null if PV1-19 is empty
 * @param patientClass PV1-2, such as I for an inpatient
 * @param bed null if PV1-3 names none
 */
public record Adt(
    Kind kind,
    long timeUs,
    long recordedUs,
    Person patient,
    Person.@Nullable Id visit,
    String patientClass,
    @Nullable Bed bed,
    List<Merge> merges) {
  /** What happened. */
  public enum Kind implements Named {
    ADMIT,
    TRANSFER,
    DISCHARGE,
    UPDATE,
    MERGE,
    CANCEL_ADMIT,
    CANCEL_TRANSFER,
    CANCEL_DISCHARGE
  }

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
          default -> null;
        });
  }

  /** Reads a message that has a {@link #kindOf kind}. Only a swap of beds is two events. */
  public static List<Adt> read(Message message, ZoneId zone, Instant arrival) {
    List<Segment> segments = message.segments();
    Times times = new Times(message, zone, arrival);
    if (!message.type().equals("ADT^A17")) {
      return List.of(read(message, segments, times));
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
        read(message, segments.subList(0, starts[1]), times), read(message, second, times));
  }

  private static Adt read(Message message, List<Segment> segments, Times times) {
    Kind kind = kindOf(message).orElseThrow();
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
                Person.ids(segment, 1).stream()
                    .findFirst()
                    .orElseThrow(() -> new BadInputException("MRG-1 holds no id")),
                survivor));
      }
    }
    if (kind == Kind.MERGE && merges.isEmpty()) {
      throw new BadInputException("a merge needs an MRG segment");
    }
    Segment visit = first.apply("PV1");
    Segment event = first.apply("EVN");
    return new Adt(
        kind,
        times.firstUs(event.get(6), event.get(2)),
        times.firstUs(event.get(2)),
        patient,
        Person.ids(visit, 19).stream().findFirst().orElse(null),
        visit.get(2),
        bed(visit),
        merges);
  }

  /** A ward or a room alone is no bed: several patients can be in it. */
  static @Nullable Bed bed(Segment visit) {
    IntFunction<String> part = component -> visit.get(3, component).replace(Segment.ERASE, "");
    return DeviceCode.plain(part.apply(3)).isEmpty()
        ? null
        : new Bed(part.apply(1), part.apply(2), part.apply(3), part.apply(4));
  }

  private static Person named(Segment pid) {
    return Person.of(pid).orElseThrow(() -> new BadInputException("PID-3 holds no patient id"));
  }
}
