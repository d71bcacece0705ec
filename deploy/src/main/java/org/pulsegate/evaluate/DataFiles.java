package org.pulsegate.evaluate;

import java.io.BufferedReader;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.pulsegate.adapters.recording.TextFiles;
import org.pulsegate.computation.dsp.Stats;
import org.pulsegate.computation.signal.BadInputException;

/** Finds the public recordings, and reads the plain tables that hold their reference values. */
final class DataFiles {
  private DataFiles() {}

  /** The files of one data set that end in a suffix, by name. */
  static List<Path> list(Path root, String folder, String suffix) throws IOException {
    try (Stream<Path> files = Files.list(root.resolve(folder))) {
      List<Path> found = files.filter(file -> file.toString().endsWith(suffix)).sorted().toList();
      if (found.isEmpty()) {
        throw new BadInputException(root.resolve(folder) + " holds no " + suffix + " file");
      }
      return found;
    }
  }

  static Path sibling(Path file, String suffix, String other) {
    return file.resolveSibling(String.valueOf(file.getFileName()).replace(suffix, other));
  }

  /** Each row by its column names. */
  static List<Map<String, String>> rows(Path file) throws IOException {
    List<String[]> lines;
    try (BufferedReader reader = TextFiles.text(file)) {
      lines =
          reader.lines().filter(line -> !line.isBlank()).map(line -> line.split(",", -1)).toList();
    }
    return lines.stream()
        .skip(1)
        .map(
            cells ->
                IntStream.range(0, Math.min(cells.length, lines.get(0).length))
                    .boxed()
                    .collect(
                        Collectors.toMap(
                            i -> lines.get(0)[i].strip(),
                            i -> cells[i].strip(),
                            (first, second) -> first)))
        .toList();
  }

  /** NaN for an empty cell. */
  static double number(Map<String, String> row, String column) {
    String cell = row.get(column);
    try {
      return Objects.requireNonNull(cell).isEmpty() ? Double.NaN : Double.parseDouble(cell);
    } catch (NumberFormatException e) {
      throw new BadInputException(
          "'"
              + TextFiles.excerpt(String.valueOf(cell))
              + "' in the reference column "
              + column
              + " is not a number",
          e);
    }
  }

  static double[] column(List<Map<String, String>> rows, String column) {
    return Stats.of(rows, row -> number(row, column));
  }
}
