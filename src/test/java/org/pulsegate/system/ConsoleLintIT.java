package org.pulsegate.system;

import static org.assertj.core.api.Assertions.assertThat;

import com.microsoft.playwright.impl.driver.Driver;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Checks the console's types and layout. {@code -DformatConsole} mends the layout. */
class ConsoleLintIT {
  private static final Path SOURCES =
      TestStack.ROOT.resolve("fhir-server/src/main/resources/console");
  private static final Path LINTERS =
      Path.of("target/linters/META-INF/resources/webjars").toAbsolutePath();

  @TempDir Path folder;

  private void node(Object... words) throws IOException {
    String node =
        Driver.ensureDriverInstalled(Map.of("PLAYWRIGHT_SKIP_BROWSER_DOWNLOAD", "1"), false)
            .createProcessBuilder()
            .command()
            .get(0);
    Program linter = new Program(folder, List.of(node), Map.of(), words);
    assertThat(linter.exitStatus()).as(linter.out() + linter.err()).isZero();
  }

  @Test
  void itsJsDocTypesHold() throws IOException {
    node(
        LINTERS.resolve("typescript/5.9.3/lib/tsc.js"),
        "-p",
        TestStack.ROOT.resolve(".mvn/tsconfig.json"));
  }

  @Test
  void itIsLaidOutAsPrettierHasIt() throws IOException {
    node(
        LINTERS.resolve("prettier/3.6.2/bin/prettier.cjs"),
        System.getProperty("formatConsole") == null ? "--check" : "--write",
        SOURCES);
  }

  @Test
  void noScriptIsLongOrMakesMarkupFromText() throws IOException {
    try (Stream<Path> files = Files.list(SOURCES)) {
      assertThat(files.filter(file -> file.toString().endsWith(".js")))
          .isNotEmpty()
          .allSatisfy(
              file -> {
                assertThat(Files.readAllLines(file))
                    .as(file.toString())
                    .hasSizeLessThanOrEqualTo(400);
                assertThat(Files.readString(file))
                    .doesNotContainPattern(
                        "(inner|outer|Adjacent)HTML|document\\.write|\\beval\\(");
              });
    }
  }
}
