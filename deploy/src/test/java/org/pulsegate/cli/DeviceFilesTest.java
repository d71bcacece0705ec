package org.pulsegate.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalTime;
import java.time.format.DateTimeFormatter;
import java.util.Arrays;
import java.util.List;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.pulsegate.adapters.simulator.Scenario;
import org.pulsegate.adapters.simulator.Simulator;
import org.pulsegate.computation.signal.Entry;
import org.pulsegate.computation.signal.Span;

/** Captures, messages and exports through {@code analyze}, as a user gives them. */
@Tag("slow")
class DeviceFilesTest {
  @TempDir Path folder;

  private Run simulated(String protocol, String scenario, int seconds, String named) {
    Path file = folder.resolve("capture");
    assertThat(
            Run.of(
                    "simulate --protocol",
                    protocol,
                    "--scenario",
                    scenario,
                    "--duration",
                    seconds,
                    "--out",
                    file)
                .status())
        .isZero();
    return Run.of("analyze --format csv --protocol", named, file);
  }

  private static double[] values(Run run, String quantity) {
    return run.rows(quantity).stream().mapToDouble(Run.Row::value).toArray();
  }

  @ParameterizedTest
  @CsvSource({
    "nonin,nonin",
    "contec-5,contec",
    "contec-9,contec",
    "bci,bci",
    "masimo,masimo",
    "nellcor,nellcor",
    "ge-s5,ge-s5",
    "intellivue,intellivue",
    "hl7,hl7"
  })
  void everyOximeterAndMonitorGivesTheNightsTrueDesaturations(String spoken, String named) {
    Simulator truth = new Simulator(Scenario.APNEA_NIGHT, 1);

    // 1,510 s ends between two dips.
    assertThat(simulated(spoken, "apnea-night", 1510, named).last("odi4.events"))
        .isPositive()
        .isEqualTo(truth.desaturations(4, 1510));
  }

  @ParameterizedTest
  @ValueSource(strings = {"ge-s5", "intellivue", "hl7"})
  void aMonitorsOwnCuffReadingIsPublishedAndCalibratesTheEstimate(String protocol) {
    Entry.Cuff cuff =
        (Entry.Cuff)
            new Simulator(Scenario.OPERATION, 1).entries(Span.before(61_000_000, 61)).get(0);
    Run run = simulated(protocol, "operation", 120, protocol);

    assertThat(run.out().lines().filter(line -> line.matches(".*systolic.*device-cuff")))
        .singleElement()
        .asString()
        .contains("," + cuff.systolicMmHg() + ",");
    assertThat(run.last("blood-pressure-estimate.systolic"))
        .isCloseTo(cuff.systolicMmHg(), within(5.0));
  }

  @Test
  void aLaboratorySensorGivesSaturationFromLightAndItsSurroundings() throws IOException {
    Path settings =
        Files.writeString(
            folder.resolve("sensor.conf"),
            "rate-hz = 50\n"
                + "field.1 = ppg-red\n"
                + "field.2 = ppg-infrared\n"
                + "field.3 = humidity\n"
                + "field.4 = skin-conductance");
    Run run = simulated("line:" + settings, "apnea-night", 120, "line:" + settings);

    assertThat(run.last("spo2-estimate")).isCloseTo(96, within(1.0));
    assertThat(run.last("humidity")).isEqualTo(45);
    assertThat(run.last("skin-conductance")).isEqualTo(5);
  }

  /** A BIS monitor shorts its inputs for some seconds to check the electrodes. */
  @Test
  void anImpedanceCheckIsArtefactAndNotDeepAnesthesia() throws IOException {
    Path file = folder.resolve("bis.bin");
    Run.of("simulate --protocol bis-binary --duration 300 --out", file);
    ByteBuffer bytes = ByteBuffer.wrap(Files.readAllBytes(file)).order(ByteOrder.LITTLE_ENDIAN);
    double[] before =
        values(Run.of("analyze --format csv --protocol bis", file), "anesthesia-depth-eeg");
    for (int at = 0, packet = 0; at < bytes.limit(); at += bytes.getShort(at + 4) + 10) {
      int end = at + 8 + bytes.getShort(at + 4);
      if (bytes.getInt(at + 12) == 50 && ++packet / 8 >= 143 && packet / 8 < 168) {
        Arrays.fill(bytes.array(), at + 24, end, (byte) 0);
        bytes.putShort(
            end,
            (short) IntStream.range(at + 2, end).map(i -> Byte.toUnsignedInt(bytes.get(i))).sum());
      }
    }
    Run run = Run.of("analyze --format csv --protocol bis", Files.write(file, bytes.array()));

    assertThat(values(run, "anesthesia-depth-eeg")[15]).isNaN();
    assertThat(
            DoubleStream.of(values(run, "anesthesia-depth-eeg"))
                .filter(Double::isFinite)
                .min()
                .orElseThrow())
        .isGreaterThan(DoubleStream.of(before).filter(Double::isFinite).min().orElseThrow() - 10);
    assertThat(values(run, "anesthesia-depth-eeg.suppression")).containsOnly(0);
    assertThat(run.last("bis")).isEqualTo(97);
  }

  @Test
  void aSevereNightIsCountedInFullAndNoReadingIsNoData() throws IOException {
    List<String> none = List.of("0", "127", "255", "500", "--");
    Path file =
        Files.write(
            folder.resolve("night.csv"),
            Stream.concat(
                    Stream.of("Time,SpO2,Heart Rate"),
                    IntStream.range(0, 8 * 3600)
                        .mapToObj(
                            second ->
                                LocalTime.of(22, 0)
                                        .plusSeconds(second)
                                        .format(DateTimeFormatter.ISO_LOCAL_TIME)
                                    + ","
                                    + (second % 48 == 5
                                        ? none.get(second / 48 % 5)
                                        : second % 48 >= 24 && second % 48 < 40 ? "91" : "97")
                                    + ",60"))
                .toList());
    Run run = Run.of("analyze --format csv", file);

    assertThat(run.last("odi3.events")).isEqualTo(600);
    assertThat(run.last("t90")).isZero();
    assertThat(DoubleStream.of(values(run, "spo2"))).allMatch(value -> value >= 91 && value <= 97);
    assertThat(run.last("pulse-rate")).isEqualTo(60);
  }

  @ParameterizedTest
  @ValueSource(strings = {"auto", "live", "manual"})
  void contecsBinaryFileGivesWhatItsCsvDoes(String name) {
    Run binary =
        Run.of("analyze --format csv", Run.shared("data/consumer/cms50e-" + name + ".SpO2"));

    assertThat(binary.rows("spo2")).isNotEmpty();
    assertThat(binary.out())
        .isEqualTo(
            Run.of("analyze --format csv", Run.shared("data/consumer/cms50e-" + name + ".csv"))
                .out());
  }

  @Test
  void messagesSavedAsTextReadAsFramedOnesDoAndTwoPatientsAreRefused() throws IOException {
    Run framed = simulated("hl7", "recovery", 70, "hl7");
    String text =
        Files.readString(folder.resolve("capture"))
            .replaceAll("[\\x0b\\x1c]", "")
            .replace("\r", "\r\n");
    Path saved =
        Files.writeString(
            folder.resolve("saved.txt"), "FHS|^~\\&\r\n" + text + text, StandardCharsets.UTF_16);

    assertThat(Run.of("analyze --format csv --protocol hl7", saved).out())
        .isEqualTo(framed.out())
        .contains("heart-rate");
    assertThat(
            Run.of(
                    "analyze --protocol hl7",
                    Files.writeString(saved, text + text.replace("|simulated", "|other")))
                .err())
        .hasLineCount(1)
        .contains("message 141: it is of patient other, but those before are of patient simulated");
  }

  @Test
  void annotationsAreListedAndAreNoSignal() {
    Path file = Run.shared("data/formats/edf/SC4001EC-Hypnogram.edf");

    assertThat(Run.of("analyze --annotations", file).out())
        .hasLineCount(155)
        .startsWith("onset_s,duration_s,text\n0,30630,Sleep stage W\n");
    assertThat(Run.of("analyze", file).err()).hasLineCount(1).contains("--annotations");
  }

  @Test
  void anOximeterThatWasNeverAttachedGivesNoNumber() {
    Run run =
        Run.of(
            "analyze --format csv", Run.shared("data/formats/edf/resmed_20250202_223725_SAD.edf"));

    assertThat(values(run, "spo2")).hasSize(95).containsOnly(Double.NaN);
    assertThat(run.last("odi3")).isNaN();
  }
}
