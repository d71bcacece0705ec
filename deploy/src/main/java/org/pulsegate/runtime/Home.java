package org.pulsegate.runtime;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * The user's own Pulsegate folder: default data folders, agents' spools, and a note of each server,
 * from which commands find "the local instance" and its token.
 */
public final class Home {
  public static final int DEFAULT_PORT = 8080;

  private Home() {}

  public static Path folder() {
    Map<String, String> environment = System.getenv();
    String chosen = environment.getOrDefault("PULSEGATE_HOME", "");
    return chosen.isBlank()
        ? Path.of(environment.getOrDefault("HOME", System.getProperty("user.home")), ".pulsegate")
        : Path.of(chosen);
  }

  /** The port of the only running server, or else of the one that ran last, or else the default. */
  public static int localPort() throws IOException {
    List<Integer> running = new ArrayList<>();
    int last = DEFAULT_PORT;
    if (Files.isDirectory(notes())) {
      try (Stream<Path> notes = Files.list(notes())) {
        for (Path note :
            notes
                .filter(path -> String.valueOf(path.getFileName()).matches("\\d{1,5}"))
                .sorted(Comparator.comparingLong(path -> path.toFile().lastModified()))
                .toList()) {
          last = Integer.parseInt(String.valueOf(note.getFileName()));
          if (Files.readAllLines(note).stream().limit(1).anyMatch(Home::isPulsegate)) {
            running.add(last);
          }
        }
      }
    }
    if (running.size() > 1) {
      throw new IOException(
          "several servers are running, on ports " + running + "; choose one with --server");
    }
    return running.isEmpty() ? last : running.get(0);
  }

  /**
   * The token file of this user's last server on a port. It may be down: an agent spools meanwhile.
   */
  public static Optional<Path> tokenFile(int port) throws IOException {
    Path note = notes().resolve(Integer.toString(port));
    return Files.exists(note)
        ? Files.readAllLines(note).stream().skip(1).map(Path::of).filter(Files::exists).findFirst()
        : Optional.empty();
  }

  /** Notes a server, and tells whether it could: a service account may have no home. */
  static boolean announce(int port, Path tokenFile) {
    try {
      Files.write(
          Files.createDirectories(notes()).resolve(Integer.toString(port)),
          List.of(Long.toString(ProcessHandle.current().pid()), tokenFile.toString()));
      return true;
    } catch (IOException e) {
      return false;
    }
  }

  private static boolean isPulsegate(String pid) {
    return Tool.process(pid)
        .flatMap(process -> process.info().commandLine())
        .orElse("")
        .contains("-Dpulsegate.dist=");
  }

  private static Path notes() {
    return folder().resolve("servers");
  }
}
