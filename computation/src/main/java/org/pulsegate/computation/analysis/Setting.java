package org.pulsegate.computation.analysis;

import java.util.Locale;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.Decimals;

/**
 * A constant that a site can change.
 *
 * @param meaning what it does and where the default comes from
 */
public record Setting(
    String key, double fallback, double min, double max, Type type, String meaning) {
  /** How the value is written. */
  public enum Type {
    NUMBER,
    WHOLE,
    SWITCH
  }

  public static Setting number(
      String key, double fallback, double min, double max, String meaning) {
    return new Setting(key, fallback, min, max, Type.NUMBER, meaning);
  }

  public static Setting whole(String key, int fallback, int min, int max, String meaning) {
    return new Setting(key, fallback, min, max, Type.WHOLE, meaning);
  }

  public static Setting toggle(String key, boolean fallback, String meaning) {
    return new Setting(key, fallback ? 1 : 0, 0, 1, Type.SWITCH, meaning);
  }

  public String format(double value) {
    return type == Type.SWITCH ? Boolean.toString(value != 0) : Decimals.plain(value);
  }

  /** The values allowed, in words. */
  public String range() {
    return type == Type.SWITCH
        ? "true or false"
        : (type == Type.WHOLE ? "a whole number" : "a number")
            + " from "
            + format(min)
            + " to "
            + format(max);
  }

  double parse(String text) {
    String bare = text.strip().toLowerCase(Locale.ROOT);
    if (type == Type.SWITCH && (bare.equals("true") || bare.equals("false"))) {
      return bare.equals("true") ? 1 : 0;
    }
    if (type != Type.SWITCH && bare.matches("[-+]?(\\d+\\.?\\d*|\\.\\d+)(e[-+]?\\d+)?")) {
      double value = Double.parseDouble(bare);
      if (value >= min && value <= max && (type == Type.NUMBER || value == Math.rint(value))) {
        return value;
      }
    }
    throw new BadInputException("setting %s must be %s, not '%s'".formatted(key, range(), text));
  }
}
