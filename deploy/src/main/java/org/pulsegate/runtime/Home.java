package org.pulsegate.runtime;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * The user's own Pulsegate folder: default data folders, agents' spools, and a note of each running
 * server, from which commands find "the local instance" and its token.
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

  /** The port of the only running server, or else the default port. */
  public static int localPort() throws IOException {
    List<Integer> ports = new ArrayList<>();
    if (Files.isDirectory(notes())) {
      try (Stream<Path> notes = Files.list(notes())) {
        for (String name :
            notes
                .map(note -> String.valueOf(note.getFileName()))
                .filter(name -> name.matches("\\d{1,5}"))
                .sorted()
                .toList()) {
          if (tokenFile(Integer.parseInt(name)).isPresent()) {
            ports.add(Integer.valueOf(name));
          }
        }
      }
    }
    if (ports.size() > 1) {
      throw new IOException(
          "several servers are running, on ports " + ports + "; choose one with --server");
    }
    return ports.isEmpty() ? DEFAULT_PORT : ports.get(0);
  }

  /** The token file of this user's server on a port, if one is running there. */
  public static Optional<Path> tokenFile(int port) throws IOException {
    Path note = notes().resolve(Integer.toString(port));
    List<String> lines = Files.exists(note) ? Files.readAllLines(note) : List.of();
    boolean running =
        lines.size() == 2
            && lines.get(0).matches("\\d{1,9}")
            && ProcessHandle.of(Long.parseLong(lines.get(0)))
                .flatMap(process -> process.info().command())
                .isPresent();
    return running ? Optional.of(Path.of(lines.get(1))) : Optional.empty();
  }

  /** Notes a running server until the answer is closed. A service account may have no home. */
  static Closeable announce(int port, Path tokenFile) {
    Path note = notes().resolve(Integer.toString(port));
    try {
      Files.createDirectories(notes());
      Files.write(
          note, List.of(Long.toString(ProcessHandle.current().pid()), tokenFile.toString()));
      return () -> Files.deleteIfExists(note);
    } catch (IOException e) {
      return () -> {};
    }
  }

  private static Path notes() {
    return folder().resolve("running");
  }
}
