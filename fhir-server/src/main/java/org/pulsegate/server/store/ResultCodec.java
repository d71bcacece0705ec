package org.pulsegate.server.store;

import java.math.BigDecimal;
import java.util.EnumMap;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.pulsegate.computation.signal.Absence;
import org.pulsegate.computation.signal.DeviceCode;
import org.pulsegate.computation.signal.Named;
import org.pulsegate.computation.signal.Part;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.db.BodyFormat;
import org.pulsegate.server.fhir.mapping.ResultContext;
import org.pulsegate.server.fhir.mapping.ResultMapper;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * Encodes a derived result in a few hundred bytes, from which its Observation and Provenance are
 * built on each read. Every release must be able to read what earlier ones wrote.
 */
final class ResultCodec {
  private static final JsonMapper JSON = new JsonMapper();
  private static final int FORMAT = 1;

  /**
   * A body with a field that the first format lacks says so, or an earlier release would drop it.
   */
  private static final int EXTENDED_FORMAT = 2;

  private static final Pattern ENCOUNTER_FIELD =
      Pattern.compile(",\"encounter\":\"([A-Za-z0-9.-]+)\"");

  private ResultCodec() {}

  /** Whether a stored body is an encoded result rather than FHIR JSON. */
  static boolean isOne(String body) {
    return BodyFormat.of(body) == BodyFormat.RESULT;
  }

  /** Whether two bodies are the same result, whichever encounters they name. */
  static boolean isSameResult(String stored, String fresh) {
    return stored.equals(fresh) || stored.equals(write(read(fresh), stored));
  }

  /** Encodes a result with the encounter that a stored body names. */
  static String write(ResultMapper result, String stored) {
    return write(new ResultMapper(result.context(), result.result(), encounterOf(stored)));
  }

  static String write(ResultMapper result) {
    ObjectNode body = fields(result.context(), result.result());
    if (!result.encounterId().isEmpty()) {
      body.put("format", EXTENDED_FORMAT).put("encounter", result.encounterId());
    }
    return JSON.writeValueAsString(body);
  }

  static String write(ResultContext context, Result result) {
    return write(new ResultMapper(context, result));
  }

  /** Reads the text without parsing it, because verification also meets damaged bodies. */
  private static String encounterOf(String body) {
    Matcher field = ENCOUNTER_FIELD.matcher(body);
    return field.find() ? field.group(1) : "";
  }

  private static ObjectNode fields(ResultContext context, Result result) {
    ObjectNode body =
        JSON.createObjectNode()
            .put("format", FORMAT)
            .put("association", context.associationId())
            .put("patient", context.patientId())
            .put("device", context.deviceId())
            .put("origin", context.startUs())
            .put("simulated", context.simulated())
            .put("assumedTime", context.assumedTime())
            .put("quantity", result.quantity().id())
            .put("start", result.span().startUs())
            .put("end", result.span().endUs())
            .put("method", result.method())
            .put("version", result.methodVersion())
            .put("settings", result.settings())
            .put("preliminary", result.preliminary());
    // Numbers are kept as text, which keeps their precision: 98.0 stays 98.0.
    BigDecimal value = result.value();
    if (value != null) {
      body.put("value", value.toPlainString());
    }
    result
        .parts()
        .forEach(
            (part, partValue) ->
                body.withObjectProperty("parts").put(part.id(), partValue.toPlainString()));
    Absence absence = result.absence();
    if (absence != null) {
      body.putArray("absent").add(absence.reason().id()).add(absence.text());
    }
    result.notes().forEach(note -> body.withArrayProperty("notes").add(note));
    result.entries().forEach(entry -> body.withArrayProperty("entries").add(entry));
    Optional.ofNullable(result.code())
        .ifPresent(code -> code.fields().forEach(body.putArray("code")::add));
    if (!result.site().isEmpty()) {
      body.put("site", result.site());
    }
    ArrayNode inputs = body.putArray("inputs");
    result
        .inputs()
        .forEach(
            input -> {
              ArrayNode fields =
                  inputs
                      .addArray()
                      .add(input.signal().id())
                      .add(input.span().startUs())
                      .add(input.span().endUs());
              if (!input.deviceId().isEmpty()) {
                fields.add(input.deviceId());
                body.put("format", EXTENDED_FORMAT);
              }
            });
    return body;
  }

  static ResultMapper read(String text) {
    JsonNode body = JSON.readTree(text);
    int format = body.path("format").asInt();
    if (format != FORMAT && format != EXTENDED_FORMAT) {
      throw new IllegalStateException(
          "result format " + body.path("format") + " is unknown to this release");
    }
    Map<Part, BigDecimal> parts = new EnumMap<>(Part.class);
    body.path("parts")
        .properties()
        .forEach(
            part ->
                parts.put(
                    Named.parse(Part.class, part.getKey()),
                    new BigDecimal(part.getValue().asString())));
    JsonNode absent = body.path("absent");
    return new ResultMapper(
        new ResultContext(
            body.path("association").asLong(),
            body.path("patient").asString(),
            body.path("device").asString(),
            body.path("origin").asLong(),
            body.path("simulated").asBoolean(),
            body.path("assumedTime").asBoolean()),
        new Result(
            Named.parse(Quantity.class, body.path("quantity").asString()),
            new Span(body.path("start").asLong(), body.path("end").asLong()),
            body.path("method").asString(),
            body.path("version").asInt(),
            body.path("settings").asString(),
            body.path("preliminary").asBoolean(),
            body.has("value") ? new BigDecimal(body.path("value").asString()) : null,
            parts,
            absent.isMissingNode()
                ? null
                : new Absence(
                    Named.parse(Absence.Reason.class, absent.path(0).asString()),
                    absent.path(1).asString()),
            body.path("notes").valueStream().map(JsonNode::asString).toList(),
            body.path("inputs").valueStream().map(ResultCodec::input).toList(),
            body.path("entries").valueStream().map(JsonNode::asString).toList(),
            body.has("code")
                ? DeviceCode.from(
                    body.path("code").valueStream().map(JsonNode::asString).iterator()::next)
                : null,
            body.path("site").asString("")),
        body.path("encounter").asString(""));
  }

  private static Result.Input input(JsonNode input) {
    return new Result.Input(
        Named.parse(Signal.class, input.path(0).asString()),
        new Span(input.path(1).asLong(), input.path(2).asLong()),
        input.path(3).asString(""));
  }
}
