package org.pulsegate.adapters;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import org.pulsegate.adapters.csv.CsvReader;
import org.pulsegate.adapters.driver.Decoder;
import org.pulsegate.adapters.driver.Driver;
import org.pulsegate.adapters.recording.ChunkCutter;
import org.pulsegate.adapters.recording.FileFacts;
import org.pulsegate.adapters.recording.ReadOptions;
import org.pulsegate.adapters.recording.Recording;
import org.pulsegate.adapters.recording.TextFiles;
import org.pulsegate.adapters.wfdb.WfdbReader;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.Channel;
import org.pulsegate.computation.signal.Signal;

/** The one place where file formats are registered. */
public final class RecordingFiles {
  private RecordingFiles() {}

  /**
   * Reads a whole file into a recording. Any fault is one line that starts with the file's name.
   */
  public static FileFacts read(Path file, ReadOptions options, Recording into) {
    try {
      FileFacts facts = dispatch(file, options, into);
      if (into.signals().isEmpty()) {
        throw new BadInputException("it holds no samples");
      }
      return facts;
    } catch (BadInputException e) {
      throw new BadInputException(file + ": " + e.getMessage(), e);
    } catch (IOException e) {
      throw failure(file, e);
    } catch (UncheckedIOException e) {
      throw failure(file, Objects.requireNonNull(e.getCause()));
    }
  }

  private static BadInputException failure(Path file, IOException e) {
    return new BadInputException(file + ": " + TextFiles.cause(e).replace(": " + file, ""), e);
  }

  private static FileFacts dispatch(Path file, ReadOptions options, Recording into)
      throws IOException {
    String protocol = options.protocol();
    if (protocol != null) {
      return readCapture(file, Drivers.named(protocol), options, into);
    }
    boolean wfdb = file.toString().toLowerCase(Locale.ROOT).matches("(?s).*\\.hea(\\.gz)?");
    return wfdb
        ? WfdbReader.read(file, options, into::add)
        : CsvReader.read(file, options, into::add);
  }

  private static FileFacts readCapture(
      Path file, Driver driver, ReadOptions options, Recording into) throws IOException {
    Map<Signal, Channel> channels = new EnumMap<>(Signal.class);
    Map<Channel, ChunkCutter> cutters = new LinkedHashMap<>();
    Decoder decoder =
        driver.decoder(
            (channel, count) -> {
              if (!channels.computeIfAbsent(channel.signal(), signal -> channel).equals(channel)) {
                throw new BadInputException(
                    "the device changes its format within the capture, which has no clock to join"
                        + " the parts by");
              }
              if (options.wants(channel.signal())) {
                cutters.computeIfAbsent(channel, key -> new ChunkCutter(key, into::add)).add(count);
              }
            });
    try (InputStream in = TextFiles.bytes(file, true)) {
      byte[] buffer = new byte[8192];
      for (int length = in.read(buffer); length >= 0; length = in.read(buffer)) {
        decoder.accept(buffer, length);
      }
    }
    if (channels.isEmpty()) {
      throw new BadInputException("it holds no " + driver.protocol() + " frames");
    }
    cutters.values().forEach(ChunkCutter::flush);
    long rejected = decoder.rejectedBytes();
    return new FileFacts(
        null,
        false,
        rejected == 0 ? List.of() : List.of(rejected + " bytes were not part of a valid frame"));
  }
}
