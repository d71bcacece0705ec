package org.pulsegate.adapters.csv;

import java.math.BigDecimal;
import java.math.RoundingMode;
import java.time.DateTimeException;
import java.time.LocalDate;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.pulsegate.adapters.recording.Label;
import org.pulsegate.adapters.recording.TextFiles;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.Span;

/** Turns the time columns of a table into microseconds, row after row. */
final class Clockwork {
  private static final List<String> TIME =
      List.of(
          "time",
          "timestamp",
          "datetime",
          "dateandtime",
          "elapsed",
          "elapsedtime",
          "seconds",
          "sec",
          "times",
          "t",
          "clock",
          "clocktime");
  private static final List<String> PARTS =
      List.of("year", "month", "day", "hour", "minute", "second");
  private static final long DAY_US = 86_400 * Span.SECOND_US;

  /** Seconds above this are Unix time (1973), not time since the start. */
  private static final double UNIX_S = 1e8;

  private final List<Integer> columns;
  private final String unit;
  private final Numbers numbers;
  private final ZoneId zone;
  private final boolean dayFirst;
  private long lastUs = Long.MIN_VALUE;
  private long daysUs;
  private boolean dated;

  Clockwork(List<Label> labels, Numbers numbers, ZoneId zone, boolean dayFirst) {
    columns = columns(labels);
    unit = labels.get(columns.get(columns.size() - 1)).unit();
    this.numbers = numbers;
    this.zone = zone;
    this.dayFirst = dayFirst;
  }

  static boolean isTime(Label label) {
    return TIME.contains(label.name())
        || PARTS.contains(label.name())
        || label.name().equals("date");
  }

  /** Year to second; or date and time; or one column; or none. */
  static List<Integer> columns(List<Label> labels) {
    List<String> names = labels.stream().map(Label::name).toList();
    if (names.containsAll(PARTS)) {
      return PARTS.stream().map(names::indexOf).toList();
    }
    Stream<Integer> time =
        Stream.concat(TIME.stream(), Stream.of("second"))
            .map(names::indexOf)
            .filter(at -> at >= 0)
            .limit(1);
    return Stream.concat(Stream.of(names.indexOf("date")).filter(at -> at >= 0), time).toList();
  }

  /** Whether the times read so far are Unix time. */
  boolean isDated() {
    return dated;
  }

  long timeUs(Table.Row row) {
    String text = row.cell(columns.get(columns.size() - 1));
    try {
      BigDecimal number = columns.size() == PARTS.size() ? null : numbers.parse(text);
      if (number != null) {
        lastUs = counted(number);
      } else {
        text = joined(row);
        lastUs = placed(Stamp.parse(text, dayFirst));
      }
      return lastUs;
    } catch (DateTimeException | ArithmeticException e) {
      throw row.fault(
          text.isBlank()
              ? "the time is missing"
              : "'" + TextFiles.excerpt(text) + "' is not a time");
    } catch (BadInputException e) {
      throw row.fault(String.valueOf(e.getMessage()));
    }
  }

  private String joined(Table.Row row) {
    List<String> cells = columns.stream().map(row::cell).toList();
    if (cells.size() < PARTS.size()) {
      // A spreadsheet may give the date column a midnight of its own.
      return cells.size() == 1
          ? cells.get(0)
          : cells.get(0).replaceFirst("[ T]0?0:00(:00)?$", "") + " " + cells.get(1);
    }
    List<String> whole = cells.stream().map(cell -> cell.replaceFirst("[.,]0+$", "")).toList();
    return String.join("-", whole.subList(0, 3)) + " " + String.join(":", whole.subList(3, 6));
  }

  private long counted(BigDecimal number) {
    long unitUs =
        switch (unit) {
          case "us" -> 1;
          case "ms", "msec", "millis", "milliseconds" -> 1000;
          case "min", "minutes" -> 60 * Span.SECOND_US;
          case "h", "hours" -> 3600 * Span.SECOND_US;
          case "" -> number.doubleValue() > 1000 * UNIX_S ? 1000 : Span.SECOND_US;
          case "s", "sec", "secs", "seconds", "utc" -> Span.SECOND_US;
          default ->
              throw new BadInputException(
                  "the unit '" + unit + "' of the time column is unknown; use s, ms, min or h");
        };
    long us =
        number
            .multiply(BigDecimal.valueOf(unitUs))
            .setScale(0, RoundingMode.HALF_EVEN)
            .longValueExact();
    dated = Span.seconds(us) > UNIX_S;
    return us;
  }

  private long placed(Stamp stamp) {
    LocalDate date = stamp.date();
    dated = date != null;
    if (date == null) {
      long us = stamp.time().toNanoOfDay() / 1000;
      daysUs += us + daysUs + DAY_US / 2 < lastUs ? DAY_US : 0;
      return us + daysUs;
    }
    ZonedDateTime time =
        ZonedDateTime.of(
            date, stamp.time(), Objects.<ZoneId>requireNonNullElse(stamp.offset(), zone));
    long us = Span.micros(time.toInstant());
    // When the clocks go back, an hour comes twice.
    return us < lastUs ? Span.micros(time.withLaterOffsetAtOverlap().toInstant()) : us;
  }
}
