package org.pulsegate.server.operations;

import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;

/** A page in Prometheus's text format. */
final class Exposition {
  private final StringBuilder text = new StringBuilder();
  private String name = "";

  /** Begins a metric. By Prometheus's convention, the name tells a counter from a gauge. */
  Exposition metric(String shortName, String help) {
    name = "pulsegate_" + shortName;
    text.append(
        "# HELP %1$s %2$s\n# TYPE %1$s %3$s\n"
            .formatted(name, help, name.endsWith("_total") ? "counter" : "gauge"));
    return this;
  }

  /** The labels are pairs of name and value. */
  void value(Number value, String... labels) {
    List<String> pairs = new ArrayList<>();
    for (int i = 0; i < labels.length; i += 2) {
      pairs.add(
          labels[i]
              + "=\""
              + labels[i + 1].replace("\\", "\\\\").replace("\"", "\\\"").replace("\n", "\\n")
              + '"');
    }
    text.append(name)
        .append(pairs.isEmpty() ? "" : "{" + String.join(",", pairs) + "}")
        .append(' ')
        .append(value)
        .append('\n');
  }

  void seconds(long us, String... labels) {
    value(BigDecimal.valueOf(us / 1000, 3), labels);
  }

  @Override
  public String toString() {
    return text.toString();
  }
}
