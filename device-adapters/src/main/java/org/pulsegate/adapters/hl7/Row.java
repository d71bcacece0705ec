package org.pulsegate.adapters.hl7;

import java.math.BigDecimal;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.driver.MdcUnit;
import org.pulsegate.adapters.driver.Scaled;
import org.pulsegate.computation.signal.Code;
import org.pulsegate.computation.signal.DeviceCode;

/**
 * One OBX segment, with what it takes from the segments before it.
 *
 * @param request the OBR above it
 * @param attributes the rows below it that describe it, if it is a wave
 */
record Row(Segment obx, Segment request, long timeUs, List<Segment> attributes) {
  private static final Set<String> NO_VALUE =
      Set.of("INV", "NAV", "BUSY", "NI", "NA", "OFF", "NAN", "PINF", "NINF");
  private static final Set<String> DOUBTFUL = Set.of("QUES", "CAL", "EARLY");
  private static final Set<Double> NO_VALUE_NUMBERS = Set.of(-100.0, -1000.0, -999.0, -99.9);
  private static final Pattern PHILIPS =
      Pattern.compile("(\\p{XDigit}{4})-([0-9a-eA-E]\\p{XDigit}{3})");

  /** The IEEE 11073 code in a field, which Philips writes as hexadecimal partition-term; else 0. */
  static long mdc(Segment segment, int field) {
    String code = segment.get(field);
    String system = segment.get(field, 3);
    Matcher philips = PHILIPS.matcher(code);
    if (system.equalsIgnoreCase("MDIL") && philips.matches()) {
      return Long.parseLong(philips.group(1) + philips.group(2), 16);
    }
    boolean standard =
        system.equalsIgnoreCase("MDC")
            || (system.isEmpty() && segment.get(field, 2).startsWith("MDC_"));
    return standard && code.matches("\\d{1,10}") ? Long.parseLong(code) : 0;
  }

  /** The code in a field, under MDC's system or else under the sender's own table. */
  static Code code(Segment segment, int field) {
    long mdc = mdc(segment, field);
    String name = segment.get(field, 2);
    String table = segment.get(field, 3).replaceAll("[^\\w.-]", "-");
    String code =
        Stream.of(segment.get(field), name)
            .map(DeviceCode::plain)
            .filter(text -> !text.isEmpty())
            .findFirst()
            .orElse("unnamed");
    return mdc > 0
        ? new Code(Code.MDC, Long.toString(mdc), name)
        : new Code(
            table.equals("LN")
                ? Code.LOINC
                : DeviceCode.SYSTEM_PREFIX + (table.isEmpty() ? "hl7" : table),
            code,
            name);
  }

  static MdcUnit unit(Segment segment) {
    long mdc = mdc(segment, 6);
    return mdc > 0
        ? MdcUnit.of(mdc)
        : MdcUnit.ofUcum(
            switch (segment.get(6)) {
              case "mmHg" -> "mm[Hg]";
              case "bpm", "rpm" -> "/min";
              default -> segment.get(6);
            });
  }

  long mdc() {
    return mdc(obx, 3);
  }

  boolean isWave() {
    return obx.get(2).equals("NA");
  }

  /** Rows that only lay out the device's modules have no type. */
  boolean isNumber() {
    return obx.get(2).equals("NM")
        || (obx.get(2).equals("SN") && obx.get(5).matches("=?") && obx.get(5, 3).isEmpty())
        || (obx.get(2).isEmpty() && Scaled.parse(obx.get(5)) != null);
  }

  boolean isDemo() {
    return obx.all(8).contains("DEMO") || obx.all(8).contains("TEST");
  }

  boolean isDoubtful() {
    return obx.all(8).stream().anyMatch(DOUBTFUL::contains);
  }

  boolean isVoid() {
    return obx.get(11).equals("X") || obx.all(8).stream().anyMatch(NO_VALUE::contains);
  }

  /** Null where there is none, however the sender says so. */
  @Nullable BigDecimal number() {
    BigDecimal number = Scaled.parse(obx.get(5, obx.get(2).equals("SN") ? 2 : 1));
    return number == null || isVoid() || NO_VALUE_NUMBERS.contains(number.doubleValue())
        ? null
        : number;
  }

  /** The value of a row that is no number; empty if it is of a kind that has no short text. */
  String text() {
    return isVoid()
        ? ""
        : DeviceCode.plain(
            switch (obx.get(2)) {
              case "ST", "TX", "FT", "IS", "ID" -> obx.get(5);
              case "CWE", "CNE", "CE" -> obx.get(5, obx.get(5, 2).isEmpty() ? 1 : 2);
              case "SN" -> obx.get(5) + obx.get(5, 2) + obx.get(5, 3) + obx.get(5, 4);
              default -> "";
            });
  }

  Optional<Segment> attribute(String name) {
    return attributes.stream().filter(attribute -> attribute.get(3, 2).equals(name)).findFirst();
  }

  /** The segment whose OBX-6 is the unit: for a wave, that of its resolution. */
  Segment unitRow() {
    return attribute("MDC_ATTR_NU_MSMT_RES").orElse(obx);
  }

  /** OBX-4 without the number of the metric. */
  String channel() {
    return obx.get(4).replaceFirst("[^.]*$", "") + obx.get(20);
  }

  DeviceCode deviceCode() {
    String ucum = unit(unitRow()).ucum();
    String position =
        (obx.get(4).equals("0") ? "" : obx.get(4))
            + " "
            + obx.get(20, obx.get(20, 2).isEmpty() ? 1 : 2);
    return new DeviceCode(
        code(obx, 3),
        position,
        ucum,
        ucum.isEmpty() ? unitRow().get(6, unitRow().get(6, 2).isEmpty() ? 1 : 2) : ucum,
        "");
  }
}
