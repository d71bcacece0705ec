package org.pulsegate.adapters.csv;

import java.math.BigDecimal;
import java.math.RoundingMode;
import java.time.DateTimeException;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.List;
import java.util.OptionalLong;
import java.util.stream.Stream;
import org.pulsegate.adapters.recording.Label;
import org.pulsegate.adapters.recording.LocalTimes;
import org.pulsegate.adapters.recording.TextFiles;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.Span;

/** Turns the time columns of a table into microseconds, row after row. */
final class TimeColumnReader {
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
  private static final long HOUR_US = 3600 * Span.SECOND_US;
  private static final long DAY_US = 24 * HOUR_US;
  private static final int LONGEST_CELL = 80;

  /** Seconds above this are Unix time (1973), not time since the start. */
  private static final double UNIX_S = 1e8;

  private final String unit;
  private final Numbers numbers;
  private final LocalTimes localTimes;
  private final boolean dayFirst;
  private final boolean minutesFirst;
  private long lastUs = Long.MIN_VALUE;
  private long wrappedUs;
  private boolean dated;

  /** The label is that of the last time column. */
  TimeColumnReader(
      Label label, Numbers numbers, ZoneId zone, boolean dayFirst, boolean minutesFirst) {
    unit = label.unit();
    this.numbers = numbers;
    localTimes = new LocalTimes(zone);
    this.dayFirst = dayFirst;
    this.minutesFirst = minutesFirst;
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

  List<String> notes() {
    return localTimes.notes();
  }

  /** A row with only the cells of its time, which is small enough to keep. */
  static Table.Row timeCells(Table.Row row, List<Integer> columns) {
    List<String> cells = columns.stream().map(row::cell).toList();
    for (String cell : cells) {
      if (cell.length() > LONGEST_CELL) {
        throw row.fault("'" + TextFiles.excerpt(cell) + "' is not a time");
      }
    }
    return new Table.Row(row.line(), cells);
  }

  /** The row has only {@link #timeCells}. */
  long timeUs(Table.Row row) {
    int cells = row.cells().size();
    String text = row.cell(cells - 1);
    try {
      BigDecimal number = cells == PARTS.size() ? null : numbers.parse(text);
      if (number != null) {
        lastUs = counted(number);
      } else {
        text = joined(row);
        OptionalLong elapsedUs = Elapsed.micros(text, minutesFirst);
        lastUs =
            elapsedUs.isPresent()
                ? undated(elapsedUs.getAsLong())
                : placed(Stamp.parse(text, dayFirst));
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

  static String joined(Table.Row row) {
    List<String> cells = row.cells();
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

  /** A clock starts again at midnight, and one of minutes and seconds on the hour. */
  private long undated(long us) {
    long turnUs = minutesFirst ? HOUR_US : DAY_US;
    dated = false;
    wrappedUs += us + wrappedUs + turnUs / 2 < lastUs && lastUs - wrappedUs <= turnUs ? turnUs : 0;
    return us + wrappedUs;
  }

  private long placed(Stamp stamp) {
    LocalDate date = stamp.date();
    if (date == null) {
      return undated(stamp.time().toNanoOfDay() / 1000);
    }
    dated = true;
    LocalDateTime time = date.atTime(stamp.time());
    ZoneOffset offset = stamp.offset();
    return Span.micros(time.toInstant(offset == null ? localTimes.next(time) : offset));
  }
}
