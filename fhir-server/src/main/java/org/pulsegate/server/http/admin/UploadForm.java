package org.pulsegate.server.http.admin;

import java.time.LocalDateTime;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.time.format.DateTimeParseException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import org.pulsegate.adapters.ingest.Ids;
import org.pulsegate.adapters.ingest.Upload;
import org.pulsegate.adapters.recording.FileFacts;
import org.pulsegate.adapters.recording.ReadOptions;
import org.pulsegate.adapters.recording.Recording;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.analysis.Site;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.Named;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.server.fhir.format.Json;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * The form fields of an uploaded recording. Each means the same as the option of {@code import}
 * with its name.
 */
record UploadForm(Map<String, String> fields, Settings site) {
  private static final List<String> KNOWN =
      List.of("patient", "start", "modified", "zone", "protocol", "rate", "date-order", "channel");

  UploadForm {
    if (!KNOWN.containsAll(fields.keySet())) {
      throw new BadInputException(
          "the form has no fields but the files and " + String.join(", ", KNOWN));
    }
    Ids.patient(fields.getOrDefault("patient", ""));
  }

  ReadOptions options() {
    Map<String, Signal> channels = new LinkedHashMap<>();
    for (String item :
        field("channel", "[^=;]+=[^=;]+(;[^=;]+=[^=;]+)*", "COLUMN=SIGNAL, joined by semicolons")
            .map(text -> text.split(";", -1))
            .orElse(new String[0])) {
      channels.put(
          item.split("=", -1)[0].strip(), Named.parse(Signal.class, item.split("=", -1)[1]));
    }
    return new ReadOptions(
        given("protocol").orElse(null),
        field("rate", "(?=.*[1-9])\\d{1,6}(\\.\\d{1,9})?", "a positive number")
            .map(Double::valueOf)
            .orElse(null),
        channels,
        Set.of(),
        field("date-order", "dmy|mdy", "dmy or mdy").map("dmy"::equals).orElse(null),
        zone());
  }

  Upload upload(String fileName, FileFacts facts, Recording recording) {
    Optional<Long> knownUs =
        time("start").or(() -> Optional.ofNullable(facts.start()).map(Span::micros));
    long startUs =
        knownUs
            .or(() -> time("modified").map(endUs -> endUs - recording.lengthUs()))
            .orElseThrow(
                () -> new BadInputException("the recording has no date, so give its start"));
    return new Upload(
        fields.getOrDefault("patient", ""),
        fileName,
        Math.floorDiv(startUs, 1000) * 1000,
        knownUs.isEmpty(),
        facts.simulated(),
        "",
        List.of(),
        facts.manufacturer(),
        facts.device());
  }

  /**
   * Says in which zone times were read and where the start is from. If a start has no offset and
   * falls in the hour that is repeated when the clocks go back, both possible times are listed.
   */
  void describeStart(Upload upload, FileFacts facts, ObjectNode answer) {
    boolean typed = given("start").isPresent();
    answer
        .put("zone", zone().getId())
        .put("startFrom", typed ? "given" : upload.assumedTime() ? "modified" : "file")
        .put("fileStart", Objects.toString(facts.start(), null));
    ZonedDateTime start = Span.instant(upload.startUs()).atZone(zone());
    ArrayNode choices = answer.putArray("startChoices");
    if (!upload.assumedTime()
        && (!typed || given("start").flatMap(UploadForm::local).isPresent())
        && zone().getRules().getValidOffsets(start.toLocalDateTime()).size() > 1) {
      choices.add(start.withEarlierOffsetAtOverlap().toInstant().toString());
      choices.add(start.withLaterOffsetAtOverlap().toInstant().toString());
    }
  }

  private Optional<Long> time(String name) {
    return given(name)
        .map(this::withOffset)
        .map(text -> AdminJson.micros(Json.object().put(name, text), name, 0));
  }

  private String withOffset(String time) {
    LocalDateTime local = local(time).orElse(null);
    if (local != null && zone().getRules().getValidOffsets(local).isEmpty()) {
      throw new BadInputException(
          "there was no %s in %s, where the clocks went forward then".formatted(local, zone()));
    }
    return local == null ? time : local.atZone(zone()).toOffsetDateTime().toString();
  }

  /** Empty if the text has an offset, or is not a time. */
  private static Optional<LocalDateTime> local(String time) {
    try {
      return Optional.of(LocalDateTime.parse(time));
    } catch (DateTimeParseException notLocal) {
      return Optional.empty();
    }
  }

  private ZoneId zone() {
    Settings zoned =
        site.with(given("zone").map(zone -> Map.of(Site.ZONE.key(), zone)).orElse(Map.of()));
    return ZoneId.of(zoned.text(Site.ZONE));
  }

  private Optional<String> given(String name) {
    return Optional.ofNullable(fields.get(name)).filter(text -> !text.isEmpty());
  }

  private Optional<String> field(String name, String form, String inWords) {
    if (given(name).filter(text -> !text.matches(form)).isPresent()) {
      throw new BadInputException(name + " must be " + inWords);
    }
    return given(name);
  }
}
