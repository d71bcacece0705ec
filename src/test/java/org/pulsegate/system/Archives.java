package org.pulsegate.system;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** The archives that the build has made. */
final class Archives {
  private Archives() {}

  /** Unpacks one into a folder that nobody can write to, and gives its script. */
  static Path unpack(Path folder, boolean agent) throws IOException {
    Path into = Files.createDirectory(folder.resolve(agent ? "the agent" : "program files (x)"));
    Path archive =
        only(
            TestStack.DIST.getParent(),
            agent ? "pulsegate-agent-.*\\.tar" : "pulsegate-\\d.*\\.tar");
    Program tar =
        new Program(
            folder,
            List.of("sh", "-c", "umask 022 && tar -xf \"$0\" -C \"$1\" && chmod -R a-w,a+X \"$1\""),
            Map.of(),
            archive,
            into);
    assertThat(tar.exitStatus()).as(tar.err()).isZero();
    return only(into, ".*").resolve("pulsegate");
  }

  private static Path only(Path folder, String name) throws IOException {
    try (Stream<Path> files = Files.list(folder)) {
      List<Path> found = files.filter(file -> file.getFileName().toString().matches(name)).toList();
      assertThat(found).hasSize(1);
      return found.get(0);
    }
  }
}
