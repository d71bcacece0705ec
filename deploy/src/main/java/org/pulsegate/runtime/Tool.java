package org.pulsegate.runtime;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.File;
import java.io.IOException;
import java.util.List;
import java.util.Optional;

/** Runs a short-lived program to its end. */
record Tool(int status, String output) {
  static Tool run(List<String> command) throws IOException {
    // The root folder is one that any user may be in.
    ProcessBuilder builder =
        new ProcessBuilder(command).directory(new File("/")).redirectErrorStream(true);
    builder
        .environment()
        .keySet()
        .removeIf(name -> name.startsWith("PG") || name.startsWith("LC_"));
    builder.environment().put("LC_ALL", "C");
    Process process = builder.start();
    process.getOutputStream().close();
    String output = new String(process.getInputStream().readAllBytes(), UTF_8);
    return new Tool(process.onExit().join().exitValue(), output);
  }

  static boolean succeeds(List<String> command) {
    try {
      return run(command).status() == 0;
    } catch (IOException e) {
      return false;
    }
  }

  /**
   * The process whose id a file holds, if there is one now. It may not be the one that was meant.
   */
  static Optional<ProcessHandle> process(String pid) {
    return pid.matches("\\d{1,9}") ? ProcessHandle.of(Long.parseLong(pid)) : Optional.empty();
  }

  void orFail(String action) throws IOException {
    if (status != 0) {
      throw new IOException(
          "cannot "
              + action
              + ": "
              + output
                  .lines()
                  .filter(line -> line.matches("(?i).*(error|fatal|could not|denied).*"))
                  .findFirst()
                  .orElse(output.strip()));
    }
  }
}
