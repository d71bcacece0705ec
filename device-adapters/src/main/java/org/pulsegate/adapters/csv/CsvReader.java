package org.pulsegate.adapters.csv;

import java.io.BufferedReader;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.recording.ChannelChoice;
import org.pulsegate.adapters.recording.FileFacts;
import org.pulsegate.adapters.recording.Label;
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
  /** The rows from which the rate and the decimal mark are learnt. */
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
    timeColumns = TimeColumnReader.columns(table.labels());
    choice = ChannelChoice.of(table.labels(), Set.copyOf(timeColumns), options);
  }

  public static FileFacts read(Path file, ReadOptions options, Consumer<Chunk> out)
      throws IOException {
    return new CsvReader(Table.find(file, options), options).read(out);
  }

  private FileFacts read(Consumer<Chunk> out) throws IOException {
    List<Table.Row> studied = study();
    List<String> notes = new ArrayList<>(choice.notes());
    TimeColumnReader clock = null;
    Cadence cadence;
    Double givenHz = options.rateHz();
    if (!timeColumns.isEmpty()) {
      Supplier<TimeColumnReader> clocks = clocks(studied, notes);
      long[] timesUs = studied.stream().mapToLong(clocks.get()::timeUs).toArray();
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
      clock = clocks.get();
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
            notes)
        .with(clock == null ? List.of() : clock.notes());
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
    table.forEachRow(
        row -> {
          choice.picks().forEach(pick -> numbers.learn(row.cell(pick.column())));
          timeColumns.forEach(column -> numbers.learn(row.cell(column)));
          width = Math.max(width, Math.min(row.cells().size(), table.labels().size()));
          rows.add(TimeColumnReader.timeCells(row, timeColumns));
          return rows.size() < STUDIED_ROWS;
        });
    if (rows.isEmpty()) {
      throw new BadInputException("it has a header but no rows");
    }
    return rows;
  }

  /** Settles what can be read in two ways. Each clock then reads the rows from the first on. */
  private Supplier<TimeColumnReader> clocks(List<Table.Row> studied, List<String> notes)
      throws IOException {
    Label label = table.labels().get(timeColumns.get(timeColumns.size() - 1));
    Boolean given = options.dayFirst();
    boolean dayFirst = given != null ? given : DateOrder.isDayFirst(table, timeColumns, notes);
    boolean minutesFirst = Elapsed.isMinutesFirst(studied, label, options.rateHz(), notes);
    return () -> new TimeColumnReader(label, numbers, options.zone(), dayFirst, minutesFirst);
  }

  private void readRows(@Nullable TimeColumnReader clock, Cadence cadence) throws IOException {
    AtomicReference<Table.@Nullable Row> last = new AtomicReference<>();
    table.forEachRow(
        row -> {
          if (row.cells().stream().skip(table.labels().size()).anyMatch(cell -> !cell.isEmpty())) {
            throw row.fault(
                "it has %d cells, but the header has %d"
                    .formatted(row.cells().size(), table.labels().size()));
          }
          if (clock != null) {
            place(
                row, clock.timeUs(TimeColumnReader.timeCells(row, timeColumns)) - firstUs, cadence);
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
