package org.pulsegate.adapters.edf;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.time.LocalDateTime;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.pulsegate.adapters.recording.Annotation;
import org.pulsegate.adapters.recording.ChannelChoice;
import org.pulsegate.adapters.recording.ChunkCutter;
import org.pulsegate.adapters.recording.FileFacts;
import org.pulsegate.adapters.recording.Label;
import org.pulsegate.adapters.recording.ReadOptions;
import org.pulsegate.adapters.recording.TextFiles;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Decimals;
import org.pulsegate.computation.signal.Span;

/** Reads a file one data record at a time, and checks its length against its header. */
public final class EdfReader {
  /** An onset, perhaps a duration, then texts that each end in the byte 20. */
  private static final Pattern LIST =
      Pattern.compile(
          "([-+]\\d{1,12}(?:\\.\\d*)?)(?:\\x15(\\d{1,12}(?:\\.\\d*)?)?)?\\x14([^\\x00]*)");

  /** Electrodes on the forehead, which is where the depth of anesthesia is read. */
  private static final Pattern FOREHEAD = Pattern.compile("(?i)(Fp[12z]|F[3478z])([- ].*)?");

  private static final Pattern TYPED = Pattern.compile("(?i)(EEG|ECG|EKG|SaO2) .*");

  /** Takes a data record, with its time and its annotations. */
  interface Listener {
    void record(byte[] bytes, double onsetS, List<Annotation> annotations);
  }

  private EdfReader() {}

  public static boolean isOne(Path file) throws IOException {
    try (InputStream in = TextFiles.bytes(file, false)) {
      return file.toString().matches("(?is).*\\.[eb]df(\\.gz)?")
          || EdfHeader.looksLikeOne(in.readNBytes(EdfHeader.BLOCK));
    }
  }

  public static FileFacts read(Path file, ReadOptions options, Consumer<Chunk> out)
      throws IOException {
    if (options.rateHz() != null) {
      throw new BadInputException("--rate does not apply: an EDF header states its own rates");
    }
    try (InputStream in = TextFiles.bytes(file, false)) {
      EdfHeader header = EdfHeader.read(in);
      List<EdfHeader.Track> tracks =
          header.tracks().stream().filter(track -> !track.isAnnotations()).toList();
      if (tracks.isEmpty() || header.recordS() <= 0) {
        throw new BadInputException(
            "it holds annotations and no signal; 'analyze --annotations' lists them");
      }
      ChannelChoice choice =
          ChannelChoice.of(tracks.stream().map(EdfReader::label).toList(), Set.of(), options);
      Map<ChannelChoice.Pick, ChunkCutter> runs = new LinkedHashMap<>();
      forEachRecord(
          in,
          header,
          (bytes, onsetS, annotations) -> {
            for (ChannelChoice.Pick pick : choice.picks()) {
              EdfHeader.Track track = tracks.get(pick.column());
              ChunkCutter run = runs.get(pick);
              double halfSampleS = header.recordS() / track.samples() / 2;
              if (run == null
                  || Math.abs(onsetS - Span.seconds(run.endUs())) > Math.max(0.001, halfSampleS)) {
                if (onsetS < (run == null ? 0 : Span.seconds(run.endUs()))) {
                  throw new BadInputException(
                      "its record at "
                          + Decimals.plain(onsetS)
                          + " s starts before the end of the one before");
                }
                Optional.ofNullable(run).ifPresent(ChunkCutter::flush);
                run =
                    new ChunkCutter(
                        pick.channel(
                            track.samples() / header.recordS(), track.gain(), track.baseline()),
                        Span.micros(onsetS),
                        out);
                runs.put(pick, run);
              }
              for (int i = 0; i < track.samples(); i++) {
                run.add(header.count(bytes, track, i));
              }
            }
          });
      runs.values().forEach(ChunkCutter::flush);
      LocalDateTime start = header.start();
      return new FileFacts(
          start == null ? null : start.atZone(options.zone()).toInstant(), false, choice.notes());
    }
  }

  public static void annotations(Path file, Consumer<Annotation> out) throws IOException {
    try (InputStream in = TextFiles.bytes(file, false)) {
      forEachRecord(
          in, EdfHeader.read(in), (bytes, onsetS, annotations) -> annotations.forEach(out));
    }
  }

  static void forEachRecord(InputStream in, EdfHeader header, Listener listener)
      throws IOException {
    byte[] bytes = new byte[header.recordBytes()];
    List<EdfHeader.Track> marked =
        header.tracks().stream().filter(EdfHeader.Track::isAnnotations).toList();
    // Recorders that lose power leave -1, or 0, in the header.
    for (long index = 0; header.records() <= 0 || index < header.records(); index++) {
      int length = in.readNBytes(bytes, 0, bytes.length);
      if (length == 0 && header.records() <= 0) {
        return;
      }
      if (length < bytes.length) {
        throw new BadInputException(
            "it is cut off: it ends in record "
                + (index + 1)
                + (header.records() > 0 ? " of " + header.records() : ""));
      }
      List<Annotation> annotations = new ArrayList<>();
      double onsetS = Double.NaN;
      for (EdfHeader.Track track : marked) {
        Matcher list =
            LIST.matcher(
                new String(bytes, track.offset(), track.samples() * header.sampleBytes(), UTF_8));
        while (list.find()) {
          double timeS = Double.parseDouble(list.group(1));
          double durationS = list.group(2) == null ? Double.NaN : Double.parseDouble(list.group(2));
          // The first list of a record, whose first text is empty, gives the record's own time.
          onsetS = Double.isNaN(onsetS) && list.group(3).startsWith("\u0014") ? timeS : onsetS;
          Stream.of(list.group(3).split("\u0014", -1))
              .filter(text -> !text.isEmpty())
              .forEach(text -> annotations.add(new Annotation(timeS, durationS, text)));
        }
      }
      listener.record(bytes, Double.isNaN(onsetS) ? index * header.recordS() : onsetS, annotations);
    }
  }

  /**
   * EDF+ writes a type and then a sensor, as in "EEG Fpz-Cz". ResMed adds the period, as in
   * "SpO2.1s".
   */
  private static Label label(EdfHeader.Track track) {
    Label plain = Label.of(track.label().replaceFirst("\\.\\d+m?s$", "")).withUnit(track.unit());
    Matcher typed = TYPED.matcher(track.label());
    boolean known = ChannelChoice.recognise(plain, ReadOptions.defaults()).isPresent();
    String name =
        known || !track.unit().matches("(?i).?V|%")
            ? plain.name()
            : typed.matches()
                ? typed.group(1).toLowerCase(Locale.ROOT)
                : FOREHEAD.matcher(track.label()).matches() ? "eeg2" : plain.name();
    return new Label(track.label(), name, plain.unit());
  }
}
