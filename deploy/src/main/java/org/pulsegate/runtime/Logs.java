package org.pulsegate.runtime;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Finds the cause of a failure in a child process's log. */
final class Logs {
  private Logs() {}

  /** The first group of the last line that matches. */
  static Optional<String> lastMatch(Path log, String regex) throws IOException {
    if (!Files.exists(log)) {
      return Optional.empty();
    }
    Pattern pattern = Pattern.compile(regex);
    try (Stream<String> lines = Files.lines(log, StandardCharsets.ISO_8859_1)) {
      return lines
          .map(pattern::matcher)
          .filter(Matcher::matches)
          .map(match -> match.group(1))
          .reduce((earlier, later) -> later);
    }
  }
}
