package org.pulsegate.adapters.hl7.syntax;

import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.IntBinaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.recording.TextFiles;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.Span;

/** Reads the times of one message. {@code ClockChange} settles those that it alone cannot. */
public final class Times {
  /** Some devices leave out the dot before the fraction. */
  private static final Pattern FORM =
      Pattern.compile(
          "(\\d{4})(?:(\\d\\d)(?:(\\d\\d)(?:(\\d\\d)(?:(\\d\\d)(?:(\\d\\d)(?:\\.?(\\d{1,9}))?)?)?)?)?)?(Z|[-+]\\d\\d(?::?\\d\\d)?)?");

  private final String sent;
  private final ZoneId zone;
  private final @Nullable Instant arrival;

  /** The arrival is null for a message from a file. */
  public Times(Segment header, ZoneId sendersZone, @Nullable Instant arrival) {
    this.arrival = arrival;
    sent = header.get(7);
    zone = zoneOf(header, sendersZone);
  }

  /**
   * The sender's zone, unless MSH-7 has an offset which that zone did not have then. An offset
   * alone would be an hour off for a value from before a change of the clocks.
   */
  public static ZoneId zoneOf(Segment header, ZoneId sendersZone) {
    String sent = header.get(7);
    if (!hasOffset(sent)) {
      return sendersZone;
    }
    ZonedDateTime time = parse(sent, sendersZone);
    return sendersZone.getRules().getOffset(time.toInstant()).equals(time.getOffset())
        ? sendersZone
        : time.getOffset();
  }

  /** Whether a text is a time, to the minute at least. */
  public static boolean givesMinute(String text) {
    Matcher form = FORM.matcher(text);
    if (!form.matches() || form.group(5) == null) {
      return false;
    }
    try {
      parse(text, ZoneOffset.UTC);
      return true;
    } catch (BadInputException e) {
      return false;
    }
  }

  /** What the sender's clock showed, if a time has no offset. */
  public static Optional<LocalDateTime> withoutOffset(String text) {
    return hasOffset(text)
        ? Optional.empty()
        : Optional.of(parse(text, ZoneOffset.UTC).toLocalDateTime());
  }

  /** The first of some times that gives the minute; failing that MSH-7, or the arrival. */
  public long firstUs(String... candidates) {
    List<String> given =
        Stream.concat(Stream.of(candidates), Stream.of(sent))
            .filter(text -> !text.isEmpty() && !text.equals(Segment.ERASE))
            .toList();
    Optional<String> best =
        given.stream()
            .filter(text -> !text.matches("(\\d\\d){2,5}([-+Z].*)?"))
            .findFirst()
            .or(() -> given.stream().findFirst());
    if (best.isPresent()) {
      return Span.micros(begun(parse(best.get(), zone)));
    }
    if (arrival == null) {
      throw new BadInputException("it has no time, in OBX-14, OBR-7 or MSH-7");
    }
    return Span.micros(arrival.truncatedTo(ChronoUnit.MILLIS));
  }

  /** When the clocks go back an hour comes twice, and the one that has begun is meant. */
  private Instant begun(ZonedDateTime time) {
    Instant later = time.withLaterOffsetAtOverlap().toInstant();
    if (later.equals(time.toInstant())) {
      return later;
    }
    Instant latest = hasOffset(sent) ? parse(sent, zone).toInstant() : arrival;
    return latest != null && later.isBefore(latest.plusSeconds(300)) ? later : time.toInstant();
  }

  private static boolean hasOffset(String text) {
    Matcher form = FORM.matcher(text);
    return form.matches() && form.group(8) != null;
  }

  public static ZonedDateTime parse(String text, ZoneId fallback) {
    Matcher form = FORM.matcher(text);
    try {
      if (!form.matches()) {
        throw new DateTimeException("not of the form");
      }
      IntBinaryOperator field =
          (group, absent) ->
              form.group(group) == null ? absent : Integer.parseInt(form.group(group));
      ZonedDateTime time =
          ZonedDateTime.of(
              field.applyAsInt(1, 0),
              field.applyAsInt(2, 1),
              field.applyAsInt(3, 1),
              field.applyAsInt(4, 0),
              field.applyAsInt(5, 0),
              field.applyAsInt(6, 0),
              Integer.parseInt(
                  (Objects.requireNonNullElse(form.group(7), "") + "000000000").substring(0, 9)),
              form.group(8) == null ? fallback : ZoneOffset.of(form.group(8)));
      if (time.getYear() < 1900 || time.getYear() >= 2300) {
        throw new DateTimeException("out of range");
      }
      return time;
    } catch (DateTimeException e) {
      throw new BadInputException(
          "'" + TextFiles.excerpt(text) + "' is not a time such as 20260301101500+0100", e);
    }
  }
}
