package org.pulsegate.adapters.csv;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.pulsegate.adapters.recording.FileFacts;
import org.pulsegate.adapters.recording.ReadOptions;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Decimals;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;

class CsvReaderTest {
  @TempDir Path folder;

  private final List<Chunk> chunks = new ArrayList<>();

  private FileFacts read(byte[] content, ReadOptions options) throws IOException {
    return CsvReader.read(Files.write(folder.resolve("night.csv"), content), options, chunks::add);
  }

  private FileFacts read(String content) throws IOException {
    return read(content.replace('~', '\n').getBytes(UTF_8), ReadOptions.defaults());
  }

  /** Each sample as "seconds=value". */
  private String samples(Signal signal) {
    return chunks.stream()
        .filter(chunk -> chunk.signal() == signal)
        .flatMap(
            chunk ->
                IntStream.range(0, chunk.size())
                    .mapToObj(
                        i ->
                            Decimals.plain(Span.seconds(chunk.timeUs(i)))
                                + "="
                                + Decimals.plain(chunk.value(i))))
        .collect(Collectors.joining(" "));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "time_s,spo2~0,95.5~1,94~2,--~",
        "Time (s);SpO2 (%)~0;95,5~1;94~2;~",
        "TIME\tSPO₂\r~0\t95.5\r~1\t94\r~2\tNaN",
        "sep=;~Night of 1 March~~time;spo2;~0;95,5;~;;~1;94;~2;n/a;~~",
        "\"time\",\"spo2\"~\"0\",\"95,5\"~\"1\",\"94\"~\"2\",\"\"~",
        "# export~ Time [ms] , Oxygen Level ~500, 95.5 %~1500, 94 %~2500, -~",
        "time,spo2~s,%~0,95.5~1,94~2,~",
        "time,spo2~,-~0,95.5~1,94~2,~",
        "time,spo2~23:59:59,95.5~00:00:00,94~time,spo2~00:00:01,~",
        "spo2,note,time~95.5,\"a, b~c\",0~94,,1~,,2~"
      })
  void filesAsPeopleSaveThemReadLikeAClean(String content) throws IOException {
    assertThat(read(content).start()).isNull();
    assertThat(samples(Signal.SPO2)).isEqualTo("0=95.5 1=94 2=NaN");
  }

  @ParameterizedTest
  @CsvSource({
    "UTF-8,true",
    "UTF-16LE,true",
    "UTF-16BE,true",
    "UTF-16LE,false",
    "UTF-32LE,true",
    "windows-1252,false"
  })
  void anyUsualEncodingIsRead(String charset, boolean mark) throws IOException {
    read(
        ((mark ? "\uFEFF" : "") + "time,Skin temp (°F),EDA (µS)\n0,95,2.5\n1,86,2.25\n")
            .getBytes(charset),
        ReadOptions.defaults());

    assertThat(samples(Signal.SKIN_CONDUCTANCE)).isEqualTo("0=2.5 1=2.25");
    assertThat(chunks)
        .filteredOn(chunk -> chunk.signal() == Signal.SKIN_TEMPERATURE)
        .singleElement()
        .satisfies(chunk -> assertThat(chunk.value(0)).isCloseTo(35, within(1e-9)));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "time,spo2~2026-03-19T23:20:29Z,95~2026-03-19T23:20:31Z,94",
        "time,spo2~2026-03-20T01:20:29+02:00,95~2026-03-20T01:20:31+02:00,94",
        "DATE,TIME,SPO2~2026-03-19, 23:20:29, 95~2026-03-19, 23:20:31, 94",
        "Time,spo2~23:20:29 Mar 19 2026,95~23:20:31 Mar 19 2026,94",
        "Time,spo2~\"11:20:29PM Mar 19, 2026\",95~\"11:20:31PM Mar 19, 2026\",94",
        "time;spo2~19.03.2026 23:20:29;95~19.03.2026 23:20:31;94",
        "time,spo2~3/19/26 11:20:29 PM,95~3/19/26 11:20:31 PM,94",
        "year,month,day,hour,minute,second,spo2~2026,3,19,23,20,29,95~2026,3,19,23,20,31,94",
        "timestamp,spo2~1773962429,95~1773962431,94"
      })
  void datesAreReadInTheirUsualSpellings(String content) throws IOException {
    assertThat(read(content).start()).isEqualTo("2026-03-19T23:20:29Z");
    assertThat(samples(Signal.SPO2)).isEqualTo("0=95 2=94");
  }

  @Test
  void theHourThatComesTwiceIsCountedTwice() throws IOException {
    read(
        "time,spo2\n2026-10-25 02:59:58,95\n2026-10-25 02:59:59,94\n2026-10-25 02:00:00,93\n2026-10-25 02:00:01,92\n"
            .getBytes(UTF_8),
        new ReadOptions(null, null, Map.of(), Set.of(), null, ZoneId.of("Europe/Berlin")));

    assertThat(samples(Signal.SPO2)).isEqualTo("0=95 1=94 2=93 3=92");
  }

  @Test
  void missingRowsStayAGap() throws IOException {
    read("time,spo2~0,95~1,94~2,93~4,92~5,91~600,90~");

    assertThat(samples(Signal.SPO2)).isEqualTo("0=95 1=94 2=93 4=92 5=91 600=90");
  }

  @ParameterizedTest
  @CsvSource({"125,2", "75,2", "128,3", "360,3", "100,0", "256,6"})
  void roundedTimesGiveTheTrueRateAndNoGaps(int rateHz, int decimals) throws IOException {
    read(
        IntStream.range(0, 50 * rateHz)
            .mapToObj(i -> Decimals.rounded((double) i / rateHz, decimals) + "," + i % 7)
            .collect(Collectors.joining("~", "time,ppg~", "~")));

    assertThat(chunks)
        .singleElement()
        .satisfies(chunk -> assertThat(chunk.channel().rateHz()).isEqualTo(rateHz));
  }

  @Test
  void optionsNameTheColumnAndTheRateOfABareFile() throws IOException {
    read(
        "1,0.5\n2,0.25\n".getBytes(UTF_8),
        new ReadOptions(null, 4.0, Map.of("2", Signal.PPG), Set.of(), null, ZoneOffset.UTC));

    assertThat(samples(Signal.PPG)).isEqualTo("0=0.5 0.25=0.25");
  }

  @Test
  void leadTwoIsPreferredAndTheOthersAreNamed() throws IOException {
    assertThat(read("time,V,II,RESP~0,1,2,3~0.004,1,2,3~").notes())
        .singleElement()
        .asString()
        .contains("'V', 'RESP'");
    assertThat(samples(Signal.ECG)).isEqualTo("0=2 0.004=2");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          ``                                                | it is empty
          time,spo2~                                        | no rows
          time,glucose~0,5~1,6~                             | no known signal among 'time', 'glucose'
          spo2~95~96~                                       | --rate HZ
          time,spo2~0,95~1,9x~                              | line 3: '9x' in column 'spo2' is not a number
          time,spo2~0,9x~1,95~                              | line 2: '9x'
          time,spo2,pulse~0,95,70~1,9                       | line 3: the file is cut off
          time,spo2~0,95~1,"9                               | line 3: a quotation mark is not closed
          time,spo2~0,95~1,95,5~                            | line 3: it has 3 cells
          time,spo2~0,95~1,95~2,95~3,95~4,95~1,95~          | line 7: the time goes backwards
          time,spo2~0,95~,95~                               | line 3: the time is missing
          time,spo2~01/02/2026 10:00:00,95~01/02/2026 10:00:01,95~ | --date-order
          time,spo2~#DIV/0!,95~1,95~                        | line 2: '#DIV/0!' is not a time
          time,spo2~46100.5,95~46100.500694,95~             | day numbers
          time,hr,skin temp~46100.5,70,33~46100.500694,71,33~ | day numbers
          time,ABP (psi)~0,1~1,2~                           | must be in mmHg
          time;ppg~0;1,234~1;1,240~                         | could mark decimals or thousands
          """)
  void aFaultIsNamedWithItsLine(String content, String message) {
    assertThatThrownBy(() -> read(content))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining(message);
  }

  @Test
  void oneLongLineIsOneSignal() throws IOException {
    read(
        "1.0\t2.0\t".repeat(100).getBytes(UTF_8),
        new ReadOptions(null, 100.0, Map.of("1", Signal.PPG), Set.of(), null, ZoneOffset.UTC));

    assertThat(samples(Signal.PPG)).startsWith("0=1 0.01=2 ").endsWith(" 1.99=2");
  }
}
