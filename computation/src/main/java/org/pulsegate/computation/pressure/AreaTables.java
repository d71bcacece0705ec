package org.pulsegate.computation.pressure;

import java.util.Arrays;
import java.util.Comparator;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.pulsegate.computation.analysis.Curve;
import org.pulsegate.computation.analysis.Setting;
import org.pulsegate.computation.analysis.Settings;

/** The tables of one sensor type that turn a resting pulse's area into pressure and velocity. */
public final class AreaTables {
  public static final Setting DIAMETER_MM =
      Setting.number(
          "vessel.diameter-mm", 2.5, 0.5, 30, "The artery's inner diameter. From EP 1 317 902.");
  public static final Setting TABLES =
      Setting.table(
          "bp-area.tables",
          "",
          "rows of diameter:area:systolic:diastolic:velocity, joined by commas, in rising order",
          AreaTables::isOrdered,
          "From `calibrate bp-area`. There is no default: a table belongs to one sensor type.");

  /** A row of a table. */
  record Reading(double systolicMmHg, double diastolicMmHg, double velocityMPerS) {}

  private final double[][] rows;

  /** Takes the table whose diameter is nearest the patient's. */
  AreaTables(Settings settings) {
    double[][] all = settings.table(TABLES);
    double nearest =
        Stream.of(all)
            .map(row -> row[0])
            .min(
                Comparator.comparingDouble(
                    diameter -> Math.abs(diameter - settings.number(DIAMETER_MM))))
            .orElse(0.0);
    rows = Stream.of(all).filter(row -> row[0] == nearest).toArray(double[][]::new);
  }

  boolean isEmpty() {
    return rows.length == 0;
  }

  /** Empty outside the areas that the table was made with. */
  Optional<Reading> lookUp(double scaledArea) {
    double[] found =
        IntStream.of(2, 3, 4)
            .mapToDouble(column -> new Curve(rows, 1, column).at(scaledArea))
            .toArray();
    return Double.isNaN(found[0])
        ? Optional.empty()
        : Optional.of(new Reading(found[0], found[1], found[2]));
  }

  private static boolean isOrdered(double[][] rows) {
    return Stream.of(rows).allMatch(row -> row.length == 5 && row[4] > 0)
        && IntStream.range(1, rows.length)
            .allMatch(i -> Arrays.compare(rows[i - 1], 0, 2, rows[i], 0, 2) < 0);
  }
}
