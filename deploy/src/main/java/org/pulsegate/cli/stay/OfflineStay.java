package org.pulsegate.cli.stay;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import org.pulsegate.adapters.ingest.Upload;
import org.pulsegate.computation.Derivation;
import org.pulsegate.computation.analysis.Archive;
import org.pulsegate.computation.analysis.Figure;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.analysis.Ticks;
import org.pulsegate.computation.beats.Beat;
import org.pulsegate.computation.beats.Beats;
import org.pulsegate.computation.signal.Entry;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.computation.stay.DeviceSamples;
import org.pulsegate.server.config.StaySettings;
import org.pulsegate.server.fhir.mapping.ResultContext;
import org.pulsegate.server.fhir.mapping.ResultMapper;

/** One patient's files on one timeline, derived as a server derives them after their import. */
public final class OfflineStay {
  /** Each file is derived this far ahead before the files' ticks are put in order. */
  private static final long WINDOW_US = 180 * Ticks.LENGTH_US;

  /** The results that methods look up among those of the patient's other recordings. */
  private static final Set<Quantity> ARCHIVED = EnumSet.of(Quantity.VASCULAR_AGE, Quantity.ODI3);

  /** One tick of one file. Its times count from that file's first sample. */
  public record Step(
      StayFile file, Derivation.Step derived, List<Beat> ecgBeats, List<Beat> pulseBeats) {
    long startUs() {
      return file.span().startUs() + Ticks.span(derived.tick()).startUs();
    }
  }

  private final List<StayFile> files;
  private final Settings settings;
  private final List<String> notes;
  private final Map<StayFile, Derivation> derivations = new LinkedHashMap<>();

  /** For each file, in Unix time. */
  private final Map<StayFile, List<Archive.Item>> archive = new LinkedHashMap<>();

  /** Refuses files that are not one stay. The order in which they are given makes no difference. */
  public OfflineStay(List<StayFile> given, Settings settings) {
    this.settings = settings;
    files =
        given.stream()
            .sorted(
                Comparator.comparingLong((StayFile file) -> file.span().startUs())
                    .thenComparing(StayFile::deviceId))
            .toList();
    notes =
        files.size() > 1 ? StayChecks.check(files, new StaySettings(settings).gapUs()) : List.of();
    for (StayFile file : files) {
      List<DeviceSamples> others = new ArrayList<>(files);
      others.remove(file);
      derivations.put(
          file,
          new Derivation(
              file, others, settings, (quantity, span) -> archived(file, quantity, span)));
    }
  }

  /** The files, earliest first. */
  public List<StayFile> files() {
    return files;
  }

  public boolean hasSeveralFiles() {
    return files.size() > 1;
  }

  public Settings settings() {
    return settings;
  }

  /** What the user should be told about how the files fit together. */
  public List<String> notes() {
    return notes;
  }

  /** From the first sample to the end of the last, in Unix time. */
  public Span span() {
    return files.stream().map(StayFile::span).reduce(Span::hull).orElseThrow();
  }

  /** How long after the stay's first sample a file begins. */
  public long offsetUs(StayFile file) {
    return file.span().startUs() - files.get(0).span().startUs();
  }

  /** What a file's results belong to, as FHIR resources. */
  public ResultContext context(StayFile file) {
    Upload upload = file.upload();
    return new ResultContext(
        files.indexOf(file),
        upload.patient(),
        file.deviceId(),
        upload.startUs(),
        upload.simulated(),
        upload.assumedTime());
  }

  /** The file that one of the inputs of a file's result was read from. */
  public StayFile sourceOf(StayFile owner, Result.Input input) {
    return files.stream()
        .filter(file -> file.deviceId().equals(input.deviceId()))
        .findFirst()
        .orElse(owner);
  }

  /**
   * Derives every file, and hands on the ticks of all, earliest first.
   *
   * @param entries timed from the stay's first sample
   */
  public void derive(List<Entry> entries, boolean withBeats, Consumer<Step> consumer) {
    long endUs =
        files.stream()
            .mapToLong(file -> offsetUs(file) + ticks(file) * Ticks.LENGTH_US)
            .max()
            .orElseThrow();
    for (long fromUs = 0; fromUs < endUs; fromUs += WINDOW_US) {
      List<Step> steps = new ArrayList<>();
      for (StayFile file : files) {
        long from = ticksBegunBy(file, fromUs);
        long to = ticksBegunBy(file, fromUs + WINDOW_US);
        if (from < to) {
          derivation(file)
              .derive(
                  from,
                  to,
                  timedFrom(file, entries),
                  step -> {
                    keep(file, step);
                    steps.add(step(file, step, withBeats));
                  });
        }
      }
      steps.stream().sorted(Comparator.comparingLong(Step::startUs)).forEach(consumer);
    }
  }

  /**
   * How a file's result came about. The archive is in that file's time, and the entries are in the
   * stay's.
   */
  public List<Figure> figures(
      StayFile file, Result result, List<Entry> entries, Archive published) {
    return derivation(file).figures(result, timedFrom(file, entries), published);
  }

  private Step step(StayFile file, Derivation.Step step, boolean withBeats) {
    Beats beats = derivation(file).beats();
    Span tick = Ticks.span(step.tick());
    return withBeats
        ? new Step(file, step, List.copyOf(beats.ecg(tick)), List.copyOf(beats.ppg(tick)))
        : new Step(file, step, List.of(), List.of());
  }

  private void keep(StayFile file, Derivation.Step step) {
    for (Result result : step.results()) {
      if (ARCHIVED.contains(result.quantity()) && result.value() != null) {
        String id = new ResultMapper(context(file), result).id(step.tick());
        archive
            .computeIfAbsent(file, key -> new ArrayList<>())
            .add(
                new Archive.Item(
                    result.span().shifted(file.span().startUs()),
                    result,
                    "Observation/" + id + "/_history/1"));
      }
    }
  }

  private List<Archive.Item> archived(StayFile asking, Quantity quantity, Span span) {
    return archive.entrySet().stream()
        .filter(ofFile -> !ofFile.getKey().equals(asking))
        .flatMap(ofFile -> ofFile.getValue().stream())
        .map(
            item ->
                new Archive.Item(
                    item.span().shifted(-asking.span().startUs()), item.result(), item.source()))
        .filter(item -> item.result().quantity() == quantity && span.contains(item.span().startS()))
        .sorted(Comparator.comparingLong(item -> item.span().startUs()))
        .toList();
  }

  private List<Entry> timedFrom(StayFile file, List<Entry> entries) {
    return entries.stream().map(entry -> entry.shifted(-offsetUs(file))).toList();
  }

  private long ticksBegunBy(StayFile file, long stayUs) {
    return Math.max(0, Math.min(ticks(file), Ticks.at(stayUs - offsetUs(file) - 1) + 1));
  }

  private long ticks(StayFile file) {
    return derivation(file).ticksFor(file.recording().lengthUs());
  }

  private Derivation derivation(StayFile file) {
    return Objects.requireNonNull(derivations.get(file));
  }
}
