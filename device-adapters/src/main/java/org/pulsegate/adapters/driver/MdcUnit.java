package org.pulsegate.adapters.driver;

import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Unit;

/**
 * A unit of IEEE 11073, as HL7 gateways and Philips monitors name it.
 *
 * @param ucum empty if it is not one that we know
 */
public record MdcUnit(String ucum) {
  /** Added to a term of the partition of units. */
  public static final int PARTITION = 4 << 16;

  private static final BigDecimal MMHG_PER_KPA = new BigDecimal("7.50062");
  private static final Map<Integer, String> UCUM =
      Pattern.compile("\\s+")
          .splitAsStream(
              """
              262656=1 262688=% 263441=cm 263762=mL 263875=kg 264338=ms 264352=min 264608=/s 264640=Hz
              264672=/min 264864=/min 264928=/min 264960=m/s 264992=L/(min.m2) 265216=L/min 265987=kPa
              266016=mm[Hg] 266048=cm[H2O] 266418=mV 266419=uV 266560=[degF] 268192=Cel 268576=dB
              263442=mm 266432=Ohm\
              """)
          .map(pair -> pair.split("=", 2))
          .collect(Collectors.toUnmodifiableMap(pair -> Integer.valueOf(pair[0]), pair -> pair[1]));

  public static MdcUnit of(long code) {
    return new MdcUnit(code == (int) code ? UCUM.getOrDefault((int) code, "") : "");
  }

  /** The unit that a UCUM code is, if it is one that we know. */
  public static MdcUnit ofUcum(String code) {
    String bare = code.replaceAll("\\{[^}]*}", "");
    return new MdcUnit(UCUM.containsValue(bare) ? bare : "");
  }

  /** Whether values in this unit can be those of a signal. */
  public boolean suits(Signal signal) {
    return ucum.equals(signal.unit().ucum())
        || signal == Signal.PPG
        || factorTo(signal) != 1
        || (ucum.equals("[degF]") && signal.unit() == Unit.CELSIUS);
  }

  /** What a wave's values are multiplied by to be in a signal's unit. */
  public double factorTo(Signal signal) {
    return switch (ucum + ">" + signal.unit().ucum()) {
      case "kPa>mm[Hg]" -> MMHG_PER_KPA.doubleValue();
      case "uV>mV" -> 0.001;
      case "mV>uV" -> 1000;
      default -> 1;
    };
  }

  /** A reading in the unit of a signal that this one {@link #suits}. */
  public @Nullable BigDecimal convert(@Nullable BigDecimal value, Signal signal) {
    if (value == null || ucum.equals(signal.unit().ucum())) {
      return value;
    }
    return ucum.equals("[degF]")
        ? value
            .subtract(BigDecimal.valueOf(32))
            .divide(new BigDecimal("1.8"), 2, RoundingMode.HALF_EVEN)
        : value.multiply(BigDecimal.valueOf(factorTo(signal))).setScale(2, RoundingMode.HALF_EVEN);
  }
}
