package org.pulsegate.computation.oximetry;

import java.time.LocalTime;
import java.time.ZonedDateTime;
import java.util.List;
import org.pulsegate.computation.analysis.Episode;
import org.pulsegate.computation.analysis.Setting;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.analysis.Site;
import org.pulsegate.computation.analysis.Ticks;
import org.pulsegate.computation.signal.Named;
import org.pulsegate.computation.signal.Span;

/** When a sleep study may begin, and when it is over. Time is in seconds of the episode. */
public final class StudyRules {
  private enum Mode implements Named {
    GAP,
    SCHEDULE,
    SINGLE
  }

  public static final Setting BEDTIME =
      Setting.clock(
          "odi.start-time",
          "23:00",
          "In `schedule` mode, when the night begins. From JP 4 617 439.");
  public static final Setting RISING_TIME =
      Setting.clock("odi.end-time", "07:00", "In `schedule` mode, when it ends.");

  private static final Setting MODE =
      Setting.choice(
          "odi.mode",
          Mode.GAP,
          List.of(Mode.values()),
          "What joins periods of wear into one study: short breaks, a schedule, or nothing.");
  private static final Setting GAP_MIN =
      Setting.whole(
          "odi.gap-min",
          60,
          30,
          150,
          "In `gap` mode, the longest break in minutes that does not end a study. From JP 4 617"
              + " 439.");
  private static final Setting GAP_UNTIL =
      Setting.clock(
          "odi.gap-until",
          "",
          "In `gap` mode, join periods until this clock time instead, however long the breaks.");
  private static final Setting HOURS =
      Setting.number(
          "odi.hours",
          Double.NaN,
          0.5,
          16,
          "In `schedule` mode, take this many hours from first wear instead of the clock times.");
  private static final Setting RUN_ON =
      Setting.toggle(
          "odi.run-on",
          false,
          "In `schedule` mode, go on past the end until the sensor comes off.");
  private static final Setting NEXT_HOURS =
      Setting.whole(
          "odi.next-study-hours",
          16,
          1,
          24,
          "In `single` mode and with `odi.hours`, how long after first wear the next night can"
              + " begin. Our choice.");
  private static final Setting MAX_HOURS =
      Setting.whole(
          "odi.max-hours",
          24,
          1,
          72,
          "Hours after which a study ends even with the sensor on. Our choice.");

  static final List<Setting> SETTINGS =
      List.of(
          MODE,
          GAP_MIN,
          GAP_UNTIL,
          BEDTIME,
          RISING_TIME,
          HOURS,
          RUN_ON,
          NEXT_HOURS,
          MAX_HOURS,
          Site.ZONE);

  private final Episode episode;
  private final Settings settings;
  private final Mode mode;
  private final boolean byClock;
  private final boolean hasDeadline;
  private final LocalTime bedtime;
  private final LocalTime risingTime;

  StudyRules(Episode episode) {
    this.episode = episode;
    settings = episode.settings();
    mode = settings.choice(MODE, Mode.class);
    byClock = mode == Mode.SCHEDULE && !settings.isSet(HOURS);
    hasDeadline = mode == Mode.SCHEDULE || (mode == Mode.GAP && settings.isSet(GAP_UNTIL));
    bedtime = LocalTime.parse(settings.text(BEDTIME));
    risingTime = LocalTime.parse(settings.text(RISING_TIME));
  }

  /** Inside the window, the next of its two ends to come is the morning's. */
  boolean mayStart(long second) {
    return !byClock || next(risingTime, second) <= next(bedtime, second);
  }

  /** The second at which a study that starts now stops taking new periods. */
  long deadline(long firstSecond) {
    if (!hasDeadline) {
      return Long.MAX_VALUE;
    }
    if (mode == Mode.GAP) {
      return next(LocalTime.parse(settings.text(GAP_UNTIL)), firstSecond);
    }
    return byClock
        ? next(risingTime, firstSecond)
        : firstSecond + Math.round(settings.number(HOURS) * 3600);
  }

  boolean isOver(StudyTotals whole, long deadline, boolean worn, long second) {
    if (second - whole.firstSecond() >= settings.whole(MAX_HOURS) * 3600L) {
      return true;
    }
    if (hasDeadline) {
      return second >= deadline && !(worn && (mode == Mode.GAP || settings.isOn(RUN_ON)));
    }
    return mode == Mode.SINGLE ? !worn : whole.breakBefore(second) > settings.whole(GAP_MIN) * 60L;
  }

  /** The first second at which another study can begin, after one that began at a second. */
  long nextStart(long firstSecond) {
    boolean oncePerNight = mode == Mode.SINGLE || (mode == Mode.SCHEDULE && !byClock);
    return oncePerNight ? firstSecond + settings.whole(NEXT_HOURS) * 3600L : Long.MIN_VALUE;
  }

  /** How long after its last reading a study can still be open. */
  long longestWaitS() {
    return hasDeadline ? settings.whole(MAX_HOURS) * 3600L : settings.whole(GAP_MIN) * 60L;
  }

  /** How long after its last reading a study can still bear on the next. */
  long longestInfluenceS() {
    return Math.max(longestWaitS(), nextStart(0)) + Ticks.MINUTE_S;
  }

  /** The first second after another at which the clock shows a time, across clock changes. */
  long next(LocalTime time, long second) {
    ZonedDateTime now = episode.clockAt(second * Span.SECOND_US);
    ZonedDateTime today = ZonedDateTime.of(now.toLocalDate(), time, now.getZone());
    ZonedDateTime found =
        today.isAfter(now)
            ? today
            : ZonedDateTime.of(now.toLocalDate().plusDays(1), time, now.getZone());
    return -Math.floorDiv(-episode.timeUs(found.toInstant()), Span.SECOND_US);
  }
}
