package org.pulsegate.adapters.csv;

import java.io.IOException;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.recording.TextFiles;

/** Finds whether a table's dates have the day or the month first. */
final class DateOrder {
  /** In the wrong order, midnight is a step of a month. In the right one it is less than this. */
  private static final Duration LONGEST_STEP = Duration.ofHours(12);

  private final List<Integer> columns;
  private @Nullable LocalDateTime lastByDay;
  private @Nullable LocalDateTime lastByMonth;
  private @Nullable Boolean dayFirst;
  private Table.@Nullable Row doubtful;
  private boolean byMidnight;

  private DateOrder(List<Integer> columns) {
    this.columns = columns;
  }

  /** Reads rows until one settles it, and refuses a table in which it matters and none does. */
  static boolean isDayFirst(Table table, List<Integer> timeColumns, List<String> notes)
      throws IOException {
    DateOrder order = new DateOrder(timeColumns);
    table.forEachRow(order::isOpenAfter);
    Table.Row doubtful = order.doubtful;
    if (order.dayFirst == null && doubtful != null) {
      throw doubtful.fault(
          "'"
              + TextFiles.excerpt(doubtful.cell(0))
              + "' could have the day or the month first; give --date-order dmy or mdy");
    }
    boolean dayFirst = !Boolean.FALSE.equals(order.dayFirst);
    if (order.byMidnight && doubtful != null) {
      notes.add(
          "'%s' is read as %s, as the change of date at midnight shows"
              .formatted(
                  TextFiles.excerpt(doubtful.cell(0)),
                  Stamp.inWords(Objects.requireNonNull(read(doubtful, dayFirst)).toLocalDate())));
    }
    return dayFirst;
  }

  private boolean isOpenAfter(Table.Row whole) {
    Table.Row row = TimeColumnReader.timeCells(whole, columns);
    LocalDateTime byDay = read(row, true);
    LocalDateTime byMonth = read(row, false);
    if (byDay == null || byMonth == null) {
      // Where neither order reads it, the fault is named when the rows are read.
      dayFirst = byMonth == null;
      return false;
    }
    if (doubtful == null && !byDay.equals(byMonth)) {
      doubtful = row;
    }
    if (lastByDay != null && lastByMonth != null) {
      boolean dayFits = follows(lastByDay, byDay);
      if (dayFits != follows(lastByMonth, byMonth)) {
        dayFirst = dayFits;
        byMidnight = true;
        return false;
      }
    }
    lastByDay = byDay;
    lastByMonth = byMonth;
    return true;
  }

  private static boolean follows(LocalDateTime before, LocalDateTime time) {
    return Duration.between(before, time).abs().compareTo(LONGEST_STEP) < 0;
  }

  /** Null unless the row has a date that depends on the order, and is possible in this one. */
  private static @Nullable LocalDateTime read(Table.Row row, boolean dayFirst) {
    try {
      Stamp stamp = Stamp.parse(TimeColumnReader.joined(row), dayFirst);
      LocalDate date = stamp.date();
      return date == null || !stamp.ordered() ? null : date.atTime(stamp.time());
    } catch (DateTimeException e) {
      return null;
    }
  }
}
