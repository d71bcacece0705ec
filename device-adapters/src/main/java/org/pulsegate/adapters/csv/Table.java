package org.pulsegate.adapters.csv;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.apache.commons.csv.CSVException;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;
import org.pulsegate.adapters.recording.ChannelChoice;
import org.pulsegate.adapters.recording.FileFacts;
import org.pulsegate.adapters.recording.Label;
import org.pulsegate.adapters.recording.ReadOptions;
import org.pulsegate.adapters.recording.TextFiles;
import org.pulsegate.computation.signal.BadInputException;

/**
 * Where a file's table is: its delimiter, and the header found under any title lines.
 *
 * @param firstLine the number of lines before the first row of data
 * @param sideways whether the file is one signal on one long line
 */
record Table(
    Path file,
    char delimiter,
    int firstLine,
    List<Label> labels,
    boolean simulated,
    boolean sideways) {
  private static final int SEARCHED_CHARS = 1 << 16;
  private static final int SEARCHED_LINES = 100;
  private static final Pattern NUMERIC = Pattern.compile("[-+.,eE:/ ]*+\\d[-+\\d.,eE:/ ]*+");

  /** A spreadsheet's errors, such as #N/A and #DIV/0!, start with the same sign as a comment. */
  private static final Pattern COMMENT = Pattern.compile("#(?![A-Z/0]+[!?]|N/A|#+$)");

  /** A row of trimmed cells, and its line in the file. */
  record Row(long line, List<String> cells) {
    BadInputException fault(String what) {
      return new BadInputException("line " + line + ": " + what);
    }

    String cell(int column) {
      return column < cells.size() ? cells.get(column) : "";
    }
  }

  static Table find(Path file, ReadOptions options) throws IOException {
    String head = head(file);
    List<String> lines = head.lines().limit(SEARCHED_LINES).toList();
    boolean simulated = lines.stream().anyMatch(line -> line.contains(FileFacts.SIMULATED_MARK));
    Table best = null;
    int bestScore = 0;
    int bestAt = 0;
    for (int at = 0; at < lines.size(); at++) {
      for (char delimiter : new char[] {';', '\t', ',', '|'}) {
        List<Label> labels = split(lines.get(at), delimiter).stream().map(Label::of).toList();
        boolean headless = isAllNumbers(labels);
        long known =
            headless
                ? 0
                : labels.stream()
                    .filter(
                        label ->
                            ChannelChoice.recognise(label, options).isPresent()
                                || TimeColumnReader.isTime(label))
                    .count();
        boolean prose = lines.get(at).startsWith("#") && known == 0;
        // Known names count most, then width; so a title loses, and so does every row of data.
        int score = prose || lines.get(at).isBlank() ? 0 : (int) (1000 * known) + labels.size();
        if (score > bestScore && (known > 0 || best == null || best.firstLine() >= at)) {

          boolean sideways =
              headless
                  && labels.size() > SEARCHED_LINES
                  && lines.stream().filter(line -> !line.isBlank()).count() == 1;
          bestScore = score;
          bestAt = at;
          best =
              new Table(
                  file,
                  delimiter,
                  headless ? at : at + 1,
                  headless ? numbered(sideways ? 1 : labels.size()) : labels,
                  simulated,
                  sideways);
        }
      }
    }
    if (best == null) {
      throw new BadInputException("it is empty");
    }
    if (!best.sideways() && isCut(head, lines, bestAt)) {
      throw new BadInputException(
          "line %d: the header must end within the file's first %d characters; leave out the columns that are not needed"
              .formatted(bestAt + 1, SEARCHED_CHARS));
    }
    return best.withUnitsFrom(lines);
  }

  private static String head(Path file) throws IOException {
    StringBuilder head = new StringBuilder();
    try (BufferedReader reader = TextFiles.text(file)) {
      for (int c = reader.read(); c >= 0 && head.length() < SEARCHED_CHARS; c = reader.read()) {
        head.append((char) c);
      }
    }
    return head.toString();
  }

  /** Whether a line goes on beyond the text that was searched. */
  private static boolean isCut(String head, List<String> lines, int at) {
    char last = head.charAt(head.length() - 1);
    return head.length() == SEARCHED_CHARS
        && at == lines.size() - 1
        && at < SEARCHED_LINES - 1
        && last != '\n'
        && last != '\r';
  }

  /**
   * Hands on the rows of data until the consumer answers false. Empty rows and comments are none.
   */
  void forEachRow(Predicate<Row> consumer) throws IOException {
    long line = firstLine;
    try (BufferedReader reader = TextFiles.text(file)) {
      for (int i = 0; i < firstLine; i++) {
        reader.readLine();
      }
      // A file of one long line is read cell by cell, each as a row.
      RowLimit limited = new RowLimit(reader, sideways ? delimiter : '\n');
      CSVParser parser = format(delimiter).parse(limited);
      for (CSVRecord record : parser) {
        limited.nextRow();
        line = firstLine + (sideways ? 1 : parser.getCurrentLineNumber());
        String[] cells = record.values();
        Arrays.setAll(cells, i -> TextFiles.trim(cells[i]));
        if (isData(cells) && !consumer.test(new Row(line, Arrays.asList(cells)))) {
          return;
        }
      }
    } catch (UncheckedIOException e) {
      if (e.getCause() instanceof RowLimit.Exceeded) {
        throw new BadInputException(
            "line %d: a row has at most %d characters; is a quotation mark not closed?"
                .formatted(line + 1, RowLimit.MOST_CHARS),
            e);
      }
      if (e.getCause() instanceof CSVException) {
        throw new BadInputException(
            "line " + (line + 1) + ": a quotation mark is not closed; is the file cut off?", e);
      }
      throw e;
    }
  }

  private boolean isData(String[] cells) {
    boolean empty = true;
    // Columns that are only numbered have no header line that could be repeated.
    boolean header = cells.length == labels.size() && !labels.get(0).text().equals("1");
    for (int i = 0; i < cells.length; i++) {
      empty &= cells[i].isEmpty();
      header = header && cells[i].equals(labels.get(i).text());
    }
    return !empty && !header && !COMMENT.matcher(cells[0]).lookingAt();
  }

  /** Takes in a second header line that holds units or a ruler. */
  private Table withUnitsFrom(List<String> lines) {
    List<String> cells =
        firstLine < lines.size() ? split(lines.get(firstLine), delimiter) : List.of();
    boolean data = cells.stream().anyMatch(cell -> cell.matches("[-+.,]?\\d(?!/min).*|#.*"));
    // Without a time column, a line of dashes is a sample that is missing.
    boolean blank =
        TimeColumnReader.columns(labels).isEmpty() && cells.stream().allMatch(Numbers::isMissing);
    if (cells.size() != labels.size() || data || blank) {
      return this;
    }
    List<Label> joined =
        IntStream.range(0, cells.size())
            .mapToObj(
                i ->
                    labels.get(i).unit().isEmpty()
                        ? labels.get(i).withUnit(cells.get(i))
                        : labels.get(i))
            .toList();
    return new Table(file, delimiter, firstLine + 1, joined, simulated, sideways);
  }

  private static boolean isAllNumbers(List<Label> labels) {
    return labels.stream()
        .allMatch(label -> label.text().isEmpty() || NUMERIC.matcher(label.text()).matches());
  }

  private static List<Label> numbered(int columns) {
    return IntStream.rangeClosed(1, columns)
        .mapToObj(column -> Label.of(Integer.toString(column)))
        .toList();
  }

  private static List<String> split(String line, char delimiter) {
    try (CSVParser parser = CSVParser.parse(line, format(delimiter))) {
      return parser.stream().limit(1).flatMap(CSVRecord::stream).map(TextFiles::trim).toList();
    } catch (IOException | UncheckedIOException e) {
      // A line that does not parse with this delimiter is not the header.
      return List.of();
    }
  }

  private static CSVFormat format(char delimiter) {
    return CSVFormat.DEFAULT
        .builder()
        .setDelimiter(delimiter)
        .setIgnoreSurroundingSpaces(true)
        .setTrailingData(true)
        .get();
  }
}
