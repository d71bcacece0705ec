package org.pulsegate.runtime;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.sun.security.auth.module.UnixSystem;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/**
 * Who PostgreSQL runs as. It refuses root, so root runs it as {@code nobody} or, where that user
 * cannot reach the folder, in a user namespace: still the owner of the files, but with no powers.
 *
 * @param prefix what goes before each command
 */
record PostgresAccount(List<String> prefix) {
  private static final String NOBODY = "65534";
  private static final List<String> AS_NOBODY =
      List.of("setpriv", "--reuid=" + NOBODY, "--regid=" + NOBODY, "--clear-groups");
  private static final List<String> IN_NAMESPACE = List.of("unshare", "--user");

  /** Chooses the account for a folder, and hands the folder over to it. */
  static PostgresAccount takeOver(Path folder) throws IOException {
    if (!isRoot()) {
      return new PostgresAccount(List.of());
    }
    PostgresAccount nobody = new PostgresAccount(AS_NOBODY);
    if (Tool.succeeds(nobody.command("test", "-x", String.valueOf(folder.getParent())))) {
      return nobody.own(folder, NOBODY);
    }
    PostgresAccount powerless = new PostgresAccount(IN_NAMESPACE);
    if (Tool.succeeds(powerless.command("true"))) {
      return powerless.own(folder, "0");
    }
    throw new IOException(
        "PostgreSQL does not run as root, and no other user can reach "
            + folder
            + "; choose a folder such as /var/lib/pulsegate with --data");
  }

  /** UnixSystem gives 0 for a user who has no name, as in a container, so Linux is asked first. */
  static boolean isRoot() throws IOException {
    Path process = Path.of("/proc/self/status");
    return Files.exists(process)
        ? Files.readAllLines(process, ISO_8859_1).stream()
            .anyMatch(line -> line.matches("Uid:\\s+\\d+\\s+0\\s.*"))
        : new UnixSystem().getUid() == 0;
  }

  List<String> command(String... words) {
    return Stream.concat(prefix.stream(), Stream.of(words)).toList();
  }

  private PostgresAccount own(Path folder, String id) throws IOException {
    Tool.run(List.of("chown", "-hR", id + ":" + id, folder.toString()))
        .orFail("hand " + folder + " to PostgreSQL's user");
    return this;
  }
}
