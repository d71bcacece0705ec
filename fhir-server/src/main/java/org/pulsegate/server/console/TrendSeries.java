package org.pulsegate.server.console;

import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.pulsegate.computation.analysis.Figure;
import org.pulsegate.computation.signal.DeviceCode;
import org.pulsegate.computation.signal.Entry;
import org.pulsegate.computation.signal.Part;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.computation.signal.Unit;
import org.pulsegate.server.fhir.format.Json;
import org.pulsegate.server.fhir.mapping.ResultContext;
import org.pulsegate.server.fhir.mapping.ResultMapper;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * Results sorted into series, with the cuff readings and events beside them. Times are Unix
 * seconds.
 */
public final class TrendSeries {
  /** These describe the patient, so one series goes on from device to device. */
  private static final Set<Quantity> OF_THE_STAY =
      EnumSet.of(
          Quantity.BLOOD_PRESSURE_ESTIMATE,
          Quantity.ANESTHESIA_DEPTH,
          Quantity.ANESTHESIA_DEPTH_SUM,
          Quantity.RECOVERY,
          Quantity.HRV_LF,
          Quantity.HRV_HF,
          Quantity.ODI3,
          Quantity.ODI4,
          Quantity.T90,
          Quantity.DESATURATION,
          Quantity.VASCULAR_AGE,
          Quantity.PLEURAL_PRESSURE);

  private final ObjectNode view = Json.object();
  private final ArrayNode series = view.putArray("series");
  private final ArrayNode entries = view.putArray("entries");
  private final Map<String, ObjectNode> byKey = new HashMap<>();

  /** Results of one series must come earliest first. */
  public void add(String id, ResultMapper found) {
    Result result = found.result();
    ResultContext whose = found.context();
    String key = key(result, whose);
    ObjectNode line =
        byKey.computeIfAbsent(key, unused -> begin(key, found)).put("device", whose.deviceId());
    ObjectNode point =
        line.withArrayProperty("points")
            .addObject()
            .put("id", id)
            .put("start", Span.seconds(whose.startUs() + result.span().startUs()))
            .put("end", Span.seconds(whose.startUs() + result.span().endUs()));
    Optional.ofNullable(result.value()).ifPresent(value -> point.put("value", value));
    Optional.ofNullable(result.absence()).ifPresent(absence -> point.put("absent", absence.text()));
    // The series lists the signals that its newest result had from its own device. Once one stops,
    // that result is no longer current.
    result.inputs().stream()
        .filter(input -> input.deviceId().isEmpty())
        .map(input -> input.signal().id())
        .distinct()
        .forEach(line.putArray("signals")::add);
    if (result.preliminary()) {
      point.put("preliminary", true);
    }
    result
        .parts()
        .forEach(
            (part, value) -> {
              point.withObjectProperty("parts").put(part.id(), value);
              line.withObjectProperty("parts")
                  .withObjectProperty(part.id())
                  .put("title", part.title())
                  .put("unit", unit(part.unit()));
            });
  }

  /** The entry is in Unix time. */
  public void add(Entry entry) {
    ObjectNode one =
        entries.addObject().put("time", Span.seconds(entry.timeUs())).put("source", entry.source());
    if (entry instanceof Entry.Cuff cuff) {
      one.put("title", "Cuff reading")
          .put("systolic", cuff.systolicMmHg())
          .put("diastolic", cuff.diastolicMmHg());
    } else if (entry instanceof Entry.Marker marker) {
      one.put("title", marker.event().title());
    }
  }

  public ObjectNode json() {
    return view;
  }

  public static ArrayNode json(List<Figure> figures) {
    ArrayNode list = Json.object().arrayNode();
    for (Figure figure : figures) {
      ArrayNode lines =
          list.addObject()
              .put("title", figure.title())
              .put("xLabel", figure.xLabel())
              .put("yLabel", figure.yLabel())
              .putArray("lines");
      for (Figure.Line line : figure.lines()) {
        ObjectNode one =
            lines.addObject().put("label", line.label()).put("style", line.style().id());
        line.spots()
            .forEach(
                spot -> {
                  one.withArrayProperty("x").add(spot.x());
                  one.withArrayProperty("y").add(spot.y());
                });
      }
    }
    return list;
  }

  static String unit(Unit unit) {
    return unit == Unit.ONE ? "" : unit.symbol();
  }

  /** A second device that gives a result for the same time keeps a series of its own. */
  private String key(Result result, ResultContext whose) {
    String shared =
        String.join(" ", result.name(), result.method(), Boolean.toString(whose.simulated()));
    String own = shared + " " + whose.deviceId();
    ObjectNode line = byKey.get(shared);
    if (!OF_THE_STAY.contains(result.quantity())) {
      return own;
    }
    if (line == null || line.path("device").asString().equals(whose.deviceId())) {
      return shared;
    }
    Span span = result.span().shifted(whose.startUs());
    JsonNode points = line.path("points");
    // A study is published again as it grows, so it overlaps itself.
    boolean follows =
        result.parts().containsKey(Part.VALID_TIME)
            || result.quantity() == Quantity.T90
            || points.path(points.size() - 1).path("end").asDouble()
                < (span.startS() + span.endS()) / 2;
    return follows ? shared : own;
  }

  private ObjectNode begin(String key, ResultMapper found) {
    Result result = found.result();
    DeviceCode code = result.code();
    ObjectNode line =
        series
            .addObject()
            .put("key", key)
            .put("quantity", result.quantity().id())
            .put(
                "title",
                code == null
                    ? result.quantity().title()
                    : (code.code().display().isEmpty() ? code.code().code() : code.code().display())
                        + (code.position().isEmpty() ? "" : " (" + code.position() + ")"))
            .put("unit", code == null ? unit(result.quantity().unit()) : code.unit())
            .put("method", result.method())
            .put("estimate", result.kind() == Quantity.Kind.DERIVED)
            .put("cuff", result.isCuffReading())
            .put("simulated", found.context().simulated())
            .put("assumedTime", found.context().assumedTime());
    line.putObject("parts");
    return line;
  }
}
