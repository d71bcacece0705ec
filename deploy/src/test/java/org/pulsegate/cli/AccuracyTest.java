package org.pulsegate.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.function.Function;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.pulsegate.computation.Methods;
import org.pulsegate.computation.analysis.Setting;
import org.pulsegate.computation.analysis.Settings;

/** The accuracy page and the shipped coefficients are what the public recordings give today. */
@Tag("slow")
class AccuracyTest {
  @Test
  void theAccuracyPageIsTheOutputOfEvaluate() throws IOException {
    Run run = Run.of("evaluate", Run.shared("data"));

    assertThat(run.status()).as(run.err()).isZero();
    DocsTest.check("accuracy.md", "evaluate", run.out());
  }

  @ParameterizedTest
  @ValueSource(strings = {"bp-tracking", "vascular-shape"})
  void theDefaultsCanBeFittedAgain(String method) {
    Settings defaults = Methods.defaults();
    Run run = Run.of("calibrate " + method, Run.shared("data"));

    assertThat(run.out().lines().map(line -> line.split(" = ")))
        .isNotEmpty()
        .allSatisfy(
            pair -> {
              Setting setting = defaults.find(pair[0]);
              assertThat(defaults.with(Map.of(pair[0], pair[1])).text(setting))
                  .isEqualTo(setting.fallback());
            });
  }

  @Test
  void theBuiltInEegModelCanBeFittedAgain(@TempDir Path folder) throws IOException {
    Path fitted =
        Files.writeString(
            folder.resolve("eeg.conf"), Run.of("calibrate depth-eeg", Run.shared("data")).out());
    Path record = Run.shared("data/eeg-bis/case22.hea");
    Function<Run, double[]> index =
        run ->
            run.rows("anesthesia-depth-eeg").stream()
                .mapToDouble(Run.Row::value)
                .filter(Double::isFinite)
                .toArray();

    assertThat(fitted).isNotEmptyFile();
    assertThat(index.apply(Run.of("analyze --format csv", record)))
        .isNotEmpty()
        .containsExactly(
            index.apply(Run.of("analyze --format csv", record, "--config", fitted)), within(0.11));
  }
}
