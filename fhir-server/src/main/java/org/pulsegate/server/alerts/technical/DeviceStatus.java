package org.pulsegate.server.alerts.technical;

import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.function.LongSupplier;
import java.util.stream.Stream;
import org.pulsegate.computation.alerts.Rule;
import org.pulsegate.computation.alerts.Series;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.alerts.AlertRepository;
import org.pulsegate.server.alerts.AlertKey;
import org.pulsegate.server.alerts.AudiencePolicy;
import org.pulsegate.server.alerts.RuleSet;

/**
 * How an association's device stands at one moment, and what that means for its alerts.
 *
 * @param upSinceUs when ingest last came up; agents could not send before, so no silence counts
 * @param arrivedUs when samples of this association last arrived
 * @param heardUs when the device last sent samples for any patient
 * @param gone whether the device has left the patient
 */
record DeviceStatus(
    RuleSet ruleSet, long nowUs, long upSinceUs, long arrivedUs, long heardUs, boolean gone) {
  /** After this long without a batch, no more of a backlog is expected. */
  private static final long BACKLOG_OVER_US = 15 * Span.SECOND_US;

  /** This bounds the delay of a silence alert whose limit is lowered during the silence. */
  private static final double LONGEST_PAUSE_S = 10;

  /** What to do with an active alert. */
  enum Action {
    KEEP,
    /** The silence is over, or the device is no longer expected to send. */
    END_SILENCE,
    END_SWITCHED_OFF,
    END_DEVICE_GONE,
    /** No data have come to end it, so it counts as active now. */
    PAGE
  }

  /**
   * Each supplier costs a query, and is asked only if its answer matters.
   *
   * @param caughtUp whether all of the association's samples and results have been evaluated
   * @param foundUs when the alert was first stored
   */
  Action actionFor(AlertRepository.Row row, BooleanSupplier caughtUp, LongSupplier foundUs) {
    AlertKey key = AlertKey.of(row);
    if (key.isSilence() && (gone || !key.isSilenceSince(heardUs))) {
      return Action.END_SILENCE;
    }
    if (ruleSet.isSwitchedOff(key)) {
      return Action.END_SWITCHED_OFF;
    }
    if (gone && caughtUp.getAsBoolean()) {
      return Action.END_DEVICE_GONE;
    }
    if (row.audience() == AlertRepository.Audience.UNDECIDED
        && ((sinceUs(arrivedUs) > BACKLOG_OVER_US && caughtUp.getAsBoolean())
            || nowUs - foundUs.getAsLong() > AudiencePolicy.LONGEST_UNDECIDED_US)) {
      return Action.PAGE;
    }
    return Action.KEEP;
  }

  /** Returns the silence in whole seconds. */
  double silenceS() {
    return Math.floor(Span.seconds(sinceUs(heardUs)));
  }

  /** Returns the rules whose limit the silence has passed. */
  List<Rule> silenceBreaches() {
    return silenceRules().filter(rule -> rule.clauses().get(0).holds(silenceS(), false)).toList();
  }

  /** Returns how long the device can go unchecked before its silence could reach a limit. */
  long pauseUs() {
    return Span.micros(
        silenceRules()
            .mapToDouble(rule -> rule.clauses().get(0).limit() - Span.seconds(sinceUs(heardUs)))
            .reduce(LONGEST_PAUSE_S, Math::min));
  }

  private Stream<Rule> silenceRules() {
    return ruleSet.rules().stream()
        .filter(rule -> rule.clauses().get(0).series().equals(Series.SILENCE));
  }

  private long sinceUs(long timeUs) {
    return nowUs - Math.max(timeUs, upSinceUs);
  }
}
