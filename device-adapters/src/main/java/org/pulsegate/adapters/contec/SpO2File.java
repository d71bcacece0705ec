package org.pulsegate.adapters.contec;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.time.DateTimeException;
import java.time.LocalDateTime;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.pulsegate.adapters.driver.Identity;
import org.pulsegate.adapters.recording.ChannelChoice;
import org.pulsegate.adapters.recording.ChunkCutter;
import org.pulsegate.adapters.recording.FileFacts;
import org.pulsegate.adapters.recording.Label;
import org.pulsegate.adapters.recording.ReadOptions;
import org.pulsegate.adapters.recording.TextFiles;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.Chunk;

/**
 * The binary {@code .SpO2} file of Contec's own software: a start, then a pair of bytes a second.
 */
public final class SpO2File {
  private static final int START_AT = 0x420;
  private static final int SAMPLES_AT = 0x43c;

  private SpO2File() {}

  public static FileFacts read(Path file, ReadOptions options, Consumer<Chunk> out)
      throws IOException {
    ChannelChoice choice =
        ChannelChoice.of(List.of(Label.of("SpO2"), Label.of("Pulse")), Set.of(), options);
    try (InputStream in = TextFiles.bytes(file, false)) {
      ByteBuffer head = ByteBuffer.wrap(in.readNBytes(SAMPLES_AT)).order(ByteOrder.LITTLE_ENDIAN);
      if (head.limit() < SAMPLES_AT) {
        throw new BadInputException("it is cut off within its header");
      }
      head.position(START_AT);
      LocalDateTime start =
          LocalDateTime.of(
              head.getInt(),
              head.getInt(),
              head.getInt(),
              head.getInt(),
              head.getInt(),
              head.getInt());
      long seconds = Integer.toUnsignedLong(head.getInt());
      List<ChunkCutter> runs =
          choice.picks().stream()
              .map(pick -> new ChunkCutter(pick.channel(1, 1, 0), 0, out))
              .toList();
      for (long second = 0; second < seconds; second++) {
        int[] pair = {in.read(), in.read()};
        if (pair[1] < 0) {
          throw new BadInputException(
              "it is cut off: it ends after " + second + " of " + seconds + " s");
        }
        IntStream.range(0, runs.size())
            .forEach(i -> runs.get(i).add(pair[choice.picks().get(i).column()]));
      }
      // Other models keep a third byte a second, and read as pairs their values would be wrong.
      if (in.read() >= 0) {
        throw new BadInputException(
            "it is longer than its header says, so its layout is not the CMS50E's; export it as"
                + " CSV");
      }
      runs.forEach(ChunkCutter::flush);
      return new FileFacts(
          start.atZone(options.zone()).toInstant(),
          false,
          choice.notes(),
          "Contec",
          new Identity("CMS50", "", ""));
    } catch (DateTimeException e) {
      throw new BadInputException("it has no date where a Contec .SpO2 file has one", e);
    }
  }
}
