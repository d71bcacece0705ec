package org.pulsegate.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CommandLineTest {
  @TempDir static Path folder;

  @BeforeAll
  static void writeFiles() throws IOException {
    Run.of("simulate --duration 65 --out", folder.resolve("op.hea"));
    Run.of("simulate --duration 65 --out", folder.resolve("cut.hea"));
    Files.write(
        folder.resolve("cut.dat"),
        Arrays.copyOf(Files.readAllBytes(folder.resolve("cut.dat")), 5000));
    Files.writeString(
        folder.resolve("night.csv"),
        IntStream.range(0, 900)
            .mapToObj(i -> i + "," + (i % 90 > 70 ? 91 : 96))
            .collect(Collectors.joining("\n", "time,spo2\n", "\n")));
    try (OutputStream out =
        new GZIPOutputStream(Files.newOutputStream(folder.resolve("night.csv.gz")))) {
      Files.copy(folder.resolve("night.csv"), out);
    }
    Files.write(
        folder.resolve("cut.csv.gz"),
        Arrays.copyOf(Files.readAllBytes(folder.resolve("night.csv.gz")), 900));
    Files.writeString(folder.resolve("bad.conf"), "# site\nsummary-s = 30\nodi.gap = 1\n");
  }

  private static Run run(String line) {
    return Run.of(
        Stream.of(line.split(" "))
            .map(word -> word.startsWith("~") ? folder.resolve(word.substring(1)) : word)
            .toArray());
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          1 | analyze ~nothing.csv                         | nothing.csv: no such file
          1 | analyze ~.                                   | it is a folder
          1 | analyze ~cut.hea                             | cut.dat is cut off
          1 | analyze ~cut.csv.gz                          | cut off
          1 | analyze ~op.dat                              | it is not text
          1 | analyze ~op.hea --only glucose               | unknown signal 'glucose'
          1 | analyze ~op.hea --only motion                | --only names motion
          1 | analyze ~op.hea --channel V5=ecg             | --channel names 'V5'
          1 | analyze ~op.hea --protocol morse             | unknown protocol 'morse'
          1 | analyze ~night.csv --protocol nonin          | no nonin frames
          1 | analyze ~op.hea --event lunch=3              | unknown event 'lunch'
          1 | analyze ~op.hea --cuff 30=80/120             | systolic must be above diastolic
          1 | analyze ~op.hea --cuff 70=120/80             | after the end of the recording
          1 | analyze ~op.hea --set summary-s=0            | summary-s must be
          1 | serve --config ~bad.conf                     | bad.conf, line 3: unknown setting 'odi.gap'
          1 | import ~op.hea --patient a/b                 | cannot be a patient id
          1 | import ~op.hea --patient p --server nowhere  | --server must look like
          1 | agent --device nonin@/dev/no-such-port       | serial port /dev/no-such-port does not exist
          1 | simulate --scenario picnic --protocol nonin  | unknown scenario 'picnic'
          2 | analyze                                      | FILE
          2 | analyze ~op.hea --cuff 120/80                | --cuff takes SECONDS=SYS/DIA
          2 | analyze ~op.hea --start yesterday            | --start takes a time
          2 | analyze ~op.hea --format xls                 | --format
          2 | import ~op.hea                               | --patient
          2 | agent --device /dev/ttyUSB0                  | PROTOCOL@PORT
          2 | serve --port 70000                           | --port
          2 | simulate                                     | give --out
          2 | dance                                        | dance
          """)
  void aFaultIsOneLineThatNamesItsCause(int status, String line, String cause) {
    Run run = run(line);

    assertThat(run.err())
        .contains(cause)
        .startsWith("pulsegate: ")
        .hasLineCount(1)
        .doesNotContain("Exception");
    assertThat(run.status()).isEqualTo(status);
    assertThat(run.out()).isEmpty();
  }

  @Test
  void aBusyPortIsRefusedBeforeAnythingIsWritten() throws IOException {
    try (ServerSocket busy = new ServerSocket(0, 1, InetAddress.getByName("127.0.0.1"))) {
      Run run = run("serve --data ~data --port " + busy.getLocalPort());

      assertThat(run.status()).isEqualTo(1);
      assertThat(run.err()).contains("port " + busy.getLocalPort() + " is in use").hasLineCount(1);
      assertThat(folder.resolve("data")).doesNotExist();
    }
  }

  @Test
  void csvHasItsHeaderAnEmptyCellForNoValueAndRowsEveryTenSeconds() {
    Run run = run("analyze ~op.hea --format csv --cuff 30=120/80");

    assertThat(run.out())
        .startsWith("start_s,end_s,quantity,value,unit,method\n")
        .contains("\n0,10,blood-pressure-estimate.systolic,,mm[Hg],bp-tracking\n");
    assertThat(run.rows("anesthesia-depth"))
        .extracting(Run.Row::endS)
        .containsExactly(10.0, 20.0, 30.0, 40.0, 50.0, 60.0, 65.0);
  }

  @Test
  void aGzippedFileAndAnotherStartGiveTheSameNumbers() {
    Run plain = run("analyze ~night.csv --format csv");

    assertThat(plain.last("odi4.events")).isEqualTo(9);
    assertThat(
            run("analyze ~night.csv.gz --format csv --start 2026-03-29T01:59:31.123+01:00").out())
        .isEqualTo(plain.out());
  }

  @Test
  void aSettingsFileIsReadAsPeopleSaveItAndSetOverridesIt() throws IOException {
    Files.write(
        folder.resolve("site.conf"),
        "\uFEFF# Süd\r\n\r\n Summary-S : 30  # seconds\r\n".getBytes(StandardCharsets.UTF_16LE));

    assertThat(run("analyze ~night.csv --format csv --config ~site.conf").rows("spo2")).hasSize(30);
    assertThat(
            run("analyze ~night.csv --format csv --config ~site.conf --set summary-s=300")
                .rows("spo2"))
        .hasSize(3);
  }

  @Test
  void theSummarySaysWhyAValueIsMissing() {
    assertThat(run("analyze ~op.hea").out())
        .contains(
            "(simulated)",
            "anesthesia-depth by depth-composite has no value at the end. No baseline");
  }
}
