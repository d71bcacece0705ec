package org.pulsegate.computation.signal;

import java.time.Instant;
import java.time.temporal.ChronoUnit;

/** A time range in microseconds, from its start up to but not including its end. */
public record Span(long startUs, long endUs) {
  public static final long SECOND_US = 1_000_000;

  public static long micros(double seconds) {
    return Math.round(seconds * SECOND_US);
  }

  public static long micros(Instant time) {
    return time.getEpochSecond() * SECOND_US + time.getNano() / 1000;
  }

  public static Instant instant(long epochUs) {
    return Instant.EPOCH.plus(epochUs, ChronoUnit.MICROS);
  }

  public static double seconds(long us) {
    return (double) us / SECOND_US;
  }

  /** The given number of seconds up to a time. */
  public static Span before(long endUs, double seconds) {
    return new Span(endUs - micros(seconds), endUs);
  }

  public double startS() {
    return seconds(startUs);
  }

  public double endS() {
    return seconds(endUs);
  }

  public double lengthS() {
    return seconds(endUs - startUs);
  }

  public boolean contains(double timeS) {
    return timeS >= startS() && timeS < endS();
  }

  public boolean overlaps(Span other) {
    return startUs < other.endUs && other.startUs < endUs;
  }

  public Span shifted(long us) {
    return new Span(startUs + us, endUs + us);
  }

  public Span hull(Span other) {
    return new Span(Math.min(startUs, other.startUs), Math.max(endUs, other.endUs));
  }
}
