package org.pulsegate.cli.config;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.time.temporal.ChronoUnit;
import java.time.temporal.TemporalAccessor;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.RecordingFiles;
import org.pulsegate.adapters.driver.Identity;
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
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;

/** The options that say how to read one file. */
public final class FileOptions {
  enum DateOrder {
    DMY,
    MDY
  }

  @Option(
      names = "--start",
      paramLabel = "TIME",
      description = "When the recording began, as 2026-03-01T22:00:00Z.")
  @Nullable String start;

  @Option(
      names = "--protocol",
      paramLabel = "NAME",
      description = "FILE is a raw capture of this protocol.")
  @Nullable String protocol;

  @Option(
      names = "--rate",
      paramLabel = "HZ",
      description = "The sampling rate of a CSV file without times.")
  @Nullable Double rateHz;

  @Option(
      names = "--channel",
      paramLabel = "COLUMN=SIGNAL",
      description = "Take a column, by name or number, as a signal. Repeats.")
  List<String> channels = new ArrayList<>();

  @Option(
      names = "--only",
      paramLabel = "SIGNAL",
      split = ",",
      description = "Read only these signals.")
  List<String> only = new ArrayList<>();

  @Option(
      names = "--date-order",
      paramLabel = "dmy|mdy",
      description = "How to read a date such as 01/02/2026.")
  @Nullable DateOrder dateOrder;

  @Option(
      names = "--serial",
      paramLabel = "TEXT",
      description =
          "The serial number of the device, if FILE does not give it. Files with the same one are"
              + " from the same sensor.")
  @Nullable String serial;

  /** Reads the whole file, having checked every option first. The upload has no entries yet. */
  public RecordingOptions.Read read(
      CommandSpec spec, Path file, String patient, Settings site, Settings changed, Recording into)
      throws IOException {
    Ids.patient(patient);
    ZoneId zone = ZoneId.of(site.with(changed.toString()).text(Site.ZONE));
    Instant given = start == null ? null : time(spec, start, zone);
    Identity named = new Identity("", Objects.requireNonNullElse(serial, "").strip(), "");
    if (serial != null && named.serial().isEmpty()) {
      throw new ParameterException(spec.commandLine(), "--serial must not be empty");
    }
    FileFacts facts = RecordingFiles.read(file, readOptions(spec, zone), into);
    String own = facts.device().serial();
    if (serial != null && !own.isEmpty() && !own.equals(named.serial())) {
      throw new BadInputException(
          "%s: it gives the serial number %s, and --serial says %s"
              .formatted(file, own, named.serial()));
    }

    Instant known = given != null ? given : facts.start();
    Instant began =
        known != null
            ? known
            : Files.getLastModifiedTime(file).toInstant().minus(into.lengthUs(), ChronoUnit.MICROS);
    return new RecordingOptions.Read(
        new Upload(
            patient,
            String.valueOf(file.getFileName()).replaceAll("\\p{Cc}", " "),
            Span.micros(began.truncatedTo(ChronoUnit.MILLIS)),
            known == null,
            facts.simulated(),
            changed.toString(),
            List.of(),
            facts.manufacturer(),
            facts.device().and(named)),
        facts.notes());
  }

  private ReadOptions readOptions(CommandSpec spec, ZoneId zone) {
    Map<String, Signal> named = new LinkedHashMap<>();
    channels.stream()
        .map(text -> OptionValues.match(spec, OptionValues.PAIR, "--channel", text))
        .forEach(pair -> named.put(pair.group(1), Named.parse(Signal.class, pair.group(2))));
    if (rateHz != null && !(rateHz > 0 && Double.isFinite(rateHz))) {
      throw new ParameterException(spec.commandLine(), "--rate must be a positive number");
    }
    return new ReadOptions(
        protocol,
        rateHz,
        named,
        only.stream().map(name -> Named.parse(Signal.class, name)).collect(Collectors.toSet()),
        dateOrder == null ? null : Boolean.valueOf(dateOrder == DateOrder.DMY),
        zone);
  }

  private static Instant time(CommandSpec spec, String text, ZoneId zone) {
    try {
      TemporalAccessor parsed =
          DateTimeFormatter.ISO_DATE_TIME.parseBest(
              text.strip().replaceFirst(" ", "T"), ZonedDateTime::from, LocalDateTime::from);
      ZonedDateTime time =
          parsed instanceof LocalDateTime local ? local.atZone(zone) : ZonedDateTime.from(parsed);
      if (time.getYear() < 1900 || time.getYear() >= 2300) {
        throw new BadInputException("--start must lie between the years 1900 and 2300");
      }
      return time.toInstant();
    } catch (DateTimeException e) {
      throw new ParameterException(
          spec.commandLine(),
          "--start takes a time such as 2026-03-01T22:00:00Z, not '" + text + "'",
          e);
    }
  }
}
