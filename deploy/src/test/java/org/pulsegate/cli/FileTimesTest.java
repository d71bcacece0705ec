package org.pulsegate.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.pulsegate.cli.Nights.analyze;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.util.Locale;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Times and dates that can be read in two ways. */
@Tag("slow")
class FileTimesTest {
  private static final String BERLIN = "--set zone=Europe/Berlin";
  private static final String CHANGE = "straight through a change of the clocks";

  @TempDir Path folder;

  private static String format(String pattern, LocalDateTime time) {
    return DateTimeFormatter.ofPattern(pattern, Locale.US).format(time);
  }

  private static String bundle(Path file) {
    return Run.of("analyze --format fhir --set zone=UTC", file).out();
  }

  private static void assertUnbroken(Run run, int seconds) {
    assertThat(run.last("odi3")).isCloseTo(30, within(0.2));
    assertThat(run.rows("odi3-period")).isEmpty();
    assertThat(run.rows("odi3").get(run.rows("odi3").size() - 1).endS())
        .isCloseTo(seconds, within(10.0));
  }

  /** Three hours in a format, with the clock's reading at each second. */
  private Run night(String kind, IntFunction<LocalDateTime> clock) throws IOException {
    String header =
        switch (kind) {
          case "iso", "checkme" -> "Time,SpO2";
          case "columns" -> "Date,Time,SpO2";
          case "parts" -> "year,month,day,hour,minute,second,spo2";
          default -> "";
        };
    String row =
        switch (kind) {
          case "iso" -> "yyyy-MM-dd HH:mm:ss,'%d'";
          case "checkme" -> "HH:mm:ss MMM dd yyyy,'%d'";
          case "columns" -> "dd.MM.yyyy,hh:mm:ss a,'%d'";
          case "parts" -> "yyyy,M,d,H,m,s,'%d'";
          case "masimo" ->
              "MM/dd/yy HH:mm:ss' SN=0000012345 SPO2=%03d%% BPM=060 PI=01.00%% SPCO=--.-%%"
                  + " SPMET=--.-%% DESAT=-- PIDELTA=+-- ALARM=0000 EXC=000800\r'";
          default ->
              "'MSH|^~\\&|M|W|||'yyyyMMddHHmmss'||ORU^R01|1|P|2.6\rPID|||p\rOBR|1\rOBX|1|NM|"
                  + "150456^MDC_PULS_OXIM_SAT_O2^MDC|1.1.1.1|%d|262688^MDC_DIM_PERCENT^MDC|||||R'";
        };
    Path file =
        Nights.csv(
            folder,
            header,
            5400,
            i -> format(row, clock.apply(2 * i)).formatted(Nights.spo2(2 * i)));
    return analyze(file, BERLIN + (header.isEmpty() ? " --protocol " + kind : ""));
  }

  @ParameterizedTest
  @ValueSource(strings = {"iso", "checkme", "columns", "parts", "hl7", "masimo"})
  void aClockThatRunsStraightThroughAChangeGivesAnUnbrokenNight(String kind) throws IOException {
    for (String start : new String[] {"2025-03-30T01:00", "2025-10-26T01:00", "2025-03-30T02:30"}) {
      Run run = night(kind, LocalDateTime.parse(start)::plusSeconds);

      assertUnbroken(run, 10_800);
      assertThat(run.err()).contains(CHANGE);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"iso", "hl7", "masimo"})
  void soDoesAClockThatFollowsTheChange(String kind) throws IOException {
    for (String start : new String[] {"2025-03-30T00:00:00Z", "2025-10-25T23:30:00Z"}) {
      Run run =
          night(
              kind,
              second ->
                  LocalDateTime.ofInstant(
                      Instant.parse(start).plusSeconds(second), ZoneId.of("Europe/Berlin")));

      assertUnbroken(run, 10_800);
      assertThat(run.err()).doesNotContain(CHANGE);
    }
  }

  @ParameterizedTest
  @CsvSource({"2025-03-30T01:00,1", "2025-10-26T01:00,-1"})
  void soDoesAClockThatIsSetLater(LocalDateTime start, int hours) throws IOException {
    assertUnbroken(
        night("iso", second -> start.plusSeconds(second).plusHours(second < 9000 ? 0 : hours)),
        10_800);
  }

  @ParameterizedTest
  @ValueSource(strings = {"2025-03-30T01:50", "2025-10-26T02:50"})
  void filesThatCountFromTheirStartHaveTheNoteToo(LocalDateTime start) throws IOException {
    ByteBuffer contec = ByteBuffer.allocate(0x43c + 2400).order(ByteOrder.LITTLE_ENDIAN);
    contec.position(0x420);
    for (String part : format("yyyy M d H m s '1200'", start).split(" ")) {
      contec.putInt(Integer.parseInt(part));
    }
    IntStream.range(0, 1200).forEach(i -> contec.put((byte) Nights.spo2(i)).put((byte) 60));

    for (Path file :
        new Path[] {
          Nights.edf(folder, format("dd.MM.yyHH.mm.ss", start), Nights.oximeter()),
          Nights.wfdb(folder, format("HH:mm:ss dd/MM/yyyy", start), 10, Nights::spo2),
          Files.write(folder.resolve("night.SpO2"), contec.array())
        }) {
      Run run = analyze(file, BERLIN);

      assertUnbroken(run, 1200);
      assertThat(run.err()).contains(CHANGE);
    }
  }

  @ParameterizedTest
  @CsvSource({
    "Time (mm:ss),%2$02d:%3$02d,0,1200",
    "Time,%2$d:%3$02d.0,0,1200",
    "Time,%2$02d:%3$02d,0,7200",
    "Time,%4$02d:%3$02d,3000,1200",
    "Elapsed,%1$d:%4$02d:%3$02d,86000,1200"
  })
  void elapsedTimeIsReadWhereSomethingSettlesIt(String name, String form, int from, int seconds)
      throws IOException {
    IntFunction<String> time = s -> form.formatted(s / 3600, s / 60, s % 60, s / 60 % 60);

    assertUnbroken(
        analyze(
            Nights.csv(
                folder, name + ",SpO2", seconds, i -> time.apply(from + i) + "," + Nights.spo2(i)),
            ""),
        seconds);
  }

  @ParameterizedTest
  @CsvSource({"Time,23:30", "Time,21:00", "Time (hh:mm),00:00"})
  void hoursAndMinutesStayWhatTheyAre(String name, String from) throws IOException {
    LocalDateTime start = LocalDateTime.parse("2025-01-01T" + from);
    Path file =
        Nights.csv(folder, name + ",SpO2", 60, i -> format("HH:mm", start.plusMinutes(i)) + ",95");

    assertThat(analyze(file, "").rows("t90")).last().extracting(Run.Row::endS).isEqualTo(3600.0);
  }

  @ParameterizedTest
  @CsvSource({
    "dd/MM/yyyy,2025-08-02T23:50,1200",
    "MM/dd/yyyy,2025-08-02T23:50,1200",
    "d.M.yy,2025-02-02T23:50,1200",
    "MM/dd/yyyy,2025-02-02T23:50,1200",
    "MM/dd/yyyy,2025-08-12T23:50,1200",
    "MM/dd/yyyy,2025-08-02T10:00,51000"
  })
  void midnightSettlesTheOrderOfDayAndMonth(String pattern, LocalDateTime start, int seconds)
      throws IOException {
    Path file =
        Nights.csv(
            folder,
            "Time,SpO2",
            seconds,
            i -> format(pattern + " HH:mm:ss", start.plusSeconds(i)) + ",95");

    assertThat(bundle(file)).contains(start.toString());
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "14-Mar-2025 22:30:00",
        "22:30:00 2025-03-14",
        "22:30:00 14.03.2025",
        "22:30:00 03/14/2025",
        "22:30:00 14/03/25",
        "2025-03-14T22:30:00",
        "10:30:00 PM 14 March 2025"
      })
  void aWfdbDateIsReadInOtherSpellings(String start) throws IOException {
    assertThat(bundle(Nights.wfdb(folder, start, 10, Nights::spo2))).contains("2025-03-14T22:30");
  }

  @ParameterizedTest
  @ValueSource(strings = {"22:30:00 31/02/2025", "25:61:00 14/03/2025", "22:30:00 unknown"})
  void aWfdbDateThatIsNoneIsAssumed(String start) throws IOException {
    Run run = analyze(Nights.wfdb(folder, start, 10, Nights::spo2), "");

    assertThat(run.last("odi3")).isEqualTo(30);
    assertThat(run.err()).contains(start, "is no date");
  }

  @Test
  void theSamplesGiveTheirDates() {
    assertThat(bundle(Nights.sample("csv-midnight.csv"))).contains("2025-08-02T23:50");
    assertThat(bundle(Nights.sample("wfdb_date_a.hea"))).contains("2025-03-14T22:30");
  }
}
