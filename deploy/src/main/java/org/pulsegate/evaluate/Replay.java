package org.pulsegate.evaluate;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.pulsegate.adapters.RecordingFiles;
import org.pulsegate.adapters.recording.ReadOptions;
import org.pulsegate.adapters.recording.Recording;
import org.pulsegate.computation.Derivation;
import org.pulsegate.computation.Methods;
import org.pulsegate.computation.analysis.Archive;
import org.pulsegate.computation.analysis.Method;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.Entry;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;

/** A recording, derived as often as is needed and with whatever settings. */
public record Replay(Recording recording, long startUs, List<Entry> entries) implements Closeable {
  /** Reads some signals of a public recording; all of them if none is named. */
  static Replay of(Path file, Signal... only) throws IOException {
    return of(file, new ReadOptions(null, null, Map.of(), Set.of(only), null, ZoneOffset.UTC));
  }

  static Replay of(Path file, ReadOptions options) throws IOException {
    Recording recording = new Recording();
    try {
      RecordingFiles.read(file, options, recording);
    } catch (BadInputException e) {
      recording.close();
      throw e;
    }
    return new Replay(recording, 0, List.of());
  }

  /** Some settings with one method on, and every other off. */
  public static Settings only(Settings settings, Method method) {
    return settings.with(
        Methods.all().stream()
            .collect(
                Collectors.toMap(
                    other -> other.enabled().key(),
                    other -> Boolean.toString(other.equals(method)))));
  }

  static Settings only(Method method) {
    return only(Methods.defaults(), method);
  }

  Replay given(Entry entry) {
    return new Replay(recording, startUs, List.of(entry));
  }

  public Span span() {
    return new Span(0, recording.lengthUs());
  }

  public Derivation derivation(Settings settings) {
    return new Derivation(recording, settings, startUs, Archive.EMPTY);
  }

  public List<Result> results(Settings settings, Quantity quantity) {
    List<Result> results = new ArrayList<>();
    Derivation derivation = derivation(settings);
    derivation.derive(
        0,
        derivation.ticksFor(recording.lengthUs()),
        entries,
        step ->
            step.results().stream()
                .filter(result -> result.quantity() == quantity)
                .forEach(results::add));
    return results;
  }

  @Override
  public void close() throws IOException {
    recording.close();
  }
}
