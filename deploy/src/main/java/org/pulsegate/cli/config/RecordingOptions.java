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
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.RecordingFiles;
import org.pulsegate.adapters.ingest.Ids;
import org.pulsegate.adapters.ingest.Upload;
import org.pulsegate.adapters.recording.FileFacts;
import org.pulsegate.adapters.recording.ReadOptions;
import org.pulsegate.adapters.recording.Recording;
import org.pulsegate.computation.Methods;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.analysis.Site;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.Entry;
import org.pulsegate.computation.signal.Event;
import org.pulsegate.computation.signal.Named;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.server.fhir.mapping.EntryMapper;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** The file and the options of the commands that read a recording. */
public final class RecordingOptions {
  private static final String SECONDS = "(-?\\d{1,9}(?:\\.\\d+)?)";
  private static final Pattern CUFF =
      Pattern.compile(SECONDS + "=(\\d{1,9}(?:\\.\\d+)?)/(\\d{1,9}(?:\\.\\d+)?)");
  private static final Pattern EVENT = Pattern.compile("(.+)=" + SECONDS);
  private static final Pattern PAIR = Pattern.compile("(.+)=([^=]*)");

  /** What is known about a file that has been read, and what the user should be told about it. */
  public record Read(Upload upload, List<String> notes) {}

  enum DateOrder {
    DMY,
    MDY
  }

  @Spec(Spec.Target.MIXEE)
  CommandSpec spec;

  @Parameters(
      paramLabel = "FILE",
      description =
          "A CSV, EDF, BDF, WFDB .hea or Contec .SpO2 file, or a raw capture; it may be gzipped.")
  public Path file;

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
      names = "--cuff",
      paramLabel = "SECONDS=SYS/DIA",
      description = "A cuff reading, for the 30 s before that time. Repeats.")
  List<String> cuffs = new ArrayList<>();

  @Option(
      names = "--event",
      paramLabel = "NAME=SECONDS",
      description =
          "induction, surgery-end, cpap-start, meal, exercise, medicine, urination, sleep or"
              + " vascular-measurement. Repeats.")
  List<String> events = new ArrayList<>();

  @Option(
      names = "--age",
      paramLabel = "YEARS",
      description = "The patient's age, which vascular age is compared with.")
  @Nullable String age;

  @Option(
      names = "--set",
      paramLabel = "KEY=VALUE",
      description = "Change a setting for this recording. Repeats.")
  List<String> changes = new ArrayList<>();

  /** Reads the whole file, having checked every option first. */
  public Read read(String patient, Settings site, Recording into) throws IOException {
    Ids.patient(patient);
    List<Entry> entries = entries();
    Map<String, String> changed = new LinkedHashMap<>();
    changes.stream()
        .map(text -> match(PAIR, "--set", text))
        .forEach(pair -> changed.put(pair.group(1).strip(), pair.group(2)));
    if (age != null) {
      changed.put(Site.AGE.key(), age);
    }
    Settings settings = Methods.defaults().with(changed);
    ZoneId zone = ZoneId.of(site.with(changed).text(Site.ZONE));
    Instant given = start == null ? null : time(start, zone);
    FileFacts facts = RecordingFiles.read(file, readOptions(zone), into);
    EntryMapper.checkFits(entries, into.lengthUs());

    Instant known = given != null ? given : facts.start();
    Instant began =
        known != null
            ? known
            : Files.getLastModifiedTime(file).toInstant().minus(into.lengthUs(), ChronoUnit.MICROS);
    return new Read(
        new Upload(
            patient,
            String.valueOf(file.getFileName()).replaceAll("\\p{Cc}", " "),
            Span.micros(began.truncatedTo(ChronoUnit.MILLIS)),
            known == null,
            facts.simulated(),
            settings.toString(),
            entries,
            facts.manufacturer(),
            facts.device()),
        facts.notes());
  }

  private ReadOptions readOptions(ZoneId zone) {
    Map<String, Signal> named = new LinkedHashMap<>();
    channels.stream()
        .map(text -> match(PAIR, "--channel", text))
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

  private List<Entry> entries() {
    Stream<Entry> readings =
        cuffs.stream()
            .map(text -> match(CUFF, "--cuff", text))
            .map(
                cuff ->
                    new Entry.Cuff(
                        micros(cuff.group(1)),
                        Double.parseDouble(cuff.group(2)),
                        Double.parseDouble(cuff.group(3)),
                        ""));
    Stream<Entry> markers =
        events.stream()
            .map(text -> match(EVENT, "--event", text))
            .map(
                event ->
                    new Entry.Marker(
                        micros(event.group(2)), Named.parse(Event.class, event.group(1)), ""));
    return Stream.concat(readings, markers).toList();
  }

  /** To the millisecond, which is what the entry's FHIR resource keeps. */
  private static long micros(String seconds) {
    return Math.round(Double.parseDouble(seconds) * 1000) * 1000;
  }

  private Matcher match(Pattern pattern, String option, String text) {
    Matcher matcher = pattern.matcher(text.strip());
    if (!matcher.matches()) {
      throw new ParameterException(
          spec.commandLine(),
          "%s takes %s, not '%s'".formatted(option, spec.findOption(option).paramLabel(), text));
    }
    return matcher;
  }

  private Instant time(String text, ZoneId zone) {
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
