package org.pulsegate.adapters.line;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.math.BigDecimal;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.pulsegate.adapters.driver.Line;
import org.pulsegate.adapters.driver.Scaled;
import org.pulsegate.adapters.recording.KeyValueFile;
import org.pulsegate.adapters.recording.TextFiles;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.Decimals;
import org.pulsegate.computation.signal.DeviceCode;
import org.pulsegate.computation.signal.Named;
import org.pulsegate.computation.signal.Signal;

/**
 * What a sensor's lines hold. docs/devices/line.md lists the keys.
 *
 * @param fields by their position from 1, or else all by their key in lower case
 * @param counter the field that counts the lines; empty if there is none
 * @param missing the text that stands for "no value"; empty if there is none
 */
record LineSettings(
    Map<String, Field> fields,
    double rateHz,
    Line line,
    String counter,
    String missing,
    Map<String, String> texts) {
  private static final Set<String> TEXTS =
      Set.of("manufacturer", "model", "start-command", "keep-alive", "stop-command");
  private static final Set<String> OTHERS =
      Set.of("rate-hz", "baud", "parity", "counter", "missing");
  private static final Pattern OF_FIELD =
      Pattern.compile("(field|factor|offset)\\.([a-z0-9_]{1,32})");

  /** A value is the field's number x factor + offset. */
  record Field(Signal signal, BigDecimal factor, BigDecimal offset) {}

  static LineSettings read(Path file) {
    Map<String, String> given = new TreeMap<>();
    KeyValueFile.read(
        file,
        (key, value) -> {
          if (!TEXTS.contains(key) && !OTHERS.contains(key) && !OF_FIELD.matcher(key).matches()) {
            throw new BadInputException(
                "unknown setting '"
                    + TextFiles.excerpt(key)
                    + "'; docs/devices/line.md lists them all");
          }
          given.put(key, value);
        });
    try {
      String counter = given.getOrDefault("counter", "").toLowerCase(Locale.ROOT);
      return new LineSettings(
          fields(given, counter),
          ranged(given, "rate-hz", "", 0.1, 2000),
          new Line(
              (int) ranged(given, "baud", "115200", 300, 4e6),
              Named.parse(Line.Parity.class, given.getOrDefault("parity", "none")),
              false),
          counter,
          given.getOrDefault("missing", ""),
          Map.copyOf(given));
    } catch (BadInputException e) {
      throw new BadInputException(file + ": " + e.getMessage(), e);
    }
  }

  boolean isKeyed() {
    return !isPosition(fields.keySet().iterator().next());
  }

  String text(String key) {
    return DeviceCode.plain(texts.getOrDefault(key, ""));
  }

  /** A command, with its \r and \n written out; none if it is not set. */
  List<byte[]> command(String key) {
    String text = texts.getOrDefault(key, "");
    return text.isEmpty()
        ? List.of()
        : List.of(text.replace("\\r", "\r").replace("\\n", "\n").getBytes(US_ASCII));
  }

  private static Map<String, Field> fields(Map<String, String> given, String counter) {
    Map<String, Field> fields = new TreeMap<>();
    given.forEach(
        (key, value) -> {
          Matcher of = OF_FIELD.matcher(key);
          if (of.matches() && of.group(1).equals("field")) {
            Signal signal = Named.parse(Signal.class, value);
            if (signal.isCoded()
                || fields.values().stream().anyMatch(other -> other.signal() == signal)) {
              throw new BadInputException(
                  signal.id() + " cannot be a field's signal, or is that of two");
            }
            fields.put(
                of.group(2),
                new Field(
                    signal,
                    number(given, "factor." + of.group(2), "1"),
                    number(given, "offset." + of.group(2), "0")));
          } else if (of.matches() && !given.containsKey("field." + of.group(2))) {
            throw new BadInputException(key + " is set, but field." + of.group(2) + " is not");
          }
        });
    long kinds =
        Stream.concat(fields.keySet().stream(), Stream.of(counter).filter(name -> !name.isEmpty()))
            .map(LineSettings::isPosition)
            .distinct()
            .count();
    if (fields.isEmpty() || kinds > 1) {
      throw new BadInputException(
          "name the fields all by position, as field.1 = ppg-red, or all by key, as field.red ="
              + " ppg-red");
    }
    return fields;
  }

  private static boolean isPosition(String name) {
    return name.matches("[1-9]\\d?");
  }

  private static BigDecimal number(Map<String, String> given, String key, String fallback) {
    String text = given.getOrDefault(key, fallback);
    BigDecimal number = Scaled.parse(text);
    if (number == null) {
      throw new BadInputException(
          key
              + (text.isEmpty()
                  ? " must be given"
                  : " must be a number such as 0.5, not '" + TextFiles.excerpt(text) + "'"));
    }
    return number;
  }

  private static double ranged(
      Map<String, String> given, String key, String fallback, double lowest, double highest) {
    BigDecimal number = Scaled.within(number(given, key, fallback), lowest, highest);
    if (number == null) {
      throw new BadInputException(
          key + " must be from " + Decimals.plain(lowest) + " to " + Decimals.plain(highest));
    }
    return number.doubleValue();
  }
}
