package org.pulsegate.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.UUID;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import tools.jackson.databind.JsonNode;

/**
 * An endless series of Observations: each patient's device gives a heart rate, a saturation and a
 * blood pressure once a minute. Any of them can be made again from its number, to check an answer.
 */
final class VitalSignGenerator {
  static final int PATIENTS = 100;
  static final int SERIES = 3 * PATIENTS;

  private static final Instant FIRST = Instant.parse("2025-01-15T08:00:00Z");
  private static final List<String> CODES = List.of("8867-4", "59408-5", "85354-9");
  private static final Map<String, String> NAMES =
      Map.of(
          "8867-4", "Heart rate",
          "59408-5", "Oxygen saturation in Arterial blood by Pulse oximetry",
          "85354-9", "Blood pressure panel with all children optional",
          "8480-6", "Systolic blood pressure",
          "8462-4", "Diastolic blood pressure");

  private VitalSignGenerator() {}

  static String id(int patient) {
    return UUID.nameUUIDFromBytes(("bed " + patient).getBytes(UTF_8)).toString();
  }

  static String observation(int number) {
    String code = CODES.get(number % 3);
    String patient = id(number % SERIES / 3);
    String value =
        number % 3 == 2
            ? "\"component\":[{%s,%s},{%s,%s}]"
                .formatted(
                    code("8480-6"),
                    quantity(value(number), "mmHg", "mm[Hg]"),
                    code("8462-4"),
                    quantity(value(number) - 40, "mmHg", "mm[Hg]"))
            : number % 3 == 1
                ? quantity(value(number), "%", "%")
                : quantity(value(number), "beats/minute", "/min");
    return """
    {"resourceType":"Observation","identifier":[{"system":"urn:example:pulsegate-bench","value":"reading-%d"}],\
    "status":"final","category":[{"coding":[{"system":"http://terminology.hl7.org/CodeSystem/observation-category","code":"vital-signs"}]}],\
    %s,"subject":{"reference":"Patient/%s"},"device":{"reference":"Device/%s"},"effectiveDateTime":"%s",%s}\
    """
        .formatted(number, code(code), patient, patient, time(number / SERIES), value);
  }

  static String transaction(int from, int to) {
    return IntStream.range(from, to)
        .mapToObj(
            number ->
                "{\"fullUrl\":\"urn:uuid:%s\",\"resource\":%s,\"request\":{\"method\":\"POST\",\"url\":\"Observation\"}}"
                    .formatted(new UUID(0, number), observation(number)))
        .collect(
            Collectors.joining(
                ",", "{\"resourceType\":\"Bundle\",\"type\":\"transaction\",\"entry\":[", "]}"));
  }

  /** The same Observations as lines for COPY. */
  static String lines(int from, int to) {
    return IntStream.range(from, to)
        .mapToObj(
            number ->
                id(number % SERIES / 3)
                    + "\t"
                    + number / SERIES
                    + "\t"
                    + observation(number)
                    + "\n")
        .collect(Collectors.joining());
  }

  /** For one series, from a minute up to another, newest first. */
  static String search(int series, int fromMinute, int toMinute, int count) {
    return "/fhir/Observation?patient=Patient/%s&code=http://loinc.org%%7C%s&date=ge%s&date=lt%s&_sort=-date&_count=%d"
        .formatted(id(series / 3), CODES.get(series % 3), time(fromMinute), time(toMinute), count);
  }

  /** Whether a page holds just what that search must find. */
  static boolean answers(String page, int series, int toMinute, int expected) {
    JsonNode entries = BenchClient.JSON.readTree(page).path("entry");
    return entries.size() == expected
        && IntStream.range(0, expected)
            .allMatch(
                i -> {
                  int number = (toMinute - 1 - i) * SERIES + series;
                  JsonNode found = entries.get(i).path("resource");
                  return found.at("/identifier/0/value").asString().equals("reading-" + number)
                      && found.findPath("valueQuantity").path("value").asInt() == value(number);
                });
  }

  private static int value(int number) {
    return List.of(60, 88, 110).get(number % 3) + new SplittableRandom(number).nextInt(13);
  }

  private static Instant time(int minute) {
    return FIRST.plusSeconds(60L * minute);
  }

  private static String code(String loinc) {
    return "\"code\":{\"coding\":[{\"system\":\"http://loinc.org\",\"code\":\"%s\",\"display\":\"%s\"}]}"
        .formatted(loinc, NAMES.get(loinc));
  }

  private static String quantity(int value, String unit, String ucum) {
    return "\"valueQuantity\":{\"value\":%d,\"unit\":\"%s\",\"system\":\"http://unitsofmeasure.org\",\"code\":\"%s\"}"
        .formatted(value, unit, ucum);
  }
}
