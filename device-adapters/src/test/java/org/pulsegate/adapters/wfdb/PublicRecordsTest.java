package org.pulsegate.adapters.wfdb;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.BufferedReader;
import java.io.IOException;
import java.time.ZoneOffset;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.pulsegate.adapters.Heard;
import org.pulsegate.adapters.RecordingFiles;
import org.pulsegate.adapters.recording.FileFacts;
import org.pulsegate.adapters.recording.ReadOptions;
import org.pulsegate.adapters.recording.TextFiles;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;

/** The expected files are the output of WFDB's own rdsamp and rdann. */
class PublicRecordsTest {
  private static List<String[]> expected(String name) throws IOException {
    try (BufferedReader reader =
        TextFiles.text(Heard.shared("data/formats/wfdb/expected/" + name + ".gz"))) {
      return reader.lines().map(line -> line.strip().split("\\s+")).toList();
    }
  }

  /** Each sample of a signal by its index, as a count or in its unit; NaN where there is none. */
  private static double[] samples(String record, int signal, boolean physical, double[] rateHz)
      throws IOException {
    double[] samples = new double[100_000];
    Arrays.fill(samples, Double.NaN);
    WfdbReader.read(
        Heard.shared("data/formats/wfdb/" + record + ".hea"),
        new ReadOptions(
            null,
            null,
            Map.of("" + (signal + 1), Signal.MOTION),
            Set.of(Signal.MOTION),
            null,
            ZoneOffset.UTC),
        chunk -> {
          rateHz[0] = chunk.channel().rateHz();
          for (int i = 0; i < chunk.size(); i++) {
            samples[(int) Math.round(Span.seconds(chunk.timeUs(i)) * rateHz[0])] =
                physical || chunk.count(i) == Chunk.MISSING ? chunk.value(i) : chunk.count(i);
          }
        });
    return samples;
  }

  /**
   * Rows come at one rate: rdsamp repeats a slower signal's samples, and averages a faster one's.
   */
  @ParameterizedTest
  @CsvSource({
    "test01_00s, 1a, 0 1 2 3, 500, 0, false,",
    "a103l, 1b, 2 0, 250, 12500, true,",
    "a103l, 1c, 0 1, 250, 20000, false,",
    "3000003_0003, 1d, 1, 125, 125, true,",
    "binformats, 1f, 0 1 2 3 4 5 6 7 8 9, 200, 0, false,",
    "100_3chan, 2c, 0 1 2, 360, 0, true,",
    "310derive, 2d, 0 1, 250, 2, false,",
    "311derive, 2e, 0, 250, 1, true,",
    "test01_00s_skewframe, 4a, 0 1 2, 500, 0, false,",
    "test01_00s_skewframe, 4d, 0 1 2, 1000, 0, true,",
    "041s/041s, multi-fixed-d, 3 2 1, 500, 0, false, -2048",
    "p000878/p000878-2137-10-26-16-57, multi-variable-d, 0 1, 125, 3550, false, -128"
  })
  void samplesAreThoseThatRdsampReads(
      String record,
      String name,
      String signals,
      double rowsHz,
      int firstRow,
      boolean physical,
      Double missing)
      throws IOException {
    List<String[]> rows = expected("record-" + name);
    String[] columns = signals.split(" ");
    for (int column = 0; column < columns.length; column++) {
      double[] rateHz = new double[1];
      double[] samples = samples(record, Integer.parseInt(columns[column]), physical, rateHz);
      double perRow = rateHz[0] / rowsHz;
      int at = column;

      assertThat(
              IntStream.range(firstRow, firstRow + rows.size())
                  .mapToDouble(
                      row ->
                          perRow > 1
                              ? (int) ((samples[2 * row] + samples[2 * row + 1]) / 2)
                              : samples[(int) (row * perRow)])
                  .map(value -> Double.isNaN(value) && missing != null ? missing : value)
                  .toArray())
          .containsExactly(
              rows.stream().mapToDouble(row -> Double.parseDouble(row[at])).toArray(),
              within(1e-7));
    }
  }

  @Test
  void segmentsThatAreNotThereAreSaidToBeGaps() throws IOException {
    FileFacts facts =
        WfdbReader.read(
            Heard.shared("data/formats/wfdb/p000878/p000878-2137-10-26-16-57.hea"),
            ReadOptions.defaults(),
            chunk -> {});

    assertThat(facts.start()).isEqualTo("2137-10-26T16:57:09Z");
    assertThat(facts.notes())
        .anyMatch(note -> note.startsWith("30 segments, from 3269321_0003 on"));
  }

  @Test
  void annotationsAreThoseThatRdannReads() throws IOException {
    assertThat(
            RecordingFiles.annotations(Heard.shared("data/formats/wfdb/1003.atr")).stream()
                .map(mark -> Math.round(360 * mark.onsetS()) + " " + mark.text())
                .toList())
        .isEqualTo(expected("ann-3").stream().map(row -> row[1] + " " + row[2]).toList());
  }
}
