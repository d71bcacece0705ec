package org.pulsegate.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.regex.Matcher;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.pulsegate.cli.config.InstallationSettings;
import org.pulsegate.computation.analysis.Setting;
import org.pulsegate.computation.signal.Code;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.StandardCodes;
import org.pulsegate.server.boot.SiteSettings;

/** Keeps the tables in the docs equal to those in the code. {@code -DrewriteDocs} rewrites them. */
class DocsTest {
  private static final Path DOCS = Path.of(System.getProperty("pulsegate.root"), "docs");

  static void check(String page, String name, String table) throws IOException {
    Path file = DOCS.resolve(page);
    String text = Files.readString(file);
    String expected =
        text.replaceFirst(
            "(?s)(<!-- " + name + " -->\n).*?(<!-- end -->)",
            "$1" + Matcher.quoteReplacement(table) + "$2");
    assertThat(text).contains("<!-- " + name + " -->");
    if (Boolean.getBoolean("rewriteDocs")) {
      Files.writeString(file, expected);
    } else {
      assertThat(text).as("run the tests with -DrewriteDocs").isEqualTo(expected);
    }
  }

  @Test
  void everySettingIsListed() throws IOException {
    check(
        "settings.md",
        "settings",
        InstallationSettings.withLogin(SiteSettings.defaults()).known().stream()
            .sorted(Comparator.comparing(Setting::key))
            .map(
                setting ->
                    "| `%s` | %s | %s | %s |\n"
                        .formatted(
                            setting.key(),
                            setting.fallback(),
                            setting.allowed().replaceFirst("^a .*number from ", ""),
                            setting.meaning()))
            .collect(
                Collectors.joining(
                    "",
                    "| Key | Default | Allowed | Meaning, and where the default comes from |\n"
                        + "|---|---|---|---|\n",
                    "")));
  }

  @Test
  void everyQuantityIsListed() throws IOException {
    check(
        "api.md",
        "quantities",
        Stream.of(Quantity.values())
            .map(
                quantity ->
                    "| `%s` | %s | `%s` | %s |\n"
                        .formatted(
                            quantity.id(),
                            quantity.title(),
                            quantity.unit().ucum(),
                            StandardCodes.of(quantity).stream()
                                .map(
                                    code ->
                                        (code.system().equals(Code.LOINC) ? "LOINC " : "MDC ")
                                            + code.code())
                                .collect(Collectors.joining(", "))))
            .collect(
                Collectors.joining(
                    "",
                    "| Quantity | What it is | Unit | Standard codes |\n|---|---|---|---|\n",
                    "")));
  }
}
