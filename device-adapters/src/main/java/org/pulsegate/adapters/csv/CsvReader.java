package org.pulsegate.adapters.csv;

import java.io.BufferedReader;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.recording.ChannelChoice;
import org.pulsegate.adapters.recording.FileFacts;
import org.pulsegate.adapters.recording.ReadOptions;
import org.pulsegate.adapters.recording.TextFiles;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;

/**
 * Reads a table with a row per instant and a column per signal. docs/recordings.md has the rules.
 */
public final class CsvReader {
  /** The rows from which the rate, the decimal mark and the order of dates are learnt. */
  private static final int STUDIED_ROWS = 50_000;

  private static final double FASTEST_NUMERICS_HZ = 270;
  private static final int DAY_NUMBER_OF_1970 = 25_569;
  private static final int DAY_NUMBER_OF_2100 = 73_051;

  private final Table table;
  private final ReadOptions options;
  private final Numbers numbers;
  private final List<Integer> timeColumns;
  private final ChannelChoice choice;
  private final List<DecimalColumn> columns = new ArrayList<>();
  private int width;
  private long firstUs;
  private long previousUs;
  private long runStartUs;
  private long runRows;

  private CsvReader(Table table, ReadOptions options) {
    this.table = table;
    this.options = options;
    numbers = new Numbers(table.delimiter());
    timeColumns = Clockwork.columns(table.labels());
    choice = ChannelChoice.of(table.labels(), Set.copyOf(timeColumns), options);
  }

  public static FileFacts read(Path file, ReadOptions options, Consumer<Chunk> out)
      throws IOException {
    return new CsvReader(Table.find(file, options), options).read(out);
  }

  private FileFacts read(Consumer<Chunk> out) throws IOException {
    List<Table.Row> studied = study();
    Clockwork clock = null;
    Cadence cadence;
    Double givenHz = options.rateHz();
    if (!timeColumns.isEmpty()) {
      boolean dayFirst = isDayFirst(studied);
      long[] timesUs = times(studied, dayFirst);
      cadence = Cadence.of(timesUs, givenHz);
      if (cadence.rateHz() > FASTEST_NUMERICS_HZ && mustBeSlow(timesUs[0])) {
        throw studied
            .get(0)
            .fault(
                "read as seconds, the times give "
                    + Math.round(cadence.rateHz())
                    + " readings a second; if they are a spreadsheet's day numbers, format the"
                    + " column as date and time");
      }
      clock = new Clockwork(table.labels(), numbers, options.zone(), dayFirst);
      firstUs = timesUs[0];
    } else if (givenHz != null) {
      cadence = new Cadence(givenHz, 0);
    } else {
      throw new BadInputException("it has no time column; give the sampling rate with --rate HZ");
    }
    choice.picks().forEach(pick -> columns.add(new DecimalColumn(pick, cadence.rateHz(), out)));
    readRows(clock, cadence);
    columns.forEach(DecimalColumn::flush);
    return new FileFacts(
        clock != null && clock.isDated() ? Span.instant(firstUs) : null,
        table.simulated(),
        choice.notes());
  }

  /** A laboratory may sample anything fast, but then its times do not start at a day number. */
  private boolean mustBeSlow(long startUs) {
    return choice.picks().stream()
        .map(ChannelChoice.Pick::signal)
        .allMatch(
            signal ->
                signal == Signal.SPO2
                    || signal == Signal.PULSE_RATE
                    || (!signal.isWave()
                        && Span.seconds(startUs) >= DAY_NUMBER_OF_1970
                        && Span.seconds(startUs) < DAY_NUMBER_OF_2100));
  }

  /** Reads the first rows, keeping only their times. */
  private List<Table.Row> study() throws IOException {
    List<Table.Row> rows = new ArrayList<>();
    int timeWidth = timeColumns.stream().mapToInt(column -> column + 1).max().orElse(0);
    table.forEachRow(
        row -> {
          choice.picks().forEach(pick -> numbers.learn(row.cell(pick.column())));
          timeColumns.forEach(column -> numbers.learn(row.cell(column)));
          width = Math.max(width, Math.min(row.cells().size(), table.labels().size()));
          rows.add(new Table.Row(row.line(), row.cells().stream().limit(timeWidth).toList()));
          return rows.size() < STUDIED_ROWS;
        });
    if (rows.isEmpty()) {
      throw new BadInputException("it has a header but no rows");
    }
    return rows;
  }

  private long[] times(List<Table.Row> rows, boolean dayFirst) {
    Clockwork clock = new Clockwork(table.labels(), numbers, options.zone(), dayFirst);
    return rows.stream().mapToLong(clock::timeUs).toArray();
  }

  private boolean isDayFirst(List<Table.Row> rows) {
    Boolean given = options.dayFirst();
    if (given != null) {
      return given;
    }
    List<Table.Row> ends = List.of(rows.get(0), rows.get(rows.size() - 1));
    long[] byDay = readableAs(ends, true);
    long[] byMonth = readableAs(ends, false);
    if (byDay.length > 0 && byMonth.length > 0 && !Arrays.equals(byDay, byMonth)) {
      throw rows.get(0)
          .fault(
              "'"
                  + rows.get(0).cell(timeColumns.get(0))
                  + "' could have the day or the month first; give --date-order dmy or mdy");
    }
    return byDay.length > 0
        || (byMonth.length == 0 && readableAs(rows.subList(0, 1), true).length > 0);
  }

  private long[] readableAs(List<Table.Row> rows, boolean dayFirst) {
    try {
      return times(rows, dayFirst);
    } catch (BadInputException e) {
      return new long[0];
    }
  }

  private void readRows(@Nullable Clockwork clock, Cadence cadence) throws IOException {
    AtomicReference<Table.@Nullable Row> last = new AtomicReference<>();
    table.forEachRow(
        row -> {
          if (row.cells().stream().skip(table.labels().size()).anyMatch(cell -> !cell.isEmpty())) {
            throw row.fault(
                "it has %d cells, but the header has %d"
                    .formatted(row.cells().size(), table.labels().size()));
          }
          if (clock != null) {
            place(row, clock.timeUs(row) - firstUs, cadence);
          }
          for (DecimalColumn column : columns) {
            column.add(value(row, column.column()));
          }
          last.set(row);
          return true;
        });
    // Spreadsheets drop empty cells at the end of a row, but they finish the last line.
    Table.Row end = last.get();
    if (end != null && end.cells().size() < width && !endsWithLineBreak()) {
      throw end.fault(
          "the file is cut off: its last row has %d of %d cells"
              .formatted(end.cells().size(), width));
    }
  }

  private boolean endsWithLineBreak() throws IOException {
    int last = -1;
    try (BufferedReader reader = TextFiles.text(table.file())) {
      for (int c = reader.read(); c >= 0; c = reader.read()) {
        last = c;
      }
    }
    return last == '\n' || last == '\r';
  }

  /** Samples are counted; the time column only says where the count is broken by a gap. */
  private void place(Table.Row row, long us, Cadence cadence) {
    if (us < previousUs - cadence.slackUs() || us < 0) {
      throw row.fault("the time goes backwards; the rows must be in order, earliest first");
    }
    previousUs = us;
    long countedUs = runStartUs + Span.micros(runRows / cadence.rateHz());
    if (Math.abs(us - countedUs) > cadence.slackUs()) {
      if (us < countedUs - 2 * cadence.slackUs() - Span.SECOND_US / cadence.rateHz()) {
        throw row.fault("the time goes backwards; the rows must be in order, earliest first");
      }
      runStartUs = us;
      runRows = 0;
      columns.forEach(column -> column.restartAt(us));
    }
    runRows++;
  }

  private @Nullable BigDecimal value(Table.Row row, int column) {
    String cell = row.cell(column);
    if (Numbers.isMissing(cell)) {
      return null;
    }
    BigDecimal value;
    try {
      value = numbers.parse(cell);
    } catch (BadInputException e) {
      throw row.fault(String.valueOf(e.getMessage()));
    }
    if (value == null) {
      throw row.fault(
          "'%s' in column '%s' is not a number"
              .formatted(TextFiles.excerpt(cell), table.labels().get(column).text()));
    }
    return value;
  }
}
