package org.pulsegate.server.api;

import ca.uhn.fhir.rest.server.exceptions.InvalidRequestException;
import java.time.DateTimeException;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.time.temporal.ChronoUnit;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.Named;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.Search;

/** Reads a date search value as the range that its precision gives it. No zone means UTC. */
final class DateValue {
  /** A plus that was not escaped in the URL arrives as a space. */
  private static final Pattern FORM =
      Pattern.compile(
          "([a-z]{2})?(\\d{4})(?:-(\\d\\d)(?:-(\\d\\d)(?:T(\\d\\d):(\\d\\d)(?::(\\d\\d)(?:\\.(\\d{1,9}))?)?(Z|[-+"
              + " ]\\d\\d:\\d\\d)?)?)?)?");

  private DateValue() {}

  static Search.DateMatch parse(String text) {
    Matcher form = FORM.matcher(text);
    try {
      if (!form.matches()) {
        throw new DateTimeException("write it as ge2026-03-01 or lt2026-03-01T10:15:00Z");
      }
      String fraction = Objects.requireNonNullElse(form.group(8), "");
      OffsetDateTime start =
          OffsetDateTime.of(
              field(form, 2, 0),
              field(form, 3, 1),
              field(form, 4, 1),
              field(form, 5, 0),
              field(form, 6, 0),
              field(form, 7, 0),
              Integer.parseInt((fraction + "000000").substring(0, 6)) * 1000,
              ZoneOffset.of(Objects.requireNonNullElse(form.group(9), "Z").replace(' ', '+')));
      return new Search.DateMatch(
          Named.parse(Search.Prefix.class, Objects.requireNonNullElse(form.group(1), "eq")),
          new Span(
              Span.micros(start.toInstant()),
              Span.micros(end(start, form, fraction.length()).toInstant())));
    } catch (DateTimeException | BadInputException e) {
      throw new InvalidRequestException(
          "'" + text + "' is not a date to search by: " + e.getMessage(), e);
    }
  }

  private static OffsetDateTime end(OffsetDateTime start, Matcher form, int decimals) {
    if (form.group(7) != null) {
      return start.plus((long) Math.pow(10, Math.max(0, 6 - decimals)), ChronoUnit.MICROS);
    }
    return start.plus(
        1,
        form.group(6) != null
            ? ChronoUnit.MINUTES
            : form.group(4) != null
                ? ChronoUnit.DAYS
                : form.group(3) != null ? ChronoUnit.MONTHS : ChronoUnit.YEARS);
  }

  private static int field(Matcher form, int group, int fallback) {
    return form.group(group) == null ? fallback : Integer.parseInt(form.group(group));
  }
}
