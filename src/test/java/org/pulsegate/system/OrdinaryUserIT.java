package org.pulsegate.system;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Map;
import org.hl7.fhir.r4.model.Device;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.pulsegate.cli.Main;

/** Where the build runs as root, this shows that a server also runs for a user who is not. */
class OrdinaryUserIT {
  @Test
  void servesFromATreeThatItCannotWriteTo(@TempDir Path folder) throws IOException {
    assumeTrue(
        System.getProperty("user.name").equals("root"),
        "every other test already runs as an ordinary user");
    Files.setPosixFilePermissions(folder, PosixFilePermissions.fromString("rwxrwxrwx"));
    Path dist = folder.resolve("dist");
    assertThat(
            new Program(
                    folder,
                    List.of("sh", "-c", "cp -R \"$0\" dist && chmod -R a+rX dist"),
                    Map.of(),
                    TestStack.DIST)
                .exitStatus())
        .isZero();
    List<String> command =
        List.of(
            "setpriv",
            "--reuid=65534",
            "--regid=65534",
            "--clear-groups",
            Path.of(System.getProperty("java.home"), "bin/java").toString(),
            "-Dpulsegate.dist=" + dist,
            "-cp",
            dist + "/lib/*",
            Main.class.getName());

    try (Program server = new Program(folder, command, Map.of(), "serve --port 0")) {
      assertThat(
              server.awaitReady(folder.resolve("home/data")).all(Device.class, "type=bp-tracking"))
          .hasSize(1);
    }
  }
}
