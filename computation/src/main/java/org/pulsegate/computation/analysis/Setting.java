package org.pulsegate.computation.analysis;

import java.time.DateTimeException;
import java.time.LocalTime;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.Decimals;
import org.pulsegate.computation.signal.Named;

/**
 * A constant that a site, or a clinician for one patient, can change. An empty value is "not set".
 *
 * @param allowed the values allowed, in words
 * @param check gives a value's one spelling, or throws if it is not allowed
 * @param meaning what it does and where the default comes from
 */
public record Setting(
    String key, String fallback, String allowed, UnaryOperator<String> check, String meaning) {
  private static final String FILE = "an absolute path";

  private static final Pattern NUMBER =
      Pattern.compile("[-+]?(\\d+\\.?\\d*|\\.\\d+)([eE][-+]?\\d{1,2})?");

  /** A default of NaN means that it has none. */
  public static Setting number(
      String key, double fallback, double min, double max, String meaning) {
    return ranged(key, fallback, min, max, false, meaning);
  }

  public static Setting whole(String key, int fallback, int min, int max, String meaning) {
    return ranged(key, fallback, min, max, true, meaning);
  }

  public static Setting toggle(String key, boolean fallback, String meaning) {
    return new Setting(
        key,
        Boolean.toString(fallback),
        "true or false",
        text -> oneOf(List.of("true", "false"), text),
        meaning);
  }

  public static <T extends Enum<T> & Named> Setting choice(
      String key, T fallback, List<T> choices, String meaning) {
    List<String> ids = choices.stream().map(Named::id).toList();
    return new Setting(
        key, fallback.id(), "one of " + String.join(", ", ids), text -> oneOf(ids, text), meaning);
  }

  public static Setting text(
      String key, String fallback, String allowed, Predicate<String> fits, String meaning) {
    return new Setting(
        key,
        fallback,
        allowed,
        text -> {
          require(fits.test(text));
          return text;
        },
        meaning);
  }

  /** The server's working folder is not the user's, so a path must be absolute. */
  public static Setting file(String key, String meaning) {
    return text(key, "", FILE, text -> text.startsWith("/"), meaning);
  }

  public boolean namesFile() {
    return allowed.equals(FILE);
  }

  public static Setting clock(String key, String fallback, String meaning) {
    return new Setting(
        key,
        fallback,
        "a time such as 23:00",
        text -> LocalTime.parse(text.length() == 4 ? "0" + text : text).withNano(0).toString(),
        meaning);
  }

  /**
   * Rows of numbers, written {@code a:b,c:d}.
   *
   * @param form the columns, in words
   * @param isValid judges the whole table
   */
  public static Setting table(
      String key, String fallback, String form, Predicate<double[][]> isValid, String meaning) {
    return new Setting(
        key,
        fallback,
        form,
        text -> {
          double[][] rows = rows(text);
          require(isValid.test(rows));
          return write(rows);
        },
        meaning);
  }

  /** A table of two columns whose first rises. */
  public static Setting curve(String key, String columns, String meaning) {
    return table(
        key,
        "",
        "two or more points " + columns + ", joined by commas, the first number rising",
        rows ->
            rows.length > 1
                && IntStream.range(0, rows.length)
                    .allMatch(i -> rows[i].length == 2 && (i == 0 || rows[i][0] > rows[i - 1][0])),
        meaning);
  }

  /** A table of one row with a fixed length. */
  public static Setting row(String key, String fallback, int length, String meaning) {
    return table(
        key,
        fallback,
        length + " numbers joined by colons",
        rows -> rows.length == 1 && rows[0].length == length,
        meaning);
  }

  /** The text of a table. */
  public static String write(double[]... rows) {
    return Stream.of(rows)
        .map(row -> Arrays.stream(row).mapToObj(Decimals::plain).collect(Collectors.joining(":")))
        .collect(Collectors.joining(","));
  }

  static double[][] rows(String text) {
    return text.isEmpty()
        ? new double[0][]
        : Stream.of(text.split(",", -1))
            .map(row -> Stream.of(row.split(":", -1)).mapToDouble(Setting::decimal).toArray())
            .toArray(double[][]::new);
  }

  /**
   * A key with stars stands for a family of settings, with a name of the user's choice in place of
   * each.
   */
  Optional<Setting> named(String other) {
    return key.contains("*")
            && other.length() <= 120
            && other.matches(key.replace(".", "\\.").replace("*", "\\w+(?:[ -]\\w+)*"))
        ? Optional.of(new Setting(other, fallback, allowed, check, meaning))
        : Optional.empty();
  }

  String parse(String text) {
    if (text.contains(";")) {
      throw new BadInputException("setting " + key + " must be " + allowed + ", with no ';'");
    }
    try {
      return text.isBlank() && fallback.isEmpty() ? "" : check.apply(text.strip());
    } catch (BadInputException e) {
      throw new BadInputException("setting " + key + ": " + e.getMessage(), e);
    } catch (IllegalArgumentException | DateTimeException e) {
      throw new BadInputException(
          "setting %s must be %s, not '%s'"
              .formatted(key, allowed, text.length() > 60 ? text.substring(0, 60) + "..." : text),
          e);
    }
  }

  private static Setting ranged(
      String key, double fallback, double min, double max, boolean whole, String meaning) {
    return new Setting(
        key,
        Double.isNaN(fallback) ? "" : Decimals.plain(fallback),
        (whole ? "a whole number" : "a number")
            + " from "
            + Decimals.plain(min)
            + " to "
            + Decimals.plain(max),
        text -> {
          double value = decimal(text);
          require(value >= min && value <= max && (!whole || value == Math.rint(value)));
          return Decimals.plain(value);
        },
        meaning);
  }

  private static String oneOf(List<String> choices, String text) {
    require(choices.contains(text.toLowerCase(Locale.ROOT)));
    return text.toLowerCase(Locale.ROOT);
  }

  private static double decimal(String text) {
    require(text.length() < 200 && NUMBER.matcher(text.strip()).matches());
    return Double.parseDouble(text);
  }

  private static void require(boolean holds) {
    if (!holds) {
      throw new IllegalArgumentException();
    }
  }
}
