package org.pulsegate.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.pulsegate.cli.Nights.analyze;
import static org.pulsegate.cli.Nights.sample;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.pulsegate.cli.Nights.Track;

/** Files with the faults and habits of real recorders, through {@code analyze}. */
@Tag("slow")
class FileCasesTest {
  @TempDir Path folder;

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          edf-16bit.edf        |          | 30    | 1200 |
          csv-sparse.csv       |          | 30    | 1200 | spo2 has a reading every 2 s
          csv-mmss.csv         | --rate 1 | 30    | 1200 | minutes and seconds
          edf-pulse-wave.edf   |          | 30    | 720  | is a wave
          edf-longer.edf       |          | 30    | 1200 | 1200 records, though its header counts 600
          edf-cut.edf          |          | 30.03 | 1199 | cut off in record 1200 of 1200
          edf-flat-channel.edf |          | 30    | 720  | 'Pleth' is passed over
          edf-nul.edf          |          | 30    | 1200 |
          edf-label.edf        |          | 30    | 1200 |
          csv-names.csv        |          | 30    | 1200 |
          wfdb_date_a.hea      |          | 30    | 1200 | 14 March 2025
          csv-fraction.csv     |          | 30    | 1200 | fraction
          csv-dashes.csv       |          | 30.41 | 1200 |
          csv-midnight.csv     |          | 30    | 1200 | 2 August 2025
          """)
  void eachGivesItsIndexOverTheWholeNight(
      String name, String options, double odi3, double lengthS, String note) {
    Run run = analyze(sample(name), options == null ? "" : options);

    assertThat(run.last("odi3")).isCloseTo(odi3, within(0.011));
    assertThat(run.rows("odi3")).last().extracting(Run.Row::endS).isEqualTo(lengthS);
    if (note == null) {
      assertThat(run.err()).isEmpty();
    } else {
      assertThat(run.err()).contains(note);
    }
  }

  @Test
  void timesThatNothingSettlesAreRefused() {
    Run run = analyze(sample("csv-mmss.csv"), "");

    assertThat(run.status()).isEqualTo(1);
    assertThat(run.err()).contains("minutes and seconds, or hours and minutes", "(mm:ss)");
  }

  @Test
  void aWaveCalledPulseGivesItsTrueRate() {
    assertThat(analyze(sample("edf-pulse-wave.edf"), "").last("pulse-rate"))
        .isCloseTo(75, within(0.5));
  }

  @Test
  void annotationsMayBeLatin1() {
    assertThat(Run.of("analyze --annotations", sample("edf-latin1.edf")).out())
        .contains("5,,Rückenlage");
  }

  @Test
  void oneReadingAMinuteGivesNoIndexAndSaysWhy() {
    Run run = analyze(sample("wfdb_minute_a.hea"), "");

    assertThat(run.rows("odi3")).isNotEmpty().allMatch(row -> Double.isNaN(row.value()));
    assertThat(run.last("odi4")).isNaN();
    assertThat(run.rows("desaturation")).isEmpty();
    assertThat(run.last("t90")).isNotNaN();
    assertThat(run.err()).contains("every 60 s");
    assertThat(Nights.summary(sample("wfdb_minute_a.hea"))).contains("at least every 10 s");
  }

  @ParameterizedTest
  @CsvSource({"10,1,30", "15,1,NaN", "1,10,30", "1,30,NaN", "1,3,30", "2,2,30"})
  void theIndexDependsOnHowFarApartReadingsAreAndNotRows(int rowS, int stride, double odi3)
      throws IOException {
    Path file =
        Nights.csv(
            folder,
            "time,spo2,pulse",
            1200 / rowS,
            i -> i * rowS + "," + (i % stride == 0 ? Nights.spo2(i * rowS) : "NaN") + ",60");

    assertThat(Double.valueOf(analyze(file, "").last("odi3"))).isEqualTo(Double.valueOf(odi3));
  }

  @Test
  void aSlowerColumnMayStartLateAndHaveADropout() throws IOException {
    Path file =
        Nights.csv(
            folder,
            "time,spo2,pulse",
            1200,
            i -> i + "," + (i % 4 == 0 && i >= 120 && i / 120 != 5 ? Nights.spo2(i) : "") + ",60");
    Run run = analyze(file, "");

    assertThat(run.last("odi3.events")).isEqualTo(8);
    assertThat(run.last("odi3")).isEqualTo(30);
  }

  @Test
  void aSlowerColumnMayBeUneven() throws IOException {
    Path file =
        Nights.csv(
            folder,
            "time,spo2,pulse",
            1200,
            i -> i + "," + ("1101001000".charAt(i % 10) == '1' ? Nights.spo2(i) : "") + ",60");

    assertThat(analyze(file, "").last("odi3")).isCloseTo(30, within(0.1));
  }

  @Test
  void aSlowerWaveKeepsItsPulse() throws IOException {
    Path file =
        Nights.csv(
            folder,
            "time_ms,ecg,pleth",
            30_000,
            i -> 4 * i + ",0," + (i % 4 == 0 ? Nights.pulseWave(i * 0.004) : ""));

    assertThat(analyze(file, "").last("pulse-rate")).isCloseTo(75, within(0.5));
  }

  @Test
  void aWfdbSignalMayBeSlowerThanItsFrames() throws IOException {
    Path file = Nights.wfdb(folder, "", 10, t -> t % 2 == 0 ? Nights.spo2(t) : Double.NaN);

    assertThat(analyze(file, "").last("odi3")).isEqualTo(30);
  }

  @ParameterizedTest
  @ValueSource(strings = {"- -", "-- --", "--.-", "----", "-?-", "-- %", "***", "-nan", "N.A."})
  void marksForNoReadingAreNoData(String mark) throws IOException {
    Path file =
        Nights.csv(
            folder, "time,spo2", 1300, i -> i + "," + (i < 100 ? mark : Nights.spo2(i - 100)));

    assertThat(analyze(file, "").last("odi3")).isEqualTo(30);
  }

  @ParameterizedTest
  @CsvSource({"Pulse,''", "Pulse,bpm", "PR,uV", "SpO2,%"})
  void aWaveIsKnownByItsShapeWhateverItsLabelSays(String label, String unit) throws IOException {
    Run run =
        analyze(
            Nights.edf(folder, new Track(label, unit, "0 200 0 2000", 50, Nights::pulseWave)), "");

    assertThat(run.last("pulse-rate")).isCloseTo(75, within(0.5));
    assertThat(run.rows("spo2")).isEmpty();
  }

  @Test
  void aRateThatIsStoredFastStaysARate() throws IOException {
    Track beatByBeat =
        new Track("Pulse", "", "0 250 0 250", 50, t -> (int) (t * 1.5) % 2 == 0 ? 70 : 110);

    assertThat(analyze(Nights.edf(folder, beatByBeat), "").last("pulse-rate"))
        .isCloseTo(90, within(1.0));
  }

  @Test
  void theRateIsFoundBesideAWaveOfTheSameName() throws IOException {
    Path file =
        Nights.edf(
            folder,
            new Track("Pulse", "mV", "0 200 0 200", 25, Nights::pulseWave),
            new Track("PR", "bpm", "0 250 0 250", 1, t -> 64));

    assertThat(analyze(file, "").out()).contains("pulse-rate,64");
  }

  @ParameterizedTest
  @ValueSource(strings = {"0 0 0 100", "0 100 5 5", "x 100 0 100"})
  void anUnpluggedChannelGivesWayToAWorkingOne(String scale) throws IOException {
    Path file =
        Nights.edf(
            folder,
            new Track("SpO2", "%", scale.replace("x", "NaN"), 1, t -> 0),
            Nights.oximeter());
    Run run = analyze(file, "");

    assertThat(run.last("odi3")).isEqualTo(30);
    assertThat(run.err()).contains("'SpO2' is passed over");
  }

  @Test
  void paddingAfterTheLastRecordIsNoSaturationOfFifty() throws IOException {
    byte[] night = Files.readAllBytes(sample("edf-16bit.edf"));
    Run run =
        analyze(Files.write(folder.resolve("a.edf"), Arrays.copyOf(night, night.length + 401)), "");

    assertThat(run.last("t90")).isZero();
    assertThat(run.err()).contains("401 bytes");
  }

  @Test
  void twoFilesJoinedAreRefused() throws IOException {
    byte[] night = Files.readAllBytes(sample("edf-16bit.edf"));
    byte[] twice = Arrays.copyOf(night, 2 * night.length);
    System.arraycopy(night, 0, twice, night.length, night.length);

    assertThat(analyze(Files.write(folder.resolve("a.edf"), twice), "").err())
        .contains("another file's header");
  }

  @Test
  void theAnnotationsOfACutFileComeWithANote() throws IOException {
    byte[] whole = Files.readAllBytes(sample("edf-latin1.edf"));
    Run run =
        Run.of(
            "analyze --annotations",
            Files.write(folder.resolve("a.edf"), Arrays.copyOf(whole, whole.length - 50)));

    assertThat(run.out()).contains("Rückenlage");
    assertThat(run.err()).contains("cut off in record 19 of 20");
  }

  @Test
  void aWfdbSignalFileThatIsLongerThanItsHeaderSaysIsNoted() throws IOException {
    Path header = Nights.wfdb(folder, "", 10, Nights::spo2);
    Files.writeString(header, Files.readString(header).replace("1200", "720"));

    assertThat(analyze(header, "").err()).contains("night.dat goes on after the 720 frames");
  }

  @Test
  void aScaleThatGivesNoReadingIsNamed() throws IOException {
    Path file = Nights.csv(folder, "time,spo2", 1200, i -> i + "," + 10 * Nights.spo2(i));

    assertThat(analyze(file, "").err()).contains("from 920 to 970", "scale");
  }

  @Test
  void aFlagCalledSpo2IsNoFraction() throws IOException {
    Path file = Nights.csv(folder, "time,spo2", 1200, i -> i + "," + (i < 100 ? 0 : 1));

    assertThat(analyze(file, "").last("spo2")).isNaN();
  }
}
