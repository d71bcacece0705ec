package org.pulsegate.adapters.wfdb;

import java.io.BufferedOutputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.pulsegate.adapters.recording.FileFacts;
import org.pulsegate.adapters.simulator.Simulator;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.Channel;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Decimals;

/** Writes simulated signals as a WFDB record, in format 16 at one frame a second. */
public final class WfdbWriter {
  private WfdbWriter() {}

  public static void write(Path headerFile, Simulator simulator, long seconds) throws IOException {
    String record = headerFile.getFileName().toString().replaceFirst("(?i)\\.hea$", "");
    if (!record.matches("[\\w-]+")) {
      throw new BadInputException(
          "a WFDB record's name may hold only letters, digits, '_' and '-'");
    }
    List<Channel> channels = simulator.channels();
    int[] firstValues = new int[channels.size()];
    int[] sums = new int[channels.size()];
    try (DataOutputStream out =
        new DataOutputStream(
            new BufferedOutputStream(
                Files.newOutputStream(headerFile.resolveSibling(record + ".dat"))))) {
      for (long second = 0; second < seconds; second++) {
        List<Chunk> frame = simulator.chunks(second, 1);
        for (int c = 0; c < frame.size(); c++) {
          Chunk chunk = frame.get(c);
          firstValues[c] = second == 0 ? chunk.count(0) : firstValues[c];
          for (int i = 0; i < chunk.size(); i++) {
            out.writeShort(Short.reverseBytes((short) chunk.count(i)));
            sums[c] += chunk.count(i);
          }
        }
      }
    }
    List<String> lines = new ArrayList<>(List.of(record + " " + channels.size() + " 1 " + seconds));
    for (int c = 0; c < channels.size(); c++) {
      Channel channel = channels.get(c);
      lines.add(
          String.join(
              " ",
              record + ".dat",
              "16x" + Decimals.plain(channel.rateHz()),
              Decimals.plain(channel.gain()) + "(0)/" + channel.signal().unit().symbol(),
              "16 0",
              Integer.toString(firstValues[c]),
              Short.toString((short) sums[c]),
              "0",
              channel.signal().id()));
    }
    lines.add("# " + FileFacts.SIMULATED_MARK);
    Files.write(headerFile, lines);
  }
}
