package org.pulsegate.cli.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.pulsegate.cli.Run;
import org.pulsegate.computation.analysis.Setting;
import org.pulsegate.runtime.Database;
import org.pulsegate.server.boot.SiteSettings;
import org.pulsegate.server.delivery.ehr.EhrRoute;

class InstallationSettingsTest {
  private static final Path SHIPPED =
      Path.of(System.getProperty("pulsegate.root"), "deploy/src/main/archive/pulsegate.conf");

  @TempDir Path folder;

  private final List<String> warnings = new ArrayList<>();

  private InstallationSettings read(String file, Map<String, String> environment)
      throws IOException {
    return InstallationSettings.read(
        Files.writeString(folder.resolve("site.conf"), file),
        SiteSettings.defaults(),
        environment,
        warnings::add);
  }

  @ParameterizedTest
  @CsvSource({
    "PULSEGATE_ODI_GAP_MIN, 45, odi.gap-min",
    "PULSEGATE_SUMMARY_S, 5, summary-s",
    "PULSEGATE_ALERT_SPO2_LOW, off, alert.spo2-low",
    "PULSEGATE_ALERT_MY_RULE, off, alert.my-rule",
    "PULSEGATE_WARD_ICU_3_ALERT_SPO2_LOW, off, ward.icu-3.alert.spo2-low",
    "PULSEGATE_ROUTE_EPIC_TOKEN_URL, https://ehr.example.org/token, route.epic.token-url",
    "PULSEGATE_ROUTE_MY_EHR_INTERVAL_S, 60, route.my_ehr.interval-s"
  })
  void aVariableOverridesTheFile(String name, String value, String key) throws IOException {
    assertThat(
            read("summary-s = 30\nroute.my_ehr.test = true", Map.of(name, value)).site().under(""))
        .containsEntry(key, value)
        .containsEntry("route.my_ehr.test", "true");
    assertThat(warnings).isEmpty();
  }

  @Test
  void noTwoSettingsShareAVariable() {
    assertThat(InstallationSettings.withLogin(SiteSettings.defaults()).known())
        .map(Setting::key)
        .map(key -> key.toUpperCase(Locale.ROOT).replaceAll("[.-]", "_"))
        .doesNotHaveDuplicates();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          PULSEGATE_SUMMARY_S  | 0 | ``                         | PULSEGATE_SUMMARY_S: setting summary-s must be
          PULSEGATE_DB_ULR     | x | ``                         | unknown variable PULSEGATE_DB_ULR; is it PULSEGATE_DB_URL?
          PULSEGATE_LISTEN_PROT | 1 | ``                        | is it PULSEGATE_LISTEN_PORT?
          OTHER | x | db.password = hunter2                     | line 1: unknown setting 'db.password'
          OTHER | x | db.url = postgres://me:hunter2@db/x       | line 1: setting db.url: it must look like
          OTHER | x | db.user = me                              | need db.url
          OTHER | x | retention.sample-days = 0                 | retention.sample-days must be a whole number from 1
          PULSEGATE_DB_URL | x | db.password-file = /no/such    | db.password-file: no such file: /no/such
          """)
  void aFaultIsNamedAndNoPasswordWithIt(String name, String value, String file, String cause) {
    assertThatThrownBy(() -> read(file, Map.of(name, value)))
        .hasMessageContaining(cause)
        .hasMessageNotContaining("hunter2");
  }

  @Test
  void aVariableThatIsNotOursIsNamedAndStopsNothing() throws IOException {
    Map<String, String> environment =
        Map.of(
            "PULSEGATE_HOST", "x",
            "PULSEGATE_SERVICE_PORT", "8443",
            "PULSEGATE_HOME", "/x",
            "PULSEGATE_JAVA_OPTS", "",
            "PULSEGATE_SERVER_OPTS", "");

    assertThat(read("", environment).site().under("")).isEmpty();

    assertThat(warnings)
        .map(line -> line.substring(0, line.indexOf(' ')))
        .containsExactly("PULSEGATE_HOST", "PULSEGATE_SERVICE_PORT");
  }

  @Test
  void theLoginIsKeptOutOfTheSitesSettings() throws IOException {
    Path password = Files.writeString(folder.resolve("password"), "\uFEFFa#b;c\r\n");
    String file = "db.url = jdbc:postgresql://a/x\ndb.user = me\ndb.password-file = " + password;

    InstallationSettings given =
        read(file, Map.of(Database.URL, "jdbc:postgresql://b/y", Database.USER, ""));

    assertThat(given.login())
        .isEqualTo(new Database("jdbc:postgresql://b/y", "me", "a#b;c").environment());
    assertThat(given.site().under("")).isEmpty();
    assertThat(read(file, Map.of(Database.PASSWORD, "own")).login())
        .isEqualTo(new Database("jdbc:postgresql://a/x", "me", "own").environment());
    assertThat(SettingsFile.read(folder.resolve("site.conf")).under("")).containsOnlyKeys("zone");
  }

  @Test
  void theShippedFileSetsNothingAndEachOfItsExamplesIsValid() throws IOException {
    String shipped = Files.readString(SHIPPED);
    assertThat(read(shipped, Map.of()).site().under("")).isEmpty();

    InstallationSettings all =
        read(shipped.replaceAll("(?m)^#(?=\\w)", ""), Map.of(Database.PASSWORD, "x"));

    assertThat(all.site().under("")).hasSizeGreaterThan(20);
    assertThat(EhrRoute.all(all.site())).hasSize(1);
  }

  @ParameterizedTest
  @CsvSource({"audit.other-keys", "route.ehr.token-file"})
  void checkNamesAFileThatIsNotThere(String key) throws IOException {
    Path named = folder.resolve("secret");
    Path file =
        Files.writeString(
            folder.resolve("site.conf"),
            "route.ehr.url = https://ehr.example.org/fhir\nroute.ehr.patient = same-id\n"
                + key
                + " = "
                + named);

    Run run = Run.of("serve --check --config", file);
    assertThat(run.status()).isEqualTo(1);
    assertThat(run.err()).contains(key, named.toString());

    Files.writeString(named, "{}");
    assertThat(Run.of("serve --check --config", file).out()).contains("The settings are right");
  }
}
