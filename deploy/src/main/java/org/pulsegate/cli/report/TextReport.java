package org.pulsegate.cli.report;

import java.io.PrintWriter;
import java.math.BigDecimal;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.ingest.Upload;
import org.pulsegate.adapters.recording.Recording;
import org.pulsegate.cli.terminal.Progress;
import org.pulsegate.computation.beats.Beat;
import org.pulsegate.computation.signal.Absence;
import org.pulsegate.computation.signal.DeviceCode;
import org.pulsegate.computation.signal.Named;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Unit;

/** A summary for people: each quantity's last value and range, and why values are missing. */
public final class TextReport implements Report {
  private static final String ROW = "%-34s %9s %-5s %19s %13s  %s%n";

  /** What has been seen of one quantity or panel component. */
  private static final class Line {
    final String name;
    final Result first;
    final Unit unit;
    final TreeSet<BigDecimal> values = new TreeSet<>();
    final Set<String> sites = new TreeSet<>();
    int results;
    int valued;
    @Nullable BigDecimal last;

    Line(String name, Result first, Unit unit) {
      this.name = name;
      this.first = first;
      this.unit = unit;
    }
  }

  private final PrintWriter out;
  private final Map<String, Line> lines = new LinkedHashMap<>();
  private final Map<String, String> reasons = new TreeMap<>();
  private final Map<String, Integer> beats = new TreeMap<>();

  public TextReport(PrintWriter out, Upload upload, Recording recording) {
    this.out = out;
    out.printf(
        Locale.ROOT,
        "%s: %s of %s%s%n%n",
        upload.fileName(),
        Progress.clock(recording.lengthUs()),
        Named.list(recording.signals()),
        upload.simulated() ? " (simulated)" : "");
  }

  @Override
  public void result(Result result) {
    Quantity quantity = result.quantity();
    if (quantity.panel().isEmpty()) {
      add(result.name(), result, quantity.unit(), result.value());
    }
    quantity
        .panel()
        .forEach(
            part ->
                add(
                    quantity.id() + "." + part.id(),
                    result,
                    part.unit(),
                    result.parts().get(part)));
    Absence absence = result.absence();
    if (absence != null) {
      reasons.put(quantity.id() + " by " + result.method(), absence.text());
    } else {
      reasons.remove(quantity.id() + " by " + result.method());
    }
  }

  @Override
  public void beat(String kind, Beat beat) {
    beats.merge(kind, 1, Integer::sum);
  }

  @Override
  public void finish() {
    if (lines.isEmpty()) {
      out.println("No method derives anything from these signals.");
      return;
    }
    out.printf(ROW, "quantity", "last", "unit", "range", "with a value", "method");
    lines.values().stream()
        .sorted(Comparator.comparing(line -> line.first.quantity()))
        .forEach(this::print);
    if (!reasons.isEmpty() || !beats.isEmpty()) {
      out.println();
    }
    reasons.forEach((name, reason) -> out.println(name + " has no value at the end. " + reason));
    beats.forEach((kind, count) -> out.println(kind + ": " + count));
    if (lines.values().stream().anyMatch(line -> line.first.kind() == Quantity.Kind.DERIVED)) {
      out.println();
      out.println("* Investigational: not clinically validated.");
    }
  }

  private void print(Line line) {
    // The results of a sleep study are running totals, whose range says nothing.
    boolean ranged = line.valued > 1 && !line.first.preliminary();
    out.printf(
        ROW,
        line.name + (line.first.kind() == Quantity.Kind.DERIVED ? "*" : ""),
        line.last == null ? "-" : line.last.toPlainString(),
        line.unit == Unit.ONE
            ? Optional.ofNullable(line.first.code()).map(DeviceCode::unit).orElse("")
            : line.unit.symbol(),
        ranged ? line.values.first() + " to " + line.values.last() : "",
        line.valued + " of " + line.results,
        line.first.method() + (line.sites.isEmpty() ? "" : ", " + String.join("; ", line.sites)));
  }

  private void add(String name, Result result, Unit unit, @Nullable BigDecimal value) {
    Line line =
        lines.computeIfAbsent(name + " " + result.method(), key -> new Line(name, result, unit));
    line.results++;
    if (!result.site().isEmpty()) {
      line.sites.add(result.site());
    }
    if (value != null) {
      line.valued++;
      line.last = value;
      line.values.add(value);
    }
  }
}
