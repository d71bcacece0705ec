package org.pulsegate.computation.oximetry;

import java.time.Instant;
import java.time.LocalTime;
import java.util.List;
import java.util.OptionalLong;
import org.pulsegate.computation.analysis.Episode;
import org.pulsegate.computation.analysis.Setting;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.signal.Named;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;

/** When a finished study's raw data are to be erased. The server does the erasing. */
public final class Erasure {
  /** The signals that are a study's raw data. */
  public static final List<Signal> SIGNALS =
      List.of(Signal.SPO2, Signal.PULSE_RATE, Signal.PPG, Signal.PPG_RED, Signal.PPG_INFRARED);

  private enum When implements Named {
    NEVER,
    STORED,
    AFTER,
    AT
  }

  private static final Setting WHEN =
      Setting.choice(
          "odi.erase",
          When.NEVER,
          List.of(When.values()),
          "Erases a study's raw data: never, once its final ODI is stored, some hours after it, or"
              + " at a clock time.");
  private static final Setting AFTER_HOURS =
      Setting.number(
          "odi.erase-after-hours",
          24,
          0,
          100_000,
          "For `after`: the hours from the study's last reading.");
  private static final Setting AT_TIME =
      Setting.clock(
          "odi.erase-time",
          "12:00",
          "For `at`: the first time that the clock shows this after the study.");

  static final List<Setting> SETTINGS = List.of(WHEN, AFTER_HOURS, AT_TIME);

  private Erasure() {}

  /** Whether a result is the final one of a whole study. */
  public static boolean concludesStudy(Result result) {
    return result.quantity() == Quantity.ODI3 && !result.preliminary();
  }

  /**
   * The time of the episode at which to erase after a result; empty to keep. No index, no erasing.
   */
  public static OptionalLong dueUs(Episode episode, Result result) {
    Settings settings = episode.settings();
    long endUs = result.span().endUs();
    if (!concludesStudy(result) || result.value() == null) {
      return OptionalLong.empty();
    }
    return switch (settings.choice(WHEN, When.class)) {
      case NEVER -> OptionalLong.empty();
      // A recording can be dated in the future, and "now" is no time that a method knows.
      case STORED -> OptionalLong.of(episode.timeUs(Instant.parse("1900-01-01T00:00:00Z")));
      case AFTER -> OptionalLong.of(endUs + Span.micros(settings.number(AFTER_HOURS) * 3600));
      case AT ->
          OptionalLong.of(
              new StudyRules(episode)
                      .next(LocalTime.parse(settings.text(AT_TIME)), endUs / Span.SECOND_US)
                  * Span.SECOND_US);
    };
  }
}
