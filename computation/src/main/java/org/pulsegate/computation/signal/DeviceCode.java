package org.pulsegate.computation.signal;

import java.util.List;
import java.util.function.Supplier;
import java.util.regex.Pattern;

/**
 * What a device calls a parameter or an alarm that is none of our signals. The parts come from the
 * wire, so they are cut to a plain, bounded form here.
 *
 * @param position tells apart those that share a code, such as two temperatures; may be empty
 * @param ucum the unit, if it is known to be this one; else empty
 * @param unit the unit as the device or people write it
 * @param text the value of a parameter that is no number, or an alarm's kind; else empty
 */
public record DeviceCode(Code code, String position, String ucum, String unit, String text) {
  /** Followed by the name of a protocol, or of a maker's own table of codes. */
  public static final String SYSTEM_PREFIX = "urn:pulsegate:device-code:";

  private static final Pattern BLANKS = Pattern.compile("[\\p{Cc}\\p{Z}\\p{Cs}\\uFFFE\\uFFFF]+");
  private static final int LONGEST = 200;

  public DeviceCode {
    code =
        new Code(plain(code.system()).replace(' ', '-'), plain(code.code()), plain(code.display()));
    position = plain(position);
    ucum = plain(ucum);
    unit = plain(unit);
    text = plain(text);
    if (code.code().isEmpty() || code.system().isEmpty()) {
      throw new BadInputException("a device's parameter has no code");
    }
  }

  /** A code of a protocol, in a unit that UCUM writes as given. */
  public static DeviceCode of(String protocol, String code, String display, String ucum) {
    return new DeviceCode(new Code(SYSTEM_PREFIX + protocol, code, display), "", ucum, ucum, "");
  }

  /** One line of bounded length, as FHIR and logs can take it. */
  public static String plain(String text) {
    String cut = text.length() > LONGEST ? text.substring(0, LONGEST) : text;
    return BLANKS.matcher(cut).replaceAll(" ").strip();
  }

  /** The same for all readings of one parameter. */
  public String key() {
    return code.system() + "|" + code.code() + "|" + position;
  }

  /** The code and the position, in characters that are safe in a CSV cell. */
  public String label() {
    return (code.code() + (position.isEmpty() ? "" : "_" + position))
        .replaceAll("[^A-Za-z0-9._-]+", "-");
  }

  public DeviceCode at(String otherPosition) {
    return new DeviceCode(code, otherPosition, ucum, unit, text);
  }

  public DeviceCode saying(String otherText) {
    return new DeviceCode(code, position, ucum, unit, otherText);
  }

  /** The parts in the order in which they are stored. */
  public List<String> fields() {
    return List.of(code.system(), code.code(), code.display(), position, ucum, unit, text);
  }

  /** Reads the parts in the order of {@link #fields}. */
  public static DeviceCode from(Supplier<String> field) {
    return new DeviceCode(
        new Code(field.get(), field.get(), field.get()),
        field.get(),
        field.get(),
        field.get(),
        field.get());
  }
}
