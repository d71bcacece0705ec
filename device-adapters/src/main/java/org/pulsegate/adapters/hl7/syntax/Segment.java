package org.pulsegate.adapters.hl7.syntax;

import ca.uhn.hl7v2.HL7Exception;
import ca.uhn.hl7v2.model.GenericSegment;
import ca.uhn.hl7v2.util.Terser;
import java.util.List;
import java.util.Objects;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.signal.BadInputException;

/** One segment, read by field number. Whatever is absent is empty. */
public final class Segment {
  /** The value that says "erase what you have". */
  public static final String ERASE = "\"\"";

  private static final int LONGEST = 16_384;
  private static final int LONGEST_TEXT_VALUE = 1000;

  private final Syntax syntax;
  private final String text;
  private @Nullable GenericSegment parsed;

  public Segment(Syntax syntax, String text) {
    this.syntax = syntax;
    this.text = text;
  }

  public String name() {
    return text.substring(0, Math.min(3, text.length()));
  }

  public String get(int field) {
    return get(field, 1);
  }

  public String get(int field, int component) {
    return get(field, 0, component, 1);
  }

  public String get(int field, int repetition, int component, int subcomponent) {
    try {
      return repetition >= repetitions(field)
          ? ""
          : Objects.requireNonNullElse(
                  Terser.get(parsed(), field, repetition, component, subcomponent), "")
              .strip();
    } catch (HL7Exception e) {
      throw unreadable(e);
    }
  }

  public int repetitions(int field) {
    try {
      return field > parsed().numFields() ? 0 : parsed().getField(field).length;
    } catch (HL7Exception e) {
      throw unreadable(e);
    }
  }

  /** The first component of each repetition. */
  public List<String> all(int field) {
    return IntStream.range(0, repetitions(field))
        .mapToObj(repetition -> get(field, repetition, 1, 1))
        .toList();
  }

  /** The components of OBX-5, straight from the text: a wave has too many for an object each. */
  public Stream<String> samples() {
    String[] fields = fields();
    return fields.length <= 5 || fields[5].isEmpty()
        ? Stream.empty()
        : Stream.of(
            fields[5].split(Pattern.quote(String.valueOf(syntax.componentSeparator())), -1));
  }

  private String[] fields() {
    return text.split(Pattern.quote(String.valueOf(syntax.fieldSeparator())), 7);
  }

  private GenericSegment parsed() throws HL7Exception {
    if (parsed == null) {
      String[] fields = fields();
      if (name().equals("OBX") && fields.length > 5) {
        fields[5] =
            fields[2].equals("NA")
                ? ""
                : fields[5].substring(0, Math.min(fields[5].length(), LONGEST_TEXT_VALUE));
      }
      String light = String.join(String.valueOf(syntax.fieldSeparator()), fields);
      if (light.length() > LONGEST) {
        throw new BadInputException(
            "a " + name() + " segment is longer than " + LONGEST + " characters");
      }
      parsed = syntax.parse(name(), light);
    }
    return parsed;
  }

  private BadInputException unreadable(HL7Exception cause) {
    return new BadInputException(
        "a " + name() + " segment cannot be read: " + cause.getMessage(), cause);
  }
}
