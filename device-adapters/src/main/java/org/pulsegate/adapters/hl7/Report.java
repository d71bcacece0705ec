package org.pulsegate.adapters.hl7;

import java.time.Instant;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.ingest.Bed;
import org.pulsegate.adapters.ingest.Source;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.DeviceCode;
import org.pulsegate.computation.signal.Sha256;
import org.pulsegate.computation.signal.Signal;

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
    List<Chunk> chunks) {
  private static final Set<Signal> CUFF =
      EnumSet.of(Signal.CUFF_SYSTOLIC, Signal.CUFF_DIASTOLIC, Signal.CUFF_MEAN);

  /** The segments that say whose the rows are, and from which equipment. */
  private record Origin(Segment pid, Segment visit, String equipment) {}

  public static boolean isOne(Message message) {
    return message.type().matches("ORU(\\^(R01|R40|W01))?");
  }

  /** The arrival is null for a message from a file. */
  public static List<Report> read(Message message, ZoneId zone, @Nullable Instant arrival) {
    Times times = new Times(message, zone, arrival);
    Map<String, Segment> above = new HashMap<>();
    Function<String, Segment> last =
        name -> above.computeIfAbsent(name, key -> new Segment(message.syntax(), key));
    Map<Origin, List<Row>> groups = new LinkedHashMap<>();
    Map<String, String> models = new HashMap<>();
    String equipment = "";
    Row wave = null;
    for (Segment segment : message.segments()) {
      if (segment.name().equals("PID")) {
        // What was said of the last patient's bed and monitor is not true of this one.
        above.clear();
        equipment = "";
      }
      if (segment.name().matches("OBX|ORC") && !(segment.get(18) + segment.get(18, 3)).isEmpty()) {
        equipment = Person.exact(segment.get(18, segment.get(18).isEmpty() ? 3 : 1));
        models.putIfAbsent(equipment, segment.get(18, 2));
      }
      if (!segment.name().equals("OBX")) {
        above.put(segment.name(), segment);
      } else if (wave != null
          && segment.get(3, 2).matches("MDC_ATTR_.*|MDC_EVT_INOP")
          && segment.get(4).startsWith(wave.obx().get(4))) {
        wave.attributes().add(segment);
      } else {
        Segment request = last.apply("OBR");
        Row row =
            new Row(
                segment,
                request,
                times.firstUs(segment.get(14), request.get(7)),
                new ArrayList<>());
        groups
            .computeIfAbsent(
                new Origin(last.apply("PID"), last.apply("PV1"), equipment),
                key -> new ArrayList<>())
            .add(row);
        wave = row.isWave() ? row : null;
      }
    }
    if (groups.isEmpty()) {
      throw new BadInputException("it has no OBX segment");
    }
    return groups.entrySet().stream()
        .map(
            group ->
                of(
                    message,
                    group.getKey(),
                    models.getOrDefault(group.getKey().equipment(), ""),
                    group.getValue(),
                    times))
        .filter(report -> !report.chunks().isEmpty())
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
    boolean repeated =
        untimedCuff
            && chunks.stream()
                .filter(chunk -> CUFF.contains(chunk.signal()))
                .allMatch(chunk -> chunk.value(0) == lastValue.applyAsDouble(chunk.signal()));
    return chunks.stream().filter(chunk -> !repeated || !CUFF.contains(chunk.signal())).toList();
  }

  private static Report of(
      Message message, Origin origin, String model, List<Row> rows, Times times) {
    Person patient = Person.of(origin.pid()).orElse(null);
    Bed bed = Adt.bed(origin.visit());
    List<Chunk> chunks =
        !message.type().endsWith("R40")
            ? Measurements.of(rows, times)
            : rows.stream()
                .collect(
                    Collectors.groupingBy(Row::request, LinkedHashMap::new, Collectors.toList()))
                .values()
                .stream()
                .flatMap(alarm -> new AlarmReport(alarm).chunks().stream())
                .toList();
    String sender =
        message.sender() + "^" + message.header().get(3, 2) + "^" + message.header().get(4);
    // A gateway's own name stands for many beds, so without equipment the bed or the patient tells
    // them apart.
    String within =
        !origin.equipment().isEmpty()
            ? origin.equipment()
            : bed != null ? bed.toString() : patient != null ? patient.id().toString() : "";
    if (sender.equals("^^") && within.isEmpty()) {
      throw new BadInputException(
          "it names no sender, equipment, bed or patient, so nobody could ever say whose it is");
    }
    String name =
        origin.equipment().matches("\\p{XDigit}{16}")
            ? origin.equipment().toUpperCase(Locale.ROOT)
            : Sha256.hex(sender + "^" + within).substring(0, 16);
    Source source =
        new Source(
            "hl7-" + name,
            "",
            DeviceCode.plain(model.isEmpty() ? message.sender() : model),
            !message.isProduction() || rows.stream().anyMatch(Row::isDemo),
            DeviceCode.plain(origin.equipment()),
            "");
    boolean untimedCuff =
        rows.stream()
            .anyMatch(
                row ->
                    (row.mdc() == 150_021 || row.mdc() == 150_301) && row.obx().get(14).isEmpty());
    return new Report(patient, bed, source, untimedCuff, chunks);
  }
}
