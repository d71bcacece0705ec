package org.pulsegate.adapters.hl7.syntax;

import java.math.BigDecimal;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * What the text of OBX-5 says, whichever type OBX-2 gives it.
 *
 * @param number null where there is none; of a bound, the bound
 */
public record Value(Kind kind, @Nullable BigDecimal number) {
  public static final Value NONE = new Value(Kind.NONE, null);
  public static final Value TEXT = new Value(Kind.TEXT, null);

  private static final Pattern NUMBER =
      Pattern.compile(
          "([<>]?=?) ?([-+]?(?:\\d{1,18}(?:[.,]\\d{0,40})?|[.,]\\d{1,40})(?:[eE][-+]?0{0,2}\\d)?)");
  private static final Pattern NO_NUMBER =
      Pattern.compile("(?i)[-?*_. \"]*|x+|nan|n/?a|nav|null|none|inv|invalid|off");

  /** Runs of nines, powers of ten, and the ends of the ranges of 16, 24 and 32 bits. */
  private static final Pattern SENTINEL =
      Pattern.compile("-(10{2,}|9{3,}|9{2,}\\.9+)|-?(3276[78]|838860[678]|214748364[78])|65535");

  /** The forms that a value can take. */
  public enum Kind {
    NONE,
    NUMBER,
    BELOW,
    AT_MOST,
    ABOVE,
    AT_LEAST,
    TEXT
  }

  public static Value of(String text) {
    Matcher form = NUMBER.matcher(text);
    if (!form.matches()) {
      return NO_NUMBER.matcher(text).matches() ? NONE : TEXT;
    }
    BigDecimal number = new BigDecimal(form.group(2).replace(',', '.'));
    if (SENTINEL.matcher(number.stripTrailingZeros().toPlainString()).matches()) {
      return NONE;
    }
    return new Value(
        switch (form.group(1)) {
          case "<" -> Kind.BELOW;
          case "<=" -> Kind.AT_MOST;
          case ">" -> Kind.ABOVE;
          case ">=" -> Kind.AT_LEAST;
          default -> Kind.NUMBER;
        },
        number);
  }

  /** The systolic, the diastolic and maybe the mean of a text such as 120/80 (93); else none. */
  public static List<Value> pressures(String text) {
    return text.matches("[\\d.,]+ ?/ ?[\\d.,]+( ?/ ?[\\d.,]+| ?\\([\\d.,]+\\))?")
        ? Pattern.compile("[ /()]+").splitAsStream(text).map(Value::of).toList()
        : List.of();
  }

  /** 1,200 is one number in England and another in France. */
  public static boolean mayGroupThousands(String text) {
    return text.matches("[-+]?[1-9]\\d{0,2},\\d{3}");
  }
}
