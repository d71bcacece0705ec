package org.pulsegate.adapters.capture;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.math3.stat.correlation.PearsonsCorrelation;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.pulsegate.adapters.Drivers;
import org.pulsegate.adapters.RecordingFiles;
import org.pulsegate.adapters.driver.Driver;
import org.pulsegate.adapters.driver.Sink;
import org.pulsegate.adapters.playback.OfflinePlayback;
import org.pulsegate.adapters.recording.FileFacts;
import org.pulsegate.adapters.recording.ReadOptions;
import org.pulsegate.adapters.recording.Recording;
import org.pulsegate.adapters.simulator.Scenario;
import org.pulsegate.adapters.simulator.Simulator;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Named;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;

/**
 * The simulator's devices stop when they are not kept alive, so two minutes of each prove the
 * dialogue too.
 */
class CaptureReaderTest {
  @TempDir Path folder;

  private final Simulator simulator = new Simulator(Scenario.OPERATION, 1);

  private FileFacts read(byte[] bytes, String protocol, Recording into) throws IOException {
    return RecordingFiles.read(
        Files.write(folder.resolve("capture"), bytes),
        new ReadOptions(protocol, null, Map.of(), Set.of(), null, ZoneOffset.UTC),
        into);
  }

  @ParameterizedTest
  @CsvSource({
    "nonin,ppg",
    "contec-5,ppg",
    "contec-9,ppg",
    "bci,ppg",
    "bis-binary,eeg",
    "ge-s5,ecg",
    "intellivue,ecg",
    "intellivue,abp"
  })
  void aWaveComesWholeAndInItsTimeUnderTheNameOfItsMake(String variant, String name)
      throws IOException {
    Driver driver = Drivers.named(variant).get(0);
    Signal signal = Named.parse(Signal.class, name);
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    OfflinePlayback.play(
        driver.speaker(simulator, 1_800_000_000), driver.decoder(Sink.NONE), 120, bytes);
    try (Recording recording = new Recording()) {
      assertThat(read(bytes.toByteArray(), driver.protocol(), recording).notes()).isEmpty();
      List<Chunk> chunks = recording.read(signal, new Span(0, recording.lengthUs()));
      Chunk last = chunks.get(chunks.size() - 1);

      assertThat(chunks.stream().mapToDouble(chunk -> chunk.span().lengthS()).sum())
          .isCloseTo(120, within(0.3));
      assertThat(last.span().endS()).isCloseTo(120, within(0.3));
      double[] truth =
          IntStream.range(0, last.size())
              .mapToDouble(i -> simulator.value(signal, Span.seconds(last.timeUs(i))))
              .toArray();
      assertThat(
              new PearsonsCorrelation()
                  .correlation(
                      truth, IntStream.range(0, last.size()).mapToDouble(last::value).toArray()))
          .isGreaterThan(0.995);
    }
  }

  @Test
  void aClockThatIsSetBackDoesNotFoldTheRecordingAndAlarmsAreChanges() throws IOException {
    String lines =
        Stream.of("02:59:58 824", "02:59:59 824", "02:00:00 800", "02:10:00 800")
            .map(line -> "10/25/26 " + line.replace(" ", " SPO2=097% BPM=060 EXC=000") + "\r\n")
            .collect(Collectors.joining());
    try (Recording recording = new Recording()) {
      FileFacts facts = read(lines.getBytes(US_ASCII), "masimo", recording);
      BiFunction<Signal, String, List<String>> readings =
          (signal, code) ->
              recording.read(signal, new Span(0, recording.lengthUs())).stream()
                  .filter(chunk -> chunk.channel().key().contains(code))
                  .flatMap(
                      chunk ->
                          IntStream.range(0, chunk.size())
                              .mapToObj(
                                  i -> chunk.timeUs(i) / Span.SECOND_US + "=" + chunk.value(i)))
                  .toList();

      assertThat(readings.apply(Signal.SPO2, ""))
          .containsExactly("0=NaN", "1=NaN", "2=97.0", "602=97.0");
      assertThat(readings.apply(Signal.ALARM, "sensor-off")).containsExactly("0=4.0", "2=0.0");
      assertThat(facts.notes()).singleElement().asString().contains("clock was set");
      assertThat(facts.start()).isNull();
    }
  }
}
