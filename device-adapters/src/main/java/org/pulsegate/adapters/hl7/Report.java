package org.pulsegate.adapters.hl7;

import java.time.Instant;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.Predicate;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.hl7.syntax.Times;
import org.pulsegate.adapters.ingest.Bed;
import org.pulsegate.adapters.ingest.Source;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.DeviceCode;
import org.pulsegate.computation.signal.Sha256;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;

/**
 * What an ORU message says of one patient and one device.
 *
 * @param patient null where nobody is admitted to the monitor
 * @param untimedCuff whether its cuff reading, if it has one, may be an old one sent again
 * @param chunks in Unix time
 */
public record Report(
    @Nullable Person patient,
    @Nullable Bed bed,
    Source source,
    boolean untimedCuff,
    List<Chunk> chunks,
    Notes notes) {
  private static final Set<Signal> CUFF =
      EnumSet.of(Signal.CUFF_SYSTOLIC, Signal.CUFF_DIASTOLIC, Signal.CUFF_MEAN);

  public Report(
      @Nullable Person patient,
      @Nullable Bed bed,
      Source source,
      boolean untimedCuff,
      List<Chunk> chunks) {
    this(patient, bed, source, untimedCuff, chunks, Notes.NONE);
  }

  public static boolean isOne(Message message) {
    return message.type().matches("ORU(\\^(R01|R40|W01))?");
  }

  /** By the standard codes alone. The arrival is null for a message from a file. */
  public static List<Report> read(Message message, ZoneId zone, @Nullable Instant arrival) {
    return read(message, zone, arrival, CodeMap.EMPTY).stream()
        .filter(report -> !report.chunks.isEmpty())
        .toList();
  }

  /**
   * A row that cannot be read is left out and named in the notes. The message is refused only if
   * that leaves nothing. A device of which nothing is left has a report with notes and no chunks.
   */
  public static List<Report> read(
      Message message, ZoneId zone, @Nullable Instant arrival, CodeMap map) {
    Times times = new Times(message.header(), zone, arrival);
    // Of two corrections the one that came later stands.
    long revision = arrival == null ? 1 : Math.max(1, Span.micros(arrival));
    List<Report> reports =
        RowGroup.of(message, times, arrival).stream()
            .map(group -> of(message, group, map, times, revision))
            .toList();
    if (reports.stream().allMatch(report -> report.chunks.isEmpty())) {
      reports.stream()
          .flatMap(report -> report.notes.unread().stream())
          .filter(row -> !row.fault().isEmpty())
          .findFirst()
          .ifPresent(
              row -> {
                throw new BadInputException(row.fault());
              });
    }
    return reports.stream()
        .filter(
            report ->
                !report.chunks.isEmpty()
                    || report.notes.unread().stream().anyMatch(row -> !row.fault().isEmpty()))
        .toList();
  }

  /** Whether it has numerics, which is where a gateway says that it is in demonstration mode. */
  public boolean hasNumerics() {
    return chunks.stream()
        .anyMatch(chunk -> chunk.channel().isSpot() && chunk.signal() != Signal.ALARM);
  }

  /**
   * The chunks, less a cuff reading with no time of its own that is the same as the device's last.
   */
  public List<Chunk> withoutRepeatedCuff(ToDoubleFunction<Signal> lastValue) {
    Predicate<Chunk> isCuff = chunk -> CUFF.contains(chunk.signal()) && chunk.revision() == 0;
    boolean repeated =
        untimedCuff
            && chunks.stream()
                .filter(isCuff)
                .allMatch(
                    chunk ->
                        Double.compare(chunk.value(0), lastValue.applyAsDouble(chunk.signal()))
                            == 0);
    return repeated ? chunks.stream().filter(isCuff.negate()).toList() : chunks;
  }

  private static Report of(
      Message message, RowGroup group, CodeMap map, Times times, long revision) {
    Person patient = Person.of(group.pid()).orElse(null);
    Bed bed = Adt.bed(group.visit());
    Source source = source(message, group, patient, bed);
    List<Notes.Unread> unread = new ArrayList<>(group.unread());
    if (!message.type().endsWith("R40")) {
      String sender = message.sender();
      Measurements read =
          new Measurements(group.rows(), row -> map.find(sender, row), times, revision);
      unread.addAll(read.unread);
      Notes notes = new Notes(unread, read.understood, List.of(), read.vitals);
      return new Report(patient, bed, source, read.untimedCuff, read.chunks, notes);
    }
    List<Chunk> chunks = new ArrayList<>();
    List<Notes.AlarmId> ids = new ArrayList<>();
    for (List<Row> rows :
        group.rows().stream()
            .collect(Collectors.groupingBy(Row::request, LinkedHashMap::new, Collectors.toList()))
            .values()) {
      try {
        AlarmReport alarm = new AlarmReport(rows);
        List<Chunk> changes = alarm.chunks();
        ids.addAll(Collections.nCopies(changes.size(), alarm.id()));
        chunks.addAll(changes);
      } catch (BadInputException e) {
        unread.add(rows.get(0).unread(String.valueOf(e.getMessage())));
      }
    }
    return new Report(
        patient, bed, source, false, chunks, new Notes(unread, Set.of(), ids, List.of()));
  }

  private static Source source(
      Message message, RowGroup group, @Nullable Person patient, @Nullable Bed bed) {
    String sender =
        message.sender() + "^" + message.header().get(3, 2) + "^" + message.header().get(4);
    // A gateway's own name stands for many beds, so without equipment the bed or the patient tells
    // them apart. Several patients may share a room.
    boolean byBed = patient == null || !Adt.isRoomOnly(group.visit());
    String within =
        !group.equipment().isEmpty()
            ? group.equipment()
            : bed != null && byBed
                ? bed.toString()
                : patient != null ? patient.id().toString() : "";
    if (sender.equals("^^") && within.isEmpty()) {
      throw new BadInputException(
          "it names no sender, equipment, bed or patient, so nobody could ever say whose it is");
    }
    String name =
        group.equipment().matches("\\p{XDigit}{16}")
            ? group.equipment().toUpperCase(Locale.ROOT)
            : Sha256.hex(sender + "^" + within).substring(0, 16);
    return new Source(
        "hl7-" + name,
        "",
        DeviceCode.plain(group.model().isEmpty() ? message.sender() : group.model()),
        !message.isProduction() || group.rows().stream().anyMatch(Row::isDemo),
        DeviceCode.plain(group.equipment()),
        "");
  }
}
