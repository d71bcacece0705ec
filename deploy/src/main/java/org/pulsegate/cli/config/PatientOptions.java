package org.pulsegate.cli.config;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.Methods;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.analysis.Site;
import org.pulsegate.computation.signal.Entry;
import org.pulsegate.computation.signal.Event;
import org.pulsegate.computation.signal.Named;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;

/** The options that describe the patient, and so hold for all of their files. */
public final class PatientOptions {
  private static final String SECONDS = "(-?\\d{1,9}(?:\\.\\d+)?)";
  private static final Pattern CUFF =
      Pattern.compile(SECONDS + "=(\\d{1,9}(?:\\.\\d+)?)/(\\d{1,9}(?:\\.\\d+)?)");
  private static final Pattern EVENT = Pattern.compile("(.+)=" + SECONDS);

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
      description = "Change a setting for these samples. Repeats.")
  List<String> changes = new ArrayList<>();

  /** The settings that the options change. */
  public Settings settings(CommandSpec spec) {
    Map<String, String> changed = new LinkedHashMap<>();
    changes.stream()
        .map(text -> OptionValues.match(spec, OptionValues.PAIR, "--set", text))
        .forEach(pair -> changed.put(pair.group(1).strip(), pair.group(2)));
    if (age != null) {
      changed.put(Site.AGE.key(), age);
    }
    return Methods.defaults().with(changed);
  }

  /** The cuff readings and events, timed from the first sample. */
  public List<Entry> entries(CommandSpec spec) {
    Stream<Entry> readings =
        cuffs.stream()
            .map(text -> OptionValues.match(spec, CUFF, "--cuff", text))
            .map(
                cuff ->
                    new Entry.Cuff(
                        micros(cuff.group(1)),
                        Double.parseDouble(cuff.group(2)),
                        Double.parseDouble(cuff.group(3)),
                        ""));
    Stream<Entry> markers =
        events.stream()
            .map(text -> OptionValues.match(spec, EVENT, "--event", text))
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
}
