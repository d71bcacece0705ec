package org.pulsegate.system;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** That each benchmark runs, checks its answers and leaves nothing. How fast is not asserted. */
class BenchIT {
  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(ints = {1, 2})
  void aSmallWardIsStoredWholeAndItsAlertIsHeard(int devices) throws IOException {
    try (Program bench =
        Program.start(
            folder,
            "bench ward --beds 3 --seconds 20 --devices-per-bed " + devices + " --scratch",
            folder)) {
      await().atMost(Duration.ofMinutes(10)).until(() -> !bench.isAlive());
      // 1 says that this machine was too slow.
      assertThat(bench.exitStatus()).isIn(0, 1);
      assertThat(bench.err()).doesNotContain("pulsegate:");
      assertThat(bench.out())
          .contains("3 beds for 20 s", "all stored once", "last minute: whole", "The chain: whole")
          .containsPattern("From sample to subscriber: .* of 1; 0 missing, 0 doubled");
    }
    assertThat(folder).isDirectoryNotContaining("glob:**pulsegate-bench*");
    // Commands and agents would take it for the local server.
    assertThat(folder.resolve("home/servers")).doesNotExist();
  }

  @Test
  void theFhirBenchmarkFindsWhatItWrote() throws IOException {
    try (Program bench =
        Program.start(folder, "bench fhir --observations 20000 --scratch", folder)) {
      await().atMost(Duration.ofMinutes(10)).until(() -> !bench.isAlive());

      assertThat(bench.exitStatus()).as(bench.err()).isZero();
      assertThat(bench.out())
          .containsPattern("Transactions: \\d+ Observations/s, [\\d.]+% of the floor")
          .containsPattern("Latest value: .* of 500");
    }
  }

  @Test
  void compressionCountsEverySampleOfEachWave() throws IOException {
    Path file = folder.resolve("night.hea");
    Program.run(folder, "simulate --scenario apnea-night --duration 100 --out", file);

    assertThat(Program.run(folder, "bench compression", file).out())
        .startsWith("ppg: 12500 samples")
        .contains("All: 12500 samples");
  }

  @ParameterizedTest
  @CsvSource({
    "ward --beds 0, 2, --beds must be from 1 to 5000",
    "ward --devices-per-bed 3, 2, --devices-per-bed must be from 1 to 2",
    "ward --seconds 100000, 2, --seconds must be from 20 to 7200",
    "fhir --scratch nowhere, 1, nowhere is not a folder"
  })
  void whatIsOutOfBoundsIsNamed(String words, int status, String cause) throws IOException {
    try (Program bench = Program.start(folder, "bench " + words)) {
      assertThat(bench.exitStatus()).isEqualTo(status);
      assertThat(bench.err()).contains(cause);
    }
  }
}
