package org.pulsegate.adapters.wfdb;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.pulsegate.adapters.recording.FileFacts;
import org.pulsegate.adapters.recording.ReadOptions;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Signal;

class WfdbReaderTest {
  @TempDir Path folder;

  private final List<Chunk> chunks = new ArrayList<>();

  private FileFacts read(String header, String hex) throws IOException {
    Files.write(folder.resolve("r.dat"), HexFormat.of().parseHex(hex));
    return WfdbReader.read(
        Files.writeString(folder.resolve("r.hea"), header.replace('~', '\n')),
        ReadOptions.defaults(),
        chunks::add);
  }

  private double[] values(Signal signal) {
    return chunks.stream()
        .filter(chunk -> chunk.signal() == signal)
        .flatMapToDouble(chunk -> IntStream.range(0, chunk.size()).mapToDouble(chunk::value))
        .toArray();
  }

  @Test
  void framesAreUnpackedIntoPhysicalUnits() throws IOException {
    FileFacts facts =
        read(
            "r 2 125 2 19:46:25.75 1/2/2026~r.dat 16x2+1 1000/uV 16 0 0 0 0 II~r.dat 16"
                + " 16(800)/mmHg 16 0 0 0 0 ART~",
            "ff" + "e803" + "0080" + "6009" + "18fc" + "0000" + "2003");

    assertThat(values(Signal.ECG)).containsExactly(0.001, Double.NaN, -0.001, 0);
    assertThat(values(Signal.ABP)).containsExactly(100, 0);
    assertThat(chunks).extracting(chunk -> chunk.channel().rateHz()).containsExactly(250.0, 125.0);
    assertThat(facts.start()).isEqualTo("2026-02-01T19:46:25.750Z");
  }

  @Test
  void format212PacksTwoSignedSamplesInThreeBytes() throws IOException {
    read("r 1 360 3~r.dat 212 1 12 0 291 2337 0 MLII~", "23f1ff" + "ff07");

    assertThat(values(Signal.ECG)).containsExactly(0x123, -1, 2047);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          r 1 125 3~r.dat 16 1 16 0 1 0 0 II         | r.dat is cut off: it ends after 2 of 3 frames
          r 1 125 2~r.dat 16 1 16 0 1 4 0 II         | do not match the header's checksum
          r 2 125 2~r.dat 16 1 16 0 1 3 0 II         | announces 2 signals and describes 1
          r 1 125 2~r.dat 508 1 16 0 1 3 0 II        | format 508 is not supported
          r 1 fast 2~r.dat 16 1 16 0 1 3 0 II        | 'r 1 fast 2' is not a valid line
          r 1 0 2~r.dat 16 1 16 0 1 3 0 II           | the rate must lie between
          r 1 125 2~r.dat 16 1 16 0 1 3 0 CO2        | no known signal among 'CO2'
          r 1 125 2~r.dat 16 1/NU 16 0 1 3 0 ABP     | must be in mmHg
          r/2 1 125 2~a 1~b 1                        | none of its segments lies beside it
          """)
  void aFaultIsNamed(String header, String message) {
    assertThatThrownBy(() -> read(header, "01000200"))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining(message);
  }
}
