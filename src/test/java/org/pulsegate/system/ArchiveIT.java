package org.pulsegate.system;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.hl7.fhir.r4.model.AuditEvent;
import org.hl7.fhir.r4.model.Observation;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The server's archive, unpacked read-only outside the checkout, for a user who is not root. */
class ArchiveIT {
  private static final String FIRST =
      "Observation?patient=demo-operation&code=heart-rate&_sort=date&_count=1";

  @TempDir static Path folder;

  private static Path script;

  @BeforeAll
  static void unpack() throws IOException {
    Files.setPosixFilePermissions(folder, PosixFilePermissions.fromString("rwxrwxrwx"));
    script = Archives.unpack(folder, false);
  }

  private static Program start(Object... words) throws IOException {
    List<String> command = new ArrayList<>();
    if (System.getProperty("user.name").equals("root")) {
      command.addAll(List.of("setpriv", "--reuid=65534", "--regid=65534", "--clear-groups"));
    }
    command.add(script.toString());
    return new Program(
        folder, command, Map.of("JAVA_HOME", System.getProperty("java.home")), words);
  }

  private static String run(Object... words) throws IOException {
    Program program = start(words);
    assertThat(program.exitStatus()).as(program.out() + program.err()).isZero();
    return program.out();
  }

  @Test
  void theDemoRunsAndABackupOfItAtWorkRestoresAndVerifies() throws IOException {
    Observation first;
    String token;
    try (Program demo = start("demo --port 0")) {
      Api api = demo.awaitReady(folder.resolve("home/demo"));
      token = api.token();
      await().atMost(Api.PATIENCE).until(() -> api.page(FIRST).hasEntry());
      first = (Observation) api.page(FIRST).getEntryFirstRep().getResource();

      assertThat(run("backup ward.zip")).contains("home/demo in ward.zip");
    }
    assertThat(Files.getPosixFilePermissions(folder.resolve("ward.zip")))
        .isEqualTo(PosixFilePermissions.fromString("rw-------"));
    assertThat(run("backup stopped.zip")).contains("home/demo in stopped.zip");
    Path restored = folder.resolve("restored ward");

    run("restore ward.zip --data", restored);

    try (Program server = start("serve --port 0 --log --data", restored)) {
      Api api = server.awaitReady(restored);
      assertThat(api.token()).isEqualTo(token);
      assertThat(api.read(Observation.class, first.getId()).getValueQuantity().getValue())
          .isNotNull()
          .isEqualTo(first.getValueQuantity().getValue());
      assertThat(
              run(
                  "verify --patient demo-operation --end",
                  first.getEffectiveDateTimeType().getValue().toInstant().plusSeconds(300)))
          .containsPattern("blocks over [1-9]\\d* chunks")
          .containsPattern("Results: [1-9]\\d* reproduced, 0 differ");
      assertThat(api.all(AuditEvent.class, "subtype=export,operation"))
          .extracting(AuditEvent::getOutcomeDesc)
          .contains("a backup of everything")
          .anyMatch(text -> String.valueOf(text).startsWith("restored from the backup of"));
      assertThat(server.out())
          .containsPattern("(?m)^\\S+Z INFO  Started pulsegate \\d")
          .doesNotContain("WFLY");
    }
  }

  @Test
  void theNoticesNameEveryLibraryThatWildFlysOwnDoNot() throws IOException {
    Path top = script.getParent();
    List<String> jars = new ArrayList<>();
    for (String libraries : List.of("lib", "server/modules/ca/uhn/hapi/fhir/main")) {
      try (Stream<Path> files = Files.list(top.resolve(libraries))) {
        files.forEach(file -> jars.add(file.getFileName().toString()));
      }
    }
    try (ZipFile war = new ZipFile(top.resolve("pulsegate.war").toFile())) {
      war.stream().map(ZipEntry::getName).forEach(jars::add);
    }
    List<String> named =
        Pattern.compile("`([\\w.-]+)`")
            .matcher(Files.readString(top.resolve("THIRD-PARTY.md")))
            .results()
            .map(found -> found.group(1))
            .toList();

    assertThat(jars.stream().filter(jar -> jar.endsWith(".jar") && !jar.contains("pulsegate-")))
        .hasSizeGreaterThan(100)
        .allMatch(jar -> named.stream().anyMatch(jar::contains));
    assertThat(top.resolve("LICENSE")).content().contains("Apache License");
    assertThat(top.resolve("server/docs/licenses/licenses.html")).exists();
  }
}
