package org.pulsegate.system;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Where a program is stuck, short enough for a failure's message. Its folder is deleted after the
 * test, and a build server keeps nothing else.
 */
final class Stuck {
  private static final String LOG_OPTION = "-Dorg.jboss.boot.log.file=";
  private static final int LOG_LINES = 8;
  private static final int LONGEST_LINE = 240;

  private Stuck() {}

  static String report(ProcessHandle program, Path err) {
    StringBuilder report = new StringBuilder(tail(err));
    for (ProcessHandle process : Stream.concat(Stream.of(program), program.children()).toList()) {
      String command = process.info().command().orElse("");
      report.append("\nprocess ").append(command).append('\n');
      if (command.endsWith("/java")) {
        report.append(ourThreads(process, err.resolveSibling("threads-" + process.pid())));
      }
      Stream.of(process.info().arguments().orElse(new String[0]))
          .filter(option -> option.startsWith(LOG_OPTION))
          .forEach(option -> report.append(tail(Path.of(option.substring(LOG_OPTION.length())))));
    }
    return report.toString();
  }

  /**
   * Each thread that is in our code, but for idle loops: its top frame, and the topmost of ours.
   */
  private static String ourThreads(ProcessHandle process, Path dump) {
    String jstack = Path.of(System.getProperty("java.home"), "bin/jstack").toString();
    try {
      Process dumping =
          new ProcessBuilder(jstack, Long.toString(process.pid()))
              .redirectErrorStream(true)
              .redirectOutput(dump.toFile())
              .start();
      dumping.onExit().completeOnTimeout(dumping, 30, TimeUnit.SECONDS).join().destroy();
      return Stream.of(Files.readString(dump, ISO_8859_1).split("\n\n"))
          .filter(thread -> thread.contains("at org.pulsegate."))
          .map(thread -> frame(thread, "at ") + " in " + frame(thread, "at org.pulsegate.") + "\n")
          .filter(line -> !line.contains("Loop.run("))
          .distinct()
          .collect(Collectors.joining());
    } catch (IOException e) {
      return e + "\n";
    }
  }

  private static String frame(String thread, String start) {
    return thread
        .lines()
        .map(String::strip)
        .filter(line -> line.startsWith(start))
        .findFirst()
        .orElse("")
        .replaceFirst("^at ", "");
  }

  private static String tail(Path log) {
    try {
      List<String> lines = Files.readAllLines(log, ISO_8859_1);
      return lines.stream()
          .skip(Math.max(0, lines.size() - LOG_LINES))
          .map(line -> line.substring(0, Math.min(line.length(), LONGEST_LINE)) + "\n")
          .collect(Collectors.joining());
    } catch (IOException e) {
      return e + "\n";
    }
  }
}
