package org.pulsegate.computation.oximetry;

import org.pulsegate.computation.signal.Part;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Span;

/** The running totals of a study, or of one period of wear. Time is in seconds of the episode. */
final class StudyTotals {
  private final long firstSecond;
  private long lastSecond;
  private int validSeconds;
  private int slowSeconds;
  private int lowSeconds;
  private int dips3;
  private int dips4;
  private double sum;
  private double nadir = Double.POSITIVE_INFINITY;

  StudyTotals(long firstSecond) {
    this.firstSecond = firstSecond;
    lastSecond = firstSecond;
  }

  StudyTotals(StudyTotals other) {
    firstSecond = other.firstSecond;
    lastSecond = other.lastSecond;
    validSeconds = other.validSeconds;
    slowSeconds = other.slowSeconds;
    lowSeconds = other.lowSeconds;
    dips3 = other.dips3;
    dips4 = other.dips4;
    sum = other.sum;
    nadir = other.nadir;
  }

  void add(
      long second, double spo2, boolean slow, boolean low, boolean endsDip3, boolean endsDip4) {
    lastSecond = second;
    validSeconds++;
    slowSeconds += slow ? 1 : 0;
    lowSeconds += low ? 1 : 0;
    dips3 += endsDip3 ? 1 : 0;
    dips4 += endsDip4 ? 1 : 0;
    sum += spo2;
    nadir = Math.min(nadir, spo2);
  }

  long firstSecond() {
    return firstSecond;
  }

  /** The seconds without a reading between the last one and a later second. */
  long breakBefore(long second) {
    return second - lastSecond - 1;
  }

  Span span() {
    return new Span(firstSecond * Span.SECOND_US, (lastSecond + 1) * Span.SECOND_US);
  }

  int validSeconds() {
    return validSeconds;
  }

  /** The valid seconds that were sampled often enough to count dips in. */
  int countedSeconds() {
    return validSeconds - slowSeconds;
  }

  Result index(Result.Builder result, int depth) {
    int dips = depth == 3 ? dips3 : dips4;
    double hours = countedSeconds() / 3600.0;
    return result.part(Part.EVENTS, dips).part(Part.VALID_TIME, hours).value(dips / hours);
  }

  Result lowShare(Result.Builder result) {
    return result
        .part(Part.NADIR, nadir)
        .part(Part.MEAN_SPO2, sum / validSeconds)
        .value(100.0 * lowSeconds / validSeconds);
  }
}
