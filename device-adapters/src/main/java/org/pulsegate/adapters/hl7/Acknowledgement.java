package org.pulsegate.adapters.hl7;

import ca.uhn.hl7v2.HL7Exception;
import ca.uhn.hl7v2.model.GenericSegment;
import ca.uhn.hl7v2.util.Terser;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.pulsegate.adapters.hl7.syntax.Segment;
import org.pulsegate.adapters.hl7.syntax.Syntax;
import org.pulsegate.computation.signal.DeviceCode;

/** What became of a message, and the answers that its sender asked for. */
public enum Acknowledgement {
  ACCEPTED('A'),
  /** Its content could not be used. */
  ERROR('E'),
  /** It is not a message that we take. */
  REJECTED('R');

  private static final DateTimeFormatter TIME =
      DateTimeFormatter.ofPattern("uuuuMMddHHmmssxx", Locale.ROOT).withZone(ZoneOffset.UTC);

  private final char letter;

  Acknowledgement(char letter) {
    this.letter = letter;
  }

  /** Framed; none, one, or in enhanced mode a commit and then an application acknowledgement. */
  public List<byte[]> answers(
      Message message, String reason, String controlId, Instant now, boolean alwaysAa) {
    String accept = message.header().get(15);
    String application = message.header().get(16);
    List<String> codes = new ArrayList<>();
    if (message.type().startsWith("ACK")) {
      return List.of();
    } else if (alwaysAa) {
      codes.add("AA");
    } else if (accept.isEmpty() && application.isEmpty()) {
      codes.add("A" + letter);
    } else {
      Stream.of("C" + letter).filter(code -> isWanted(accept)).forEach(codes::add);
      Stream.of("A" + letter).filter(code -> isWanted(application)).forEach(codes::add);
    }
    return codes.stream()
        .map(
            code ->
                Mllp.frame(
                    write(message, code, reason, controlId + code, now)
                        .getBytes(message.charset())))
        .toList();
  }

  private boolean isWanted(String condition) {
    return switch (condition) {
      case "", "NE" -> false;
      case "ER" -> this != ACCEPTED;
      case "SU" -> this == ACCEPTED;
      default -> true;
    };
  }

  private static String write(
      Message message, String code, String reason, String controlId, Instant now) {
    Segment received = message.header();
    Syntax syntax = new Syntax('|', "^~\\&");
    try {
      GenericSegment header =
          syntax.parse("MSH", "MSH|^~\\&|||||" + TIME.format(now) + "||ACK^^ACK|" + controlId);
      swapApplications(header, received);
      set(header, 9, 2, received.get(9, 2));
      set(header, 11, 1, received.get(11).isEmpty() ? "P" : received.get(11));
      set(header, 12, 1, received.get(12).isEmpty() ? "2.6" : received.get(12));
      set(header, 18, 1, received.get(18));
      GenericSegment answer = syntax.blank("MSA");
      set(answer, 1, 1, code);
      set(answer, 2, 1, received.get(10));
      set(answer, 3, 1, reason);
      return syntax.encode(header) + "\r" + syntax.encode(answer) + "\r";
    } catch (HL7Exception e) {
      throw new IllegalStateException("generic segments take any field", e);
    }
  }

  /** The FHS or BHS segment that answers one. Its twelfth field is the other's control id. */
  static String batchHeader(String name, Segment received, Instant now) {
    Syntax syntax = new Syntax('|', "^~\\&");
    try {
      GenericSegment header = syntax.parse("MSH", "MSH|^~\\&|||||" + TIME.format(now));
      swapApplications(header, received);
      set(header, 12, 1, received.get(11));
      return name + syntax.encode(header).substring(name.length());
    } catch (HL7Exception e) {
      throw new IllegalStateException("generic segments take any field", e);
    }
  }

  private static void swapApplications(GenericSegment header, Segment received)
      throws HL7Exception {
    for (int field = 3; field <= 6; field++) {
      for (int component = 1; component <= 3; component++) {
        set(header, field, component, received.get(field < 5 ? field + 2 : field - 2, component));
      }
    }
    set(header, 3, 1, received.get(5).isEmpty() ? "PULSEGATE" : received.get(5));
  }

  private static void set(GenericSegment segment, int field, int component, String text)
      throws HL7Exception {
    Terser.set(segment, field, 0, component, 1, DeviceCode.plain(text));
  }
}
