package org.pulsegate.adapters.driver;

import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.signal.Chunk;

/** A decimal as a count and a power of ten, so that it keeps the digits that the device sent. */
public record Scaled(int count, double gain) {
  private static final int INT_DIGITS = 9;
  private static final Pattern NUMBER =
      Pattern.compile("[-+]?(\\d{1,18}\\.?\\d{0,18}|\\.\\d{1,18})");

  /** Null gives a missing sample. */
  public static Scaled of(@Nullable BigDecimal value) {
    if (value == null) {
      return new Scaled(Chunk.MISSING, 1);
    }
    int scale =
        Math.min(Math.max(0, value.scale()), INT_DIGITS - (value.precision() - value.scale()));
    return new Scaled(
        value.setScale(scale, RoundingMode.HALF_EVEN).unscaledValue().intValue(),
        Math.pow(10, scale));
  }

  /** The number that a text is, or null if it is none. */
  public static @Nullable BigDecimal parse(String text) {
    return NUMBER.matcher(text).matches() ? new BigDecimal(text) : null;
  }

  /** The value if it lies in a range, ends included; else null. */
  public static @Nullable BigDecimal within(
      @Nullable BigDecimal value, double lowest, double highest) {
    return value != null && value.doubleValue() >= lowest && value.doubleValue() <= highest
        ? value
        : null;
  }
}
