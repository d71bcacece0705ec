package org.pulsegate.cli.report;

import java.io.PrintWriter;
import java.math.BigDecimal;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;
import org.pulsegate.cli.stay.OfflineStay;
import org.pulsegate.cli.stay.StayFile;
import org.pulsegate.cli.terminal.Progress;
import org.pulsegate.computation.beats.Beat;
import org.pulsegate.computation.signal.Absence;
import org.pulsegate.computation.signal.DeviceCode;
import org.pulsegate.computation.signal.Named;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Span;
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
    final Set<String> files = new LinkedHashSet<>();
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
  private final OfflineStay stay;
  private final Map<String, Line> lines = new LinkedHashMap<>();
  private final Map<String, String> reasons = new TreeMap<>();
  private final Map<String, Integer> beats = new TreeMap<>();

  public TextReport(PrintWriter out, OfflineStay stay) {
    this.out = out;
    this.stay = stay;
    StayFile first = stay.files().get(0);
    String simulated = first.upload().simulated() ? " (simulated)" : "";
    if (stay.hasSeveralFiles()) {
      Span span = stay.span();
      out.println(
          "A stay of %s from %s%s"
              .formatted(
                  Progress.clock(span.endUs() - span.startUs()),
                  Span.instant(span.startUs()),
                  simulated));
      for (StayFile file : stay.files()) {
        String serial = file.source().serial();
        out.println(
            "  at "
                + Progress.clock(stay.offsetUs(file))
                + "  "
                + contents(file)
                + (serial.isEmpty() ? "" : "; serial number " + serial));
      }
    } else {
      out.println(contents(first) + simulated);
    }
    out.println();
  }

  @Override
  public void result(StayFile file, Result result) {
    Quantity quantity = result.quantity();
    if (quantity.panel().isEmpty()) {
      add(result.name(), file, result, quantity.unit(), result.value());
    }
    quantity
        .panel()
        .forEach(
            part ->
                add(
                    quantity.id() + "." + part.id(),
                    file,
                    result,
                    part.unit(),
                    result.parts().get(part)));
    Absence absence = result.absence();
    String name = quantity.id() + " by " + result.method() + whose(file, result);
    if (absence != null) {
      reasons.put(name, absence.text());
    } else {
      reasons.remove(name);
    }
  }

  @Override
  public void beat(StayFile file, String kind, Beat beat) {
    beats.merge(kind + in(file), 1, Integer::sum);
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
        line.first.method()
            + (line.sites.isEmpty() ? "" : ", " + String.join("; ", line.sites))
            + (stay.hasSeveralFiles() ? ", from " + String.join(", ", line.files) : ""));
  }

  private static String contents(StayFile file) {
    return file.name()
        + ": "
        + Progress.clock(file.recording().lengthUs())
        + " of "
        + Named.list(file.recording().signals());
  }

  /**
   * An estimate describes the patient and goes on from file to file. A measurement is one device's.
   */
  private String whose(StayFile file, Result result) {
    return result.kind() == Quantity.Kind.DERIVED ? "" : in(file);
  }

  private String in(StayFile file) {
    return stay.hasSeveralFiles() ? " in " + file.name() : "";
  }

  private void add(
      String name, StayFile file, Result result, Unit unit, @Nullable BigDecimal value) {
    Line line =
        lines.computeIfAbsent(
            name + " " + result.method() + whose(file, result),
            key -> new Line(name, result, unit));
    line.files.add(file.name());
    result.inputs().forEach(input -> line.files.add(stay.sourceOf(file, input).name()));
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
