package org.pulsegate.cli.terminal;

import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;

/** Prints JSON objects as a table for a terminal. */
public final class TablePrinter {
  private TablePrinter() {}

  /**
   * Each column is its title, an equals sign, and the JSON pointer of its value. No rows print
   * nothing.
   */
  public static void print(Iterable<JsonNode> objects, PrintWriter out, String... columns) {
    List<List<String>> rows = new ArrayList<>();
    rows.add(Stream.of(columns).map(column -> column.split("=", 2)[0]).toList());
    objects.forEach(
        object ->
            rows.add(
                Stream.of(columns)
                    .map(column -> object.at(column.split("=", 2)[1]))
                    .map(
                        value ->
                            value.isNull() || value.isMissingNode()
                                ? "-"
                                : value.asString().replaceAll("\\p{Cc}", " "))
                    .toList()));
    int[] widths =
        IntStream.range(0, columns.length)
            .map(at -> rows.stream().mapToInt(row -> row.get(at).length()).max().orElse(0))
            .toArray();
    for (List<String> row : rows.size() > 1 ? rows : List.<List<String>>of()) {
      out.println(
          IntStream.range(0, widths.length)
              .mapToObj(at -> row.get(at) + " ".repeat(widths[at] - row.get(at).length()))
              .collect(Collectors.joining("  "))
              .stripTrailing());
    }
  }
}
