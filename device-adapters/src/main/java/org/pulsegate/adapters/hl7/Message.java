package org.pulsegate.adapters.hl7;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.charset.Charset;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Function;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.pulsegate.adapters.hl7.syntax.Segment;
import org.pulsegate.adapters.hl7.syntax.Syntax;
import org.pulsegate.adapters.recording.TextFiles;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.DeviceCode;

/** An HL7 v2 message. Only its header is read at first, so that even a bad one can be answered. */
public final class Message {
  static final int MOST_SEGMENTS = 10_000;

  private static final Pattern START =
      Pattern.compile("MSH([\\p{Punct}])([\\p{Punct}]{4})[\\p{Punct}]?\\1");
  private static final Pattern EVENT = Pattern.compile("[\\r\\n]EVN\\p{Punct}(A\\d\\d)\\b");
  private static final Pattern LINE = Pattern.compile("[^\\r\\n]+");

  private final String text;
  private final Syntax syntax;
  private final Segment header;
  private final Charset charset;

  private Message(String whole, Charset charset) {
    this.charset = charset;
    text = whole.replaceFirst("^[\\s\\uFEFF]+", "");
    Matcher start = START.matcher(text);
    if (!start.lookingAt() || (start.group(1) + start.group(2)).chars().distinct().count() != 5) {
      throw new BadInputException("it does not start with an MSH segment, as in MSH|^~\\&|");
    }
    syntax = new Syntax(start.group(1).charAt(0), start.group(2));
    header = new Segment(syntax, text.lines().findFirst().orElseThrow());
    header.get(3);
  }

  /** Reads text that has been decoded already. */
  public static Message of(String text) {
    return new Message(text, UTF_8);
  }

  /** Decodes as the site says for the sender, else as MSH-18 does, else as UTF-8 if it is that. */
  public static Message decode(byte[] bytes, Function<String, Optional<Charset>> ofSender) {
    Message plain = of(TextFiles.guessed(bytes));
    String named = plain.header.get(18).toUpperCase(Locale.ROOT);
    String standard =
        named.startsWith("8859/")
            ? "ISO-" + named.replace('/', '-')
            : named.startsWith("GB") ? "GB18030" : named.equals("BIG-5") ? "Big5" : "";
    return ofSender
        .apply(plain.sender())
        .or(
            () ->
                Optional.of(standard)
                    .filter(name -> name.matches("[\\w-]+") && Charset.isSupported(name))
                    .map(Charset::forName))
        .map(charset -> new Message(new String(bytes, charset), charset))
        .orElse(plain);
  }

  /** The name of the sending application. */
  public String sender() {
    return DeviceCode.plain(header.get(3));
  }

  /** Such as ORU^R01. */
  public String type() {
    String event = header.get(9, 2);
    if (event.isEmpty() && header.get(9).equalsIgnoreCase("ADT")) {
      // Before version 2.2 the event was in EVN-1 alone.
      Matcher named = EVENT.matcher(text);
      event = named.find() ? named.group(1) : "";
    }
    return DeviceCode.plain(header.get(9) + (event.isEmpty() ? "" : "^" + event))
        .toUpperCase(Locale.ROOT);
  }

  public String controlId() {
    return DeviceCode.plain(header.get(10));
  }

  /** Without a time, two messages with the same bytes can be two measurements. */
  public boolean isTimed() {
    return !header.get(7).isEmpty()
        || lines().anyMatch(line -> line.matches("(OBR|OBX|EVN).*\\D(19|20)\\d{10}.*"));
  }

  /** Whether it is a usual part of a hospital's feed, even if it says nothing that we use. */
  public boolean isRoutine() {
    return type().matches("ADT\\^A([0-5]\\d|6[0-2])|(SIU|BAR|DFT|MFN|MDM|NMD|PMU)(\\^.*)?");
  }

  /** False for training and debugging messages. */
  public boolean isProduction() {
    return !header.get(11).matches("(?i)[TD]");
  }

  Segment header() {
    return header;
  }

  Syntax syntax() {
    return syntax;
  }

  Charset charset() {
    return charset;
  }

  /** Those after the header. */
  List<Segment> segments() {
    if (text.chars().anyMatch(c -> c == 0x1c || c == 0)) {
      throw new BadInputException("it holds a NUL or the end mark of MLLP (1C), so it is damaged");
    }
    List<Segment> segments =
        lines()
            .skip(1)
            .limit(MOST_SEGMENTS + 1L)
            .map(line -> new Segment(syntax, line.stripLeading()))
            .toList();
    if (segments.size() > MOST_SEGMENTS) {
      throw new BadInputException("it has more than " + MOST_SEGMENTS + " segments");
    }
    if (segments.stream().anyMatch(segment -> segment.name().equals("MSH"))) {
      throw new BadInputException("it holds a second MSH segment; send one message in each frame");
    }
    return segments;
  }

  Message withText(String other) {
    return new Message(other, charset);
  }

  Stream<String> lines() {
    return LINE.matcher(text).results().map(MatchResult::group);
  }
}
