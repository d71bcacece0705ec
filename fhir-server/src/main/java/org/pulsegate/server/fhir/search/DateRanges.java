package org.pulsegate.server.fhir.search;

import java.time.DateTimeException;
import java.time.LocalDateTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.temporal.ChronoUnit;
import java.util.Objects;
import java.util.Optional;
import java.util.function.IntBinaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Base;
import org.hl7.fhir.r4.model.BaseDateTimeType;
import org.hl7.fhir.r4.model.Period;
import org.hl7.fhir.r4.model.Timing;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.recording.TextFiles;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.server.support.RequestException;

/**
 * Converts a FHIR date or time to the range that its precision implies: 2026-03 is all of March.
 */
public final class DateRanges {
  /** Supplies the missing start or end of an open period. */
  public static final Span ALWAYS = new Span(Long.MIN_VALUE / 2, Long.MAX_VALUE / 2);

  /** A time in a resource must have its seconds and its zone. */
  private static final Pattern ZONED =
      Pattern.compile(".*:\\d\\d:\\d\\d(\\.\\d+)?(Z|[-+]\\d\\d:\\d\\d)");

  /**
   * The sign of the zone may be a space, because that is how an unescaped plus in a URL arrives.
   */
  private static final Pattern FORM =
      Pattern.compile(
          "(\\d{4})(?:-(\\d\\d)(?:-(\\d\\d)(?:T(\\d\\d):(\\d\\d)(?::(\\d\\d)(?:\\.(\\d+))?)?(Z|[-+"
              + " ]\\d\\d:\\d\\d)?)?)?)?");

  private DateRanges() {}

  /**
   * Parses a date or time. The zone applies only if the text has none. Throws {@link
   * DateTimeException} if the text is not a date.
   */
  public static Span range(String text, ZoneId zone) {
    Matcher form = FORM.matcher(text);
    if (!form.matches()) {
      throw new DateTimeException("write it as 2026-03-01 or 2026-03-01T10:15:00Z");
    }
    IntBinaryOperator field =
        (group, absent) -> form.group(group) == null ? absent : Integer.parseInt(form.group(group));
    String fraction = Objects.requireNonNullElse(form.group(7), "");
    // FHIR allows a leap second and java.time does not, so it is read as second 59.
    LocalDateTime start =
        LocalDateTime.of(
            field.applyAsInt(1, 0),
            field.applyAsInt(2, 1),
            field.applyAsInt(3, 1),
            field.applyAsInt(4, 0),
            field.applyAsInt(5, 0),
            field.applyAsInt(6, 0) == 60 ? 59 : field.applyAsInt(6, 0),
            Integer.parseInt((fraction + "000000").substring(0, 6)) * 1000);
    ZoneId in = form.group(8) == null ? zone : ZoneOffset.of(form.group(8).replace(' ', '+'));
    long startUs = Span.micros(start.atZone(in).toInstant());
    if (form.group(4) != null) {
      return new Span(
          startUs,
          startUs
              + (form.group(6) == null
                  ? 60 * Span.SECOND_US
                  : (long) Math.pow(10, Math.max(0, 6 - fraction.length()))));
    }
    ChronoUnit unit =
        form.group(3) != null
            ? ChronoUnit.DAYS
            : form.group(2) != null ? ChronoUnit.MONTHS : ChronoUnit.YEARS;
    return new Span(startUs, Span.micros(start.plus(1, unit).atZone(in).toInstant()));
  }

  /** Parses the value of a request parameter, and refuses one that is not a date. */
  public static Span given(String name, String text, ZoneId zone) {
    try {
      return range(text, zone);
    } catch (DateTimeException e) {
      throw RequestException.invalid(
          "%s: '%s' is not a date to search by: %s"
              .formatted(name, TextFiles.excerpt(text), e.getMessage()));
    }
  }

  /** Returns the range of a date, Period or Timing element; empty if it states no time. */
  static Optional<Span> of(@Nullable Base value, ZoneId zone) {
    if (value instanceof BaseDateTimeType time && time.getValueAsString() != null) {
      String text = time.getValueAsString();
      try {
        if (text.contains("T") && !ZONED.matcher(text).matches()) {
          throw new DateTimeException("a time must have its seconds and its zone");
        }
        return Optional.of(range(text, zone));
      } catch (DateTimeException e) {
        throw new BadInputException(
            "'" + TextFiles.excerpt(text) + "' is not a FHIR date: " + e.getMessage(), e);
      }
    }
    if (value instanceof Period period && (period.hasStart() || period.hasEnd())) {
      Span span =
          new Span(
              of(period.hasStart() ? period.getStartElement() : null, zone)
                  .orElse(ALWAYS)
                  .startUs(),
              of(period.hasEnd() ? period.getEndElement() : null, zone).orElse(ALWAYS).endUs());
      // A date without a zone may be meant in the writer's zone, so allow a day of slack.
      boolean zoneless =
          Stream.of(period.getStartElement(), period.getEndElement())
              .anyMatch(end -> !String.valueOf(end.getValueAsString()).contains("T"));
      if (span.endUs() + (zoneless ? 86_400 * Span.SECOND_US : 0) <= span.startUs()) {
        throw new BadInputException("a period ends before it starts");
      }
      return Optional.of(new Span(span.startUs(), Math.max(span.endUs(), span.startUs() + 1)));
    }
    if (value instanceof Timing timing) {
      return Stream.<Base>concat(
              timing.getEvent().stream(),
              Stream.ofNullable(timing.hasRepeat() ? timing.getRepeat().getBounds() : null))
          .flatMap(part -> of(part, zone).stream())
          .reduce(Span::hull);
    }
    return Optional.empty();
  }
}
