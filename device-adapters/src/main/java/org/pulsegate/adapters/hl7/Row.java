package org.pulsegate.adapters.hl7;

import java.math.BigDecimal;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.driver.MdcUnit;
import org.pulsegate.adapters.hl7.syntax.Segment;
import org.pulsegate.adapters.hl7.syntax.Value;
import org.pulsegate.computation.signal.Code;
import org.pulsegate.computation.signal.DeviceCode;

/**
 * One OBX segment, with what it takes from the segments before it.
 *
 * @param request the OBR above it
 * @param timed whether it or a row that contains it has a time in OBX-14
 * @param attributes the rows below it that describe it, if it is a wave
 */
record Row(Segment obx, Segment request, long timeUs, boolean timed, List<Segment> attributes) {
  private static final Set<String> NO_VALUE =
      Set.of("INV", "NAV", "BUSY", "NI", "NA", "OFF", "NAN", "PINF", "NINF");
  private static final Set<String> DOUBTFUL = Set.of("QUES", "CAL", "EARLY");
  private static final Pattern MDC =
      Pattern.compile("(?i)MDC|(ISO/?)?(IEEE)?[ _]?11073(-10101)?|urn:iso:std:iso:11073:10101");
  private static final Pattern PHILIPS =
      Pattern.compile("(\\p{XDigit}{4})-([0-9a-eA-E]\\p{XDigit}{3})");

  /** The IEEE 11073 code in a field, which Philips writes as hexadecimal partition-term; else 0. */
  static long mdc(Segment segment, int field) {
    return mdc(segment, field, 1);
  }

  /** The same from a component on: 4 for the alternate code. */
  static long mdc(Segment segment, int field, int first) {
    String code = segment.get(field, first);
    String system = segment.get(field, first + 2);
    Matcher philips = PHILIPS.matcher(code);
    if (system.equalsIgnoreCase("MDIL") && philips.matches()) {
      return Long.parseLong(philips.group(1) + philips.group(2), 16);
    }
    boolean standard =
        MDC.matcher(system).matches()
            || (system.isEmpty() && segment.get(field, first + 1).startsWith("MDC_"));
    return standard && code.matches("\\d{1,10}") ? Long.parseLong(code) : 0;
  }

  /** The code in a field, under MDC's system or else under the sender's own table. */
  static Code code(Segment segment, int field) {
    long mdc = mdc(segment, field);
    String name = segment.get(field, 2);
    String table = segment.get(field, 3).replaceAll("[^\\w.-]", "-");
    // Some senders give every term that has no number yet the code 0.
    String code =
        Stream.of(segment.get(field).equals("0") ? name : "", segment.get(field), name)
            .map(DeviceCode::plain)
            .filter(text -> !text.isEmpty())
            .findFirst()
            .orElse("unnamed");
    return mdc > 0
        ? new Code(Code.MDC, Long.toString(mdc), name)
        : new Code(
            isLoinc(segment.get(field, 3))
                ? Code.LOINC
                : DeviceCode.SYSTEM_PREFIX + (table.isEmpty() ? "hl7" : table),
            code,
            name);
  }

  static boolean isLoinc(String system) {
    return system.matches(
        "(?i)LN|LOINC|http://loinc\\.org|(urn:oid:)?2\\.16\\.840\\.1\\.113883\\.6\\.1");
  }

  /** By OBX-6 or its alternate: by a code if we know it, else by a name. */
  static MdcUnit unit(Segment segment) {
    return Stream.<Supplier<MdcUnit>>of(
            () -> MdcUnit.of(mdc(segment, 6, 1)),
            () -> MdcUnit.ofText(segment.get(6)),
            () -> MdcUnit.of(mdc(segment, 6, 4)),
            () -> MdcUnit.ofText(segment.get(6, 4)),
            () -> MdcUnit.ofText(segment.get(6, 2)))
        .map(Supplier::get)
        .filter(unit -> !unit.ucum().isEmpty())
        .findFirst()
        .orElse(new MdcUnit(""));
  }

  /** What the sender calls the parameter: the code in OBX-3, or its name if it has none. */
  static String identifier(Segment obx) {
    return DeviceCode.plain(
        obx.get(3, obx.get(3).matches("0?") && !obx.get(3, 2).isEmpty() ? 2 : 1));
  }

  String identifier() {
    return identifier(obx);
  }

  long mdc() {
    return mdc(obx, 3);
  }

  boolean isWave() {
    return obx.get(2).equals("NA");
  }

  boolean isText() {
    return obx.get(2).matches("ST|TX|FT|IS|ID|CWE|CNE|CE");
  }

  /** Whether it has a value of a kind that {@link #text} does not give. */
  boolean hasUnknownType() {
    return !isWave() && !isVoid() && text().isEmpty() && !obx.get(5).isEmpty();
  }

  /** Whether it replaces what an earlier row said of its parameter and time. */
  boolean isCorrection() {
    return obx.get(11).equalsIgnoreCase("C") || isWithdrawal();
  }

  boolean isWithdrawal() {
    return obx.get(11).equalsIgnoreCase("D") || obx.get(11).equalsIgnoreCase("W");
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

  Value value() {
    Value value = Value.of(text());
    // The text of a code may be a number, but then it is a choice and no amount.
    return value.number() != null && obx.get(2).matches("C[NW]?E") ? Value.TEXT : value;
  }

  /** Null unless it is one number and no other, whatever it measures. */
  @Nullable BigDecimal number() {
    Value value = value();
    return value.kind() == Value.Kind.NUMBER && !Value.mayGroupThousands(text())
        ? value.number()
        : null;
  }

  /** Whether it says something, other than that there is no number. */
  boolean hasText() {
    return (isText() && unitText().isEmpty())
        ? !text().isEmpty()
        : value().kind() != Value.Kind.NONE;
  }

  /** OBX-5; empty if it is void, or of a kind that has no short text. */
  String text() {
    return isVoid()
        ? ""
        : DeviceCode.plain(
            switch (obx.get(2)) {
              case "CWE", "CNE", "CE" -> obx.get(5, obx.get(5, 2).isEmpty() ? 1 : 2);
              case "SN" -> obx.get(5) + obx.get(5, 2) + obx.get(5, 3) + obx.get(5, 4);
              case "", "NM", "ST", "TX", "FT", "IS", "ID" -> obx.get(5);
              default -> "";
            });
  }

  /** The segment whose OBX-6 is the unit: for a wave, its resolution if that has one. */
  Segment unitRow() {
    return attributes.stream()
        .filter(attribute -> Wave.isResolution(attribute) && !attribute.get(6).isEmpty())
        .reduce((earlier, later) -> later)
        .orElse(obx);
  }

  /** The unit as the sender writes it. */
  String unitText() {
    return DeviceCode.plain(unitRow().get(6, unitRow().get(6).isEmpty() ? 2 : 1));
  }

  Notes.Unread unread(String fault) {
    return new Notes.Unread(
        identifier(), DeviceCode.plain(obx.get(3, 2)), unitText(), text(), DeviceCode.plain(fault));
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
